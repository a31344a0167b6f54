using System.Runtime.InteropServices;

namespace Cqcqp.Conic.Systems;

/// <summary>How a group's part of the Schur complement is handed over.</summary>
internal enum GroupKind
{
    /// <summary>As a weighted outer product of one vector.</summary>
    RankOne,

    /// <summary>By columns of its lower triangle.</summary>
    Columns,

    /// <summary>By writing through the system's map. Only here may a variable occur more than once.</summary>
    Mapped,
}

/// <summary>
/// The groups of variables that each cone couples: the Schur complement is a sum of one dense matrix for each group.
/// </summary>
internal sealed class Coupling
{
    private readonly List<int> _starts = [0];
    private readonly List<int> _members = [];
    private readonly List<int> _problemRows = [];
    private readonly List<GroupKind> _kinds = [];

    public int GroupCount => _kinds.Count;

    public int MemberCount => _members.Count;

    /// <summary>The place of a pair in a lower triangle that is packed by columns.</summary>
    public static int PairPlace(int size, int first, int second)
    {
        long column = Math.Min(first, second);
        return (int)(column * ((2L * size) - column - 1) / 2) + Math.Max(first, second);
    }

    public void Clear()
    {
        _starts.RemoveRange(1, _starts.Count - 1);
        _members.Clear();
        _kinds.Clear();
        _problemRows.Clear();
    }

    public void Add(ReadOnlySpan<int> variables, GroupKind kind, int problemRow = -1)
    {
        _members.AddRange(variables);
        _starts.Add(_members.Count);
        _kinds.Add(kind);
        _problemRows.Add(problemRow);
    }

    public GroupKind Kind(int group) => _kinds[group];

    /// <summary>The row of a group that is one inequality.</summary>
    public int ProblemRow(int group) => _problemRows[group];

    public ReadOnlySpan<int> Members(int group) => CollectionsMarshal.AsSpan(_members)[_starts[group].._starts[group + 1]];
}

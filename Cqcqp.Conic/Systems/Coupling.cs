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
    private readonly List<int> starts = [0];
    private readonly List<int> members = [];
    private readonly List<int> problemRows = [];
    private readonly List<GroupKind> kinds = [];

    public int GroupCount => kinds.Count;

    public int MemberCount => members.Count;

    /// <summary>The place of a pair in a lower triangle that is packed by columns.</summary>
    public static int PairPlace(int size, int first, int second)
    {
        long column = Math.Min(first, second);
        return (int)(column * ((2L * size) - column - 1) / 2) + Math.Max(first, second);
    }

    public void Clear()
    {
        starts.RemoveRange(1, starts.Count - 1);
        members.Clear();
        kinds.Clear();
        problemRows.Clear();
    }

    public void Add(ReadOnlySpan<int> variables, GroupKind kind, int problemRow = -1)
    {
        members.AddRange(variables);
        starts.Add(members.Count);
        kinds.Add(kind);
        problemRows.Add(problemRow);
    }

    public GroupKind Kind(int group) => kinds[group];

    /// <summary>The row of a group that is one inequality.</summary>
    public int ProblemRow(int group) => problemRows[group];

    public ReadOnlySpan<int> Members(int group) => CollectionsMarshal.AsSpan(members)[starts[group]..starts[group + 1]];
}

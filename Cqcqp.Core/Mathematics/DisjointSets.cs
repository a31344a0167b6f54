namespace Cqcqp.Core.Mathematics;

/// <summary>Groups the numbers from zero to a count, by union and find.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    public void Join(int a, int b) => _parents[Find(a)] = Find(b);

    /// <summary>The member that stands for a number's group. It shortens paths, so it is not thread-safe.</summary>
    public int Find(int member)
    {
        while (_parents[member] != member)
        {
            _parents[member] = _parents[_parents[member]];
            member = _parents[member];
        }

        return member;
    }

    /// <summary>The result of <see cref="Find"/> for every number.</summary>
    public int[] Roots() => [.. Enumerable.Range(0, count).Select(Find)];
}

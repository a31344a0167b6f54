namespace Cqcqp.Core.Nodes;

/// <summary>One range that differs from the root's.</summary>
internal readonly record struct RangeChange(int Index, Interval Range);

/// <summary>The ranges that define a node. The formulation says what each index means.</summary>
internal sealed class Ranges(Interval[] intervals)
{
    public int Count => intervals.Length;

    public Interval this[int index]
    {
        get => intervals[index];
        set => intervals[index] = value;
    }

    public Ranges Clone() => new([.. intervals]);

    public Ranges With(params ReadOnlySpan<RangeChange> changes)
    {
        var copy = Clone();
        foreach (var (index, range) in changes)
        {
            copy[index] = range;
        }

        return copy;
    }

    public RangeChange[] ChangesFrom(Ranges origin)
    {
        var changes = new List<RangeChange>();
        for (int index = 0; index < intervals.Length; index++)
        {
            if (intervals[index] != origin[index])
            {
                changes.Add(new(index, intervals[index]));
            }
        }

        return [.. changes];
    }
}

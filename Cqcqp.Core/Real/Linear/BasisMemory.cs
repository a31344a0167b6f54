using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>What a column is to a basis.</summary>
internal enum ColumnStatus
{
    Absent,
    AtLower,
    AtUpper,
    Loose,
}

/// <summary>The basis at which a node's linear program ended, for its children to start from.</summary>
/// <param name="TightCount">The keys that the node passes on start with those of its tight rows.</param>
/// <param name="RecentCount">Up to here follow the cuts that were tight or new one node ago. Older ones come last.</param>
/// <param name="Columns">Two bits for each column, by the number that it has at every node.</param>
internal sealed record BasisMemory(int TightCount, int RecentCount, uint[] Columns) : NodeMemory
{
    /// <summary>The stored cuts that the root ended with. All nodes share them, and look among them for violated ones.</summary>
    public StoredCut[] Pool { get; init; } = [];

    /// <summary>Those that were found below the root, and are among the node's keys.</summary>
    public StoredCut[] Cuts { get; init; } = [];

    /// <summary>The variables that were narrowed after the last FBBT.</summary>
    public int[] Unsettled { get; init; } = [];

    /// <summary>Most of the cuts are shared with other nodes.</summary>
    public override int Length => 16 + ((Columns.Length + Unsettled.Length) / 2) + (8 * Cuts.Length);

    public ColumnStatus this[int id] =>
        id >> 4 < Columns.Length ? (ColumnStatus)((Columns[id >> 4] >> (2 * (id & 15))) & 3) : ColumnStatus.Absent;

    public static void Set(uint[] columns, int id, ColumnStatus status) => columns[id >> 4] |= (uint)status << (2 * (id & 15));

    public static BasisMemory? Of(NodeMemory? memory)
    {
        if (memory is not PackedMemory(var numbers))
        {
            return memory as BasisMemory;
        }

        int end = 5 + (int)numbers[2];
        int first = end + (int)numbers[3];
        var cuts = new List<StoredCut>();
        for (int place = first; place < numbers.Length;)
        {
            cuts.Add(StoredCut.Unpack(numbers, ref place));
        }

        return new((int)numbers[0], (int)numbers[1], Array.ConvertAll(numbers[5..end], word => (uint)word))
        {
            Unsettled = Array.ConvertAll(numbers[end..first], variable => (int)variable),
            Pool = [.. cuts[..(int)numbers[4]]],
            Cuts = [.. cuts[(int)numbers[4]..]],
        };
    }

    public override double[] Pack() =>
    [
        TightCount, RecentCount, Columns.Length, Unsettled.Length, Pool.Length,
        .. Columns, .. Unsettled, .. Pool.Concat(Cuts).SelectMany(cut => cut.Pack()),
    ];
}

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
/// <param name="Cuts">The cuts that their keys alone do not give.</param>
internal sealed record BasisMemory(int TightCount, int RecentCount, uint[] Columns, StoredCut[] Cuts) : NodeMemory
{
    /// <summary>Most of the cuts are shared with other nodes.</summary>
    public override int Length => 8 + (Columns.Length / 2) + (4 * Cuts.Length);

    public ColumnStatus this[int id] =>
        id >> 4 < Columns.Length ? (ColumnStatus)((Columns[id >> 4] >> (2 * (id & 15))) & 3) : ColumnStatus.Absent;

    public static void Set(uint[] columns, int id, ColumnStatus status) => columns[id >> 4] |= (uint)status << (2 * (id & 15));

    public static BasisMemory? Of(NodeMemory? memory)
    {
        if (memory is not PackedMemory(var numbers))
        {
            return memory as BasisMemory;
        }

        int end = 3 + (int)numbers[2];
        var cuts = new List<StoredCut>();
        for (int place = end; place < numbers.Length;)
        {
            cuts.Add(StoredCut.Unpack(numbers, ref place));
        }

        return new((int)numbers[0], (int)numbers[1], Array.ConvertAll(numbers[3..end], word => (uint)word), [.. cuts]);
    }

    public override double[] Pack() =>
        [TightCount, RecentCount, Columns.Length, .. Columns.Select(word => (double)word), .. Cuts.SelectMany(cut => cut.Pack())];
}

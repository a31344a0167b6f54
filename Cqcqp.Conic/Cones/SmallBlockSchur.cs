using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Batched;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The Schur complement of batched blocks. The columns of Z ⊗ S⁻¹ come in closed form for all lanes at once, and each pair of a
/// block's terms then takes one of those numbers, which suits blocks with about one term for each entry. Those with
/// many more are left to <see cref="CondensedSchur"/>.
/// </summary>
internal sealed class SmallBlockSchur<T>(ProblemRows rows)
    where T : unmanaged, ILanes<T>
{
    private readonly List<double> _coefficients = [];

    /// <summary>For each term, where lane zero of its entry's real or imaginary part is in a packed matrix, in doubles.</summary>
    private readonly List<int> _slots = [];

    /// <summary>For each term, the distance to its block's next term with the same variable, or zero.</summary>
    private readonly List<int> _repeats = [];
    private readonly List<int> _termStarts = [];
    private readonly List<int> _variables = [];
    private readonly List<(int Row, int Slot)> _entries = [];
    private readonly int[] _cursors = new int[Vector<double>.Count];
    private readonly int[] _mapCursors = new int[Vector<double>.Count];
    private readonly CondensedSchur _condensed = new(rows);

    /// <summary>For each block that is condensed, the slot of each of its entries; otherwise null.</summary>
    private readonly List<(CondensedBlock Block, int[] Slots)?> _condensedBlocks = [];
    private readonly double[][] _kroneckers = [.. Enumerable.Repeat(Array.Empty<double>(), Vector<double>.Count)];
    private int[] _latestTerm = [];
    private T[] _columns = [];
    private int _firstGroup;

    private static int Lanes => Vector<double>.Count;

    private static int Stride => Unsafe.SizeOf<T>() / sizeof(double);

    public void Clear(int variableCount)
    {
        _coefficients.Clear();
        _slots.Clear();
        _repeats.Clear();
        _termStarts.Clear();
        _termStarts.Add(0);
        _condensedBlocks.Clear();
        _condensed.Clear(variableCount);
        Buffers.Grow(ref _latestTerm, variableCount).Fill(-1);
    }

    /// <summary>Adds the next block, and returns the estimated operations of assembling it.</summary>
    public double Add(BlockShape block, int batchOrder, Coupling coupling)
    {
        _firstGroup = _termStarts.Count == 1 ? coupling.GroupCount : _firstGroup;
        Buffers.Grow(ref _columns, 2 * BlockShape.Triangle(batchOrder));
        _variables.Clear();
        _entries.Clear();
        for (int i = 0, slot = 0; i < block.Order; i++)
        {
            for (int j = 0; j <= i; j++, slot += Stride)
            {
                _entries.Add((block.RealRow(i, j), slot));
                if (T.IsComplex && j < i)
                {
                    _entries.Add((block.ImaginaryRow(i, j), slot + Lanes));
                }
            }
        }

        double terms = rows.Variables(block.Offset, block.Count).Length;
        if (terms > (2 * block.Count) + 32)
        {
            var condensed = _condensed.Add([.. _entries.Select(entry => entry.Row)], coupling);
            _condensedBlocks.Add((condensed, [.. _entries.Select(entry => entry.Slot)]));
            _termStarts.Add(_slots.Count);
            return (2 * terms * (block.Count + condensed.Size)) + (10.0 * Math.Pow(block.Count + condensed.Size, 2));
        }

        foreach (var (row, slot) in _entries)
        {
            AddTerms(row, slot);
        }

        _condensedBlocks.Add(null);
        _termStarts.Add(_slots.Count);
        coupling.Add(CollectionsMarshal.AsSpan(_variables), GroupKind.Mapped);
        return 10 * terms * terms;
    }

    public void AddBatch(
        int order, int firstBlock, int count, ReadOnlySpan<T> dual, ReadOnlySpan<T> inverse, NewtonSystem system, double[] values)
    {
        ReadOnlySpan<int> slotOf = CollectionsMarshal.AsSpan(_slots);
        ReadOnlySpan<double> numbers = MemoryMarshal.Cast<T, double>(_columns.AsSpan());
        int imaginaryColumn = BlockShape.Triangle(order) * Stride;
        var condensed = CollectionsMarshal.AsSpan(_condensedBlocks).Slice(firstBlock, count);
        bool hasCondensed = false;
        for (int lane = 0; lane < count; lane++)
        {
            if (condensed[lane] is var (_, slots))
            {
                hasCondensed = true;
                Buffers.Zeroed(ref _kroneckers[lane], slots.Length * Scatter.PaddedLength(slots.Length));
            }

            _cursors[lane] = condensed[lane] is null ? _termStarts[firstBlock + lane] : 0;
            _mapCursors[lane] = system.MapStart(_firstGroup + firstBlock + lane);
        }

        for (int i = 0, slot = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++, slot += Stride)
            {
                bool computed = hasCondensed;
                if (hasCondensed)
                {
                    LaneMatrices<T>.KroneckerColumns(order, dual, inverse, i, j, _columns);
                }

                for (int lane = 0; lane < count; lane++)
                {
                    if (hasCondensed && condensed[lane] is var (_, slots))
                    {
                        for (ref int entry = ref _cursors[lane]; entry < slots.Length && slots[entry] < slot + Stride; entry++)
                        {
                            KeepColumn(entry, slots, numbers[(slots[entry] == slot ? lane : imaginaryColumn + lane)..],
                                _kroneckers[lane]);
                        }

                        continue;
                    }

                    int end = _termStarts[firstBlock + lane + 1];
                    for (ref int t = ref _cursors[lane]; t < end && slotOf[t] < slot + Stride; t++)
                    {
                        if (!computed)
                        {
                            LaneMatrices<T>.KroneckerColumns(order, dual, inverse, i, j, _columns);
                            computed = true;
                        }

                        ReadOnlySpan<double> column = numbers[(slotOf[t] == slot ? lane : imaginaryColumn + lane)..];
                        AddPairs(t, column, system.Map.AsSpan(_mapCursors[lane], end - t), values);
                        _mapCursors[lane] += end - t;
                    }
                }
            }
        }

        for (int lane = 0; lane < count && hasCondensed; lane++)
        {
            if (condensed[lane] is var (block, _))
            {
                _condensed.AddSchur(block, _kroneckers[lane], system.Map.AsSpan(_mapCursors[lane]), values);
            }
        }
    }

    /// <summary>Copies a column from its diagonal down, and its mirror image.</summary>
    private static void KeepColumn(int entry, int[] slots, ReadOnlySpan<double> column, double[] kronecker)
    {
        int stride = Scatter.PaddedLength(slots.Length);
        for (int other = entry; other < slots.Length; other++)
        {
            kronecker[(entry * stride) + other] = kronecker[(other * stride) + entry] = column[slots[other]];
        }
    }

    /// <summary>Adds the pairs of a term with itself and with each later one of its block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddPairs(int term, ReadOnlySpan<double> column, ReadOnlySpan<int> map, double[] values)
    {
        ReadOnlySpan<double> weights = CollectionsMarshal.AsSpan(_coefficients)[term..];
        Scatter.AddGathered(weights[0], weights, CollectionsMarshal.AsSpan(_slots)[term..], column, map, values);

        // Two terms of one variable meet on the diagonal from both sides.
        for (int u = 0; _repeats[term + u] > 0;)
        {
            u += _repeats[term + u];
            values[map[u]] += weights[0] * weights[u] * column[_slots[term + u]];
        }
    }

    private void AddTerms(int row, int slot)
    {
        ReadOnlySpan<int> rowVariables = rows.Variables(row);
        ReadOnlySpan<double> values = rows.Values(row);
        for (int t = 0; t < values.Length; t++)
        {
            int previous = _latestTerm[rowVariables[t]];
            if (previous >= _termStarts[^1])
            {
                _repeats[previous] = _slots.Count - previous;
            }

            _latestTerm[rowVariables[t]] = _slots.Count;
            _coefficients.Add(values[t]);
            _slots.Add(slot);
            _repeats.Add(0);
            _variables.Add(rowVariables[t]);
        }
    }
}

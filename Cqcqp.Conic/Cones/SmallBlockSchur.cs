using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Batched;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The Schur complement of batched blocks. The columns of Z ⊗ S⁻¹ come in closed form for all lanes at once, and each pair of a
/// block's terms then takes one of those numbers, which suits blocks with about one term for each entry.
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
    private readonly int[] _cursors = new int[Vector<double>.Count];
    private readonly int[] _mapCursors = new int[Vector<double>.Count];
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
        Buffers.Grow(ref _latestTerm, variableCount).Fill(-1);
    }

    /// <summary>Adds the next block, and returns its number of terms.</summary>
    public int Add(BlockShape block, int batchOrder, Coupling coupling)
    {
        _firstGroup = _termStarts.Count == 1 ? coupling.GroupCount : _firstGroup;
        Buffers.Grow(ref _columns, 2 * BlockShape.Triangle(batchOrder));
        _variables.Clear();
        for (int i = 0, slot = 0; i < block.Order; i++)
        {
            for (int j = 0; j <= i; j++, slot += Stride)
            {
                AddTerms(block.RealRow(i, j), slot);
                if (T.IsComplex && j < i)
                {
                    AddTerms(block.ImaginaryRow(i, j), slot + Lanes);
                }
            }
        }

        _termStarts.Add(_slots.Count);
        coupling.Add(CollectionsMarshal.AsSpan(_variables), GroupKind.Mapped);
        return _variables.Count;
    }

    public void AddBatch(int order, int firstBlock, int count, ReadOnlySpan<T> dual, ReadOnlySpan<T> inverse, NewtonSystem system)
    {
        ReadOnlySpan<int> slotOf = CollectionsMarshal.AsSpan(_slots);
        double[] values = system.Values;
        ReadOnlySpan<double> numbers = MemoryMarshal.Cast<T, double>(_columns.AsSpan());
        int imaginaryColumn = BlockShape.Triangle(order) * Stride;
        for (int lane = 0; lane < count; lane++)
        {
            _cursors[lane] = _termStarts[firstBlock + lane];
            _mapCursors[lane] = system.MapStart(_firstGroup + firstBlock + lane);
        }

        for (int i = 0, slot = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++, slot += Stride)
            {
                bool computed = false;
                for (int lane = 0; lane < count; lane++)
                {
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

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
    private readonly List<double> coefficients = [];

    /// <summary>For each term, where lane zero of its entry's real or imaginary part is in a packed matrix, in doubles.</summary>
    private readonly List<int> slots = [];

    /// <summary>For each term, the distance to its block's next term with the same variable, or zero.</summary>
    private readonly List<int> repeats = [];
    private readonly List<int> termStarts = [];
    private readonly List<int> variables = [];
    private readonly int[] cursors = new int[Vector<double>.Count];
    private readonly int[] mapCursors = new int[Vector<double>.Count];
    private int[] latestTerm = [];
    private T[] columns = [];
    private int firstGroup;

    private static int Lanes => Vector<double>.Count;

    private static int Stride => Unsafe.SizeOf<T>() / sizeof(double);

    public void Clear(int variableCount)
    {
        coefficients.Clear();
        slots.Clear();
        repeats.Clear();
        termStarts.Clear();
        termStarts.Add(0);
        Buffers.Grow(ref latestTerm, variableCount).Fill(-1);
    }

    /// <summary>Adds the next block, and returns its number of terms.</summary>
    public int Add(BlockShape block, int batchOrder, Coupling coupling)
    {
        firstGroup = termStarts.Count == 1 ? coupling.GroupCount : firstGroup;
        Buffers.Grow(ref columns, 2 * BlockShape.Triangle(batchOrder));
        variables.Clear();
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

        termStarts.Add(slots.Count);
        coupling.Add(CollectionsMarshal.AsSpan(variables), GroupKind.Mapped);
        return variables.Count;
    }

    public void AddBatch(int order, int firstBlock, int count, ReadOnlySpan<T> dual, ReadOnlySpan<T> inverse, NewtonSystem system)
    {
        ReadOnlySpan<int> slotOf = CollectionsMarshal.AsSpan(slots);
        double[] values = system.Values;
        ReadOnlySpan<double> numbers = MemoryMarshal.Cast<T, double>(columns.AsSpan());
        int imaginaryColumn = BlockShape.Triangle(order) * Stride;
        for (int lane = 0; lane < count; lane++)
        {
            cursors[lane] = termStarts[firstBlock + lane];
            mapCursors[lane] = system.MapStart(firstGroup + firstBlock + lane);
        }

        for (int i = 0, slot = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++, slot += Stride)
            {
                bool computed = false;
                for (int lane = 0; lane < count; lane++)
                {
                    int end = termStarts[firstBlock + lane + 1];
                    for (ref int t = ref cursors[lane]; t < end && slotOf[t] < slot + Stride; t++)
                    {
                        if (!computed)
                        {
                            LaneMatrices<T>.KroneckerColumns(order, dual, inverse, i, j, columns);
                            computed = true;
                        }

                        ReadOnlySpan<double> column = numbers[(slotOf[t] == slot ? lane : imaginaryColumn + lane)..];
                        AddPairs(t, column, system.Map.AsSpan(mapCursors[lane], end - t), values);
                        mapCursors[lane] += end - t;
                    }
                }
            }
        }
    }

    /// <summary>Adds the pairs of a term with itself and with each later one of its block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddPairs(int term, ReadOnlySpan<double> column, ReadOnlySpan<int> map, double[] values)
    {
        ReadOnlySpan<double> weights = CollectionsMarshal.AsSpan(coefficients)[term..];
        Scatter.AddGathered(weights[0], weights, CollectionsMarshal.AsSpan(slots)[term..], column, map, values);

        // Two terms of one variable meet on the diagonal from both sides.
        for (int u = 0; repeats[term + u] > 0;)
        {
            u += repeats[term + u];
            values[map[u]] += weights[0] * weights[u] * column[slots[term + u]];
        }
    }

    private void AddTerms(int row, int slot)
    {
        ReadOnlySpan<int> rowVariables = rows.Variables(row);
        ReadOnlySpan<double> values = rows.Values(row);
        for (int t = 0; t < values.Length; t++)
        {
            int previous = latestTerm[rowVariables[t]];
            if (previous >= termStarts[^1])
            {
                repeats[previous] = slots.Count - previous;
            }

            latestTerm[rowVariables[t]] = slots.Count;
            coefficients.Add(values[t]);
            slots.Add(slot);
            repeats.Add(0);
            variables.Add(rowVariables[t]);
        }
    }
}

using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The Schur complement of the inequalities. Consecutive ones on nearly the same variables, such as the two sides of a range and
/// the cuts that follow them, are summed as a small dense matrix and scattered once.
/// </summary>
internal sealed class InequalityBundles(ProblemRows rows)
{
    private readonly List<Bundle> bundles = [];
    private readonly List<double> coefficients = [];
    private readonly List<int> members = [];
    private readonly double[] scratch = new double[Scatter.PaddedLength(SparseSystem.LongRow)];
    private int[] placeOf = [];
    private int firstRow;
    private int firstGroup;

    /// <summary>Returns the estimated operations of one assembly.</summary>
    public double Load(ConicProblem problem, Coupling coupling)
    {
        bundles.Clear();
        coefficients.Clear();
        Buffers.Grow(ref placeOf, problem.VariableCount).Fill(-1);
        firstRow = problem.EqualityCount;
        firstGroup = coupling.GroupCount;
        double work = 0;
        for (int row = firstRow, end = firstRow + problem.InequalityCount, count; row < end; row += count)
        {
            members.Clear();
            for (count = 0; row + count < end && (count == 0 || Joins(rows.Variables(row + count))); count++)
            {
                foreach (int variable in rows.Variables(row + count))
                {
                    if (placeOf[variable] < 0)
                    {
                        placeOf[variable] = members.Count;
                        members.Add(variable);
                    }
                }
            }

            bundles.Add(new Bundle(count, members.Count, coefficients.Count));
            coupling.Add(CollectionsMarshal.AsSpan(members), count == 1 ? GroupKind.RankOne : GroupKind.Mapped, row);
            StoreCoefficients(row, count == 1 ? 0 : count);
            work += 50 + ((4.0 + count) * members.Count * members.Count);
        }

        return work;
    }

    /// <summary>Adds Σ weights[i]·a_i a_iᵀ.</summary>
    public void AddSchur(ReadOnlySpan<double> weights, NewtonSystem system)
    {
        ReadOnlySpan<double> dense = CollectionsMarshal.AsSpan(coefficients);
        double[] values = system.Values;
        int group = firstGroup;
        int row = 0;
        foreach ((int count, int size, int offset) in CollectionsMarshal.AsSpan(bundles))
        {
            if (count == 1)
            {
                system.AddRankOne(group, rows.Values(firstRow + row), weights[row]);
            }
            else
            {
                Scatter.AddGram(
                    size, dense[offset..], weights.Slice(row, count), scratch, system.Map.AsSpan(system.MapStart(group)), values);
            }

            group++;
            row += count;
        }
    }

    /// <summary>
    /// A row joins if it holds the bundle's variables or they hold its own, which adds no fill, and the sizes are alike.
    /// </summary>
    private bool Joins(ReadOnlySpan<int> variables)
    {
        int shared = 0;
        foreach (int variable in variables)
        {
            shared += placeOf[variable] >= 0 ? 1 : 0;
        }

        int size = Math.Max(variables.Length, members.Count);
        return shared == Math.Min(variables.Length, members.Count) && 2 * shared >= size && size <= SparseSystem.LongRow;
    }

    private void StoreCoefficients(int first, int count)
    {
        int stride = Scatter.PaddedLength(members.Count);
        int start = coefficients.Count;
        CollectionsMarshal.SetCount(coefficients, start + (count * stride));
        Span<double> dense = CollectionsMarshal.AsSpan(coefficients)[start..];
        dense.Clear();
        for (int row = 0; row < count; row++)
        {
            ReadOnlySpan<int> variables = rows.Variables(first + row);
            ReadOnlySpan<double> values = rows.Values(first + row);
            for (int t = 0; t < variables.Length; t++)
            {
                dense[(row * stride) + placeOf[variables[t]]] = values[t];
            }
        }

        foreach (int variable in members)
        {
            placeOf[variable] = -1;
        }
    }

    private readonly record struct Bundle(int RowCount, int Size, int Offset);
}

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
    private readonly List<Bundle> _bundles = [];
    private readonly List<double> _coefficients = [];
    private readonly List<int> _members = [];
    private readonly double[] _scratch = new double[Scatter.PaddedLength(SparseSystem.LongRow)];
    private int[] _placeOf = [];
    private int _firstRow;
    private int _firstGroup;

    /// <summary>Returns the estimated operations of one assembly.</summary>
    public double Load(ConicProblem problem, Coupling coupling)
    {
        _bundles.Clear();
        _coefficients.Clear();
        Buffers.Grow(ref _placeOf, problem.VariableCount).Fill(-1);
        _firstRow = problem.EqualityCount;
        _firstGroup = coupling.GroupCount;
        double work = 0;
        for (int row = _firstRow, end = _firstRow + problem.InequalityCount, count; row < end; row += count)
        {
            _members.Clear();
            for (count = 0; row + count < end && (count == 0 || Joins(rows.Variables(row + count))); count++)
            {
                foreach (int variable in rows.Variables(row + count))
                {
                    if (_placeOf[variable] < 0)
                    {
                        _placeOf[variable] = _members.Count;
                        _members.Add(variable);
                    }
                }
            }

            _bundles.Add(new Bundle(count, _members.Count, _coefficients.Count));
            coupling.Add(CollectionsMarshal.AsSpan(_members), count == 1 ? GroupKind.RankOne : GroupKind.Mapped, row);
            StoreCoefficients(row, count == 1 ? 0 : count);
            work += 50 + ((4.0 + count) * _members.Count * _members.Count);
        }

        return work;
    }

    /// <summary>Adds Σ weights[i]·a_i a_iᵀ.</summary>
    public void AddSchur(ReadOnlySpan<double> weights, NewtonSystem system)
    {
        ReadOnlySpan<double> dense = CollectionsMarshal.AsSpan(_coefficients);
        double[] values = system.Values;
        int group = _firstGroup;
        int row = 0;
        foreach ((int count, int size, int offset) in CollectionsMarshal.AsSpan(_bundles))
        {
            if (count == 1)
            {
                system.AddRankOne(group, rows.Values(_firstRow + row), weights[row]);
            }
            else
            {
                Scatter.AddGram(
                    size, dense[offset..], weights.Slice(
                        row, count), _scratch, system.Map.AsSpan(system.MapStart(group)), values);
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
            shared += _placeOf[variable] >= 0 ? 1 : 0;
        }

        int size = Math.Max(variables.Length, _members.Count);
        return shared == Math.Min(variables.Length, _members.Count) && 2 * shared >= size && size <= SparseSystem.LongRow;
    }

    private void StoreCoefficients(int first, int count)
    {
        int stride = Scatter.PaddedLength(_members.Count);
        int start = _coefficients.Count;
        CollectionsMarshal.SetCount(_coefficients, start + (count * stride));
        Span<double> dense = CollectionsMarshal.AsSpan(_coefficients)[start..];
        dense.Clear();
        for (int row = 0; row < count; row++)
        {
            ReadOnlySpan<int> variables = rows.Variables(first + row);
            ReadOnlySpan<double> values = rows.Values(first + row);
            for (int t = 0; t < variables.Length; t++)
            {
                dense[(row * stride) + _placeOf[variables[t]]] = values[t];
            }
        }

        foreach (int variable in _members)
        {
            _placeOf[variable] = -1;
        }
    }

    private readonly record struct Bundle(int RowCount, int Size, int Offset);
}

using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The cutoff as it bears on a part of the relaxation. A point costs at least the bound plus the products of multiplier and
/// slack of all cones, each of which is nonnegative; so those inside the part alone sum to at most the gap. Inner columns cancel
/// in that sum, which leaves the part's own cost and the prices at its border. Thread-safe.
/// </summary>
internal sealed class CostShare(LiftedSpace space, RelaxedPoint relaxed, double cutoff, Audit? audit)
{
    // The share of the gap that may go to terms too small to keep, whose least values are taken instead.
    private const double GivenUp = 0.1;

    private readonly Lazy<ProblemSlicer> _slicer = new(() => new(space, relaxed.Pattern, relaxed.Problem));
    private readonly double[] _auditColumns =
        audit is null ? [] : space.ColumnsAt(audit.Point, relaxed.Pattern.ColumnCount, relaxed.Pattern.VerticesOf);

    /// <summary>A row over some columns that is not negative at any point that costs at most the cutoff.</summary>
    public LiftedRow? Of(IEnumerable<int> columns)
    {
        // A moment's meaning depends on the ranges, which have changed since the solve.
        HashSet<int> priced = [..
            from column in columns
            where column < relaxed.Pattern.ColumnCount && relaxed.Problem.Variables.ContainsKey(column)
            select relaxed.Problem.Variables[column]];
        var share = double.IsFinite(cutoff) ? OfVariables(priced) : null;
        if (audit is not null && share?.Evaluate(_auditColumns) is double value && audit.Fails(value >= -audit.Tolerance))
        {
            audit.Report($"A neighbourhood's share of the cutoff excludes the point by {-value:g3}.");
        }

        return share;
    }

    private LiftedRow? OfVariables(HashSet<int> inside)
    {
        var slicer = _slicer.Value;
        var (problem, lower, upper, columns, roundings) = relaxed.Problem;

        // The constants are summed as one more variable's coefficients.
        const int Constant = -1;
        var sums = new Dictionary<int, (double Sum, double Size, int Count)>();
        void Add(int variable, double term)
        {
            ref var known = ref CollectionsMarshal.GetValueRefOrAddDefault(sums, variable, out _);
            known = (known.Sum + term, known.Size + Math.Abs(term), known.Count + 1);
        }

        double rounding = Rounded.Chain * Math.Abs(cutoff);
        foreach (int row in slicer.RowsWithin(inside))
        {
            double multiplier = relaxed.Result.Multipliers[row];
            Add(Constant, multiplier * slicer.Constant(row));
            for (int term = 0; term < slicer.Variables(row).Length; term++)
            {
                Add(slicer.Variables(row)[term], multiplier * slicer.Values(row)[term]);
            }

            // The proven bound is already charged for the rounding of every equality; those inside enter once more here.
            rounding += row < problem.EqualityCount ? roundings[row] * Math.Abs(multiplier) : 0;
        }

        var terms = new List<ConicTerm>();
        double limit = cutoff - relaxed.Bound;
        double negligible = Math.Max(0, GivenUp * limit / sums.Count);
        double rowSize = 0;
        foreach (var (variable, (sum, size, count)) in sums)
        {
            var range = variable == Constant ? Interval.Exactly(1) : new(lower[variable], upper[variable]);
            rounding += Rounded.Sum(count) * size * range.LargestMagnitude;
            if (range.Width > 0 && Math.Abs(sum) * range.Width > negligible)
            {
                terms.Add(new(columns[variable], sum));
                rowSize += Math.Abs(sum) * range.LargestMagnitude;
            }
            else if (sum != 0)
            {
                limit -= range.Times(sum).Lower;
                rounding += double.BitIncrement(Math.Abs(limit)) - Math.Abs(limit);
            }
        }

        limit += rounding + (Rounded.Chain * (rowSize + Math.Abs(limit)));
        return rowSize > 0 && double.IsFinite(limit / rowSize)
            ? new([.. terms.Select(term => term with { Coefficient = -term.Coefficient / rowSize })], limit / rowSize)
            : null;
    }
}

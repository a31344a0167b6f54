using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The cutoff as it bears on a part of the relaxation. A point costs at least the bound plus the products of multiplier and
/// slack of all cones, each of which is nonnegative; so those inside the part alone sum to at most the gap. Inner columns cancel
/// in that sum, which leaves the part's own cost and the prices at its border.
/// </summary>
internal static class CostShare
{
    // The share of the gap that may go to terms too small to keep, whose least values are taken instead.
    private const double GivenUp = 0.1;

    /// <summary>The row is at most the limit at every point that costs at most the cutoff.</summary>
    public static (LiftedRow Row, double Limit) Of(RelaxedPoint relaxed, bool[] isInside, double cutoff)
    {
        var (problem, lower, upper, columns, _, _, roundings) = relaxed.Problem;
        double[] multipliers = MultipliersInside(relaxed, isInside);
        var terms = new List<ConicTerm>();
        double limit = cutoff - relaxed.Bound;
        double negligible = GivenUp * limit / columns.Length;
        double rounding = Rounded.Chain * Math.Abs(cutoff);
        double rowSize = 0;
        for (int variable = 0; variable <= columns.Length; variable++)
        {
            // The column after the last variable's holds the constants.
            var range = variable < columns.Length ? new Interval(lower[variable], upper[variable]) : Interval.Exactly(1);
            var (sum, error) = ColumnSum(problem, variable, multipliers);
            rounding += error * range.LargestMagnitude;
            if (range.Width > 0 && Math.Abs(sum) * range.Width > Math.Max(0, negligible))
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

        // The proven bound is already charged for the rounding of every equality; those inside enter once more here.
        rounding += roundings.Select((amount, equality) => amount * Math.Abs(multipliers[equality])).Sum();
        return (new LiftedRow([.. terms], 0) { Size = rowSize }, limit + rounding);
    }

    private static (double Sum, double Error) ColumnSum(ConicProblem problem, int column, double[] multipliers)
    {
        double sum = 0;
        double size = 0;
        int count = problem.ColumnStarts[column + 1] - problem.ColumnStarts[column];
        for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
        {
            double term = problem.Values[place] * multipliers[problem.Rows[place]];
            sum += term;
            size += Math.Abs(term);
        }

        return (sum, Rounded.Sum(count) * size);
    }

    /// <summary>The solved relaxation's multipliers, with zero for every row or cone that reaches outside.</summary>
    private static double[] MultipliersInside(RelaxedPoint relaxed, bool[] isInside)
    {
        var problem = relaxed.Problem.Problem;
        double[] multipliers = [.. relaxed.Result.Multipliers];
        bool[] reachesOutside = new bool[problem.RowCount];
        for (int variable = 0; variable < problem.VariableCount; variable++)
        {
            int end = isInside[relaxed.Problem.Columns[variable]] ? 0 : problem.ColumnStarts[variable + 1];
            for (int place = problem.ColumnStarts[variable]; place < end; place++)
            {
                reachesOutside[problem.Rows[place]] = true;
            }
        }

        void Filter(int offset, int count)
        {
            if (reachesOutside.AsSpan(offset, count).Contains(true))
            {
                multipliers.AsSpan(offset, count).Clear();
            }
        }

        for (int row = 0; row < problem.EqualityCount + problem.InequalityCount; row++)
        {
            Filter(row, 1);
        }

        Array.ForEach(problem.SecondOrderCones, cone => Filter(cone.Offset, cone.Dimension));
        Array.ForEach(problem.Blocks, block => Filter(block.Offset, block.Count));
        return multipliers;
    }
}

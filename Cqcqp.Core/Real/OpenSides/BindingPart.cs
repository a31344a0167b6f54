using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>
/// A weaker relaxation without the rows and bounds of open variables that have no multiplier to speak of. Where the cheap points
/// run off along a ray, the rows that remain do not change along it, so it is a flat direction and can be removed.
/// </summary>
internal static class BindingPart
{
    private const double Negligible = 1e-7;

    /// <summary>The part of a relaxation that a solve needed. After an infeasible one it has no cost.</summary>
    public static BoxRelaxation Of(BoxSolution solution)
    {
        var relaxation = solution.Problem.Relaxation;
        var frame = relaxation.Frame;
        double[] multipliers = solution.Result.Multipliers;
        double least = Negligible * multipliers.Append(0).Max(Math.Abs);
        var idle = solution.Problem.Rows.Index()
            .Where(row => RowKey.Kind(row.Item.Key) is RowKind.Model or RowKind.Bound
                && row.Item.Terms.Any(term => frame.IsOpen(term.Variable)))
            .GroupBy(row => RowKey.Factors(row.Item.Key).First.Owner)
            .Where(sides => sides.All(row => Math.Abs(multipliers[row.Index]) <= least));

        // Factors number the variables first, and then the rows.
        var ranges = relaxation.Ranges.Clone();
        var omitted = new Omission(Cost: solution.Result.Status == ConicStatus.Infeasible, []);
        foreach (int owner in idle.Select(sides => sides.Key))
        {
            if (owner >= ranges.Count)
            {
                omitted.Rows.Add(owner - ranges.Count);
            }
            else if (!frame.Lifting.Presolved.IsLifted[owner])
            {
                ranges[owner] = Interval.All;
            }
        }

        var part = new BoxRelaxation(frame.Lifting, ranges, relaxation.Focus, omitted);
        part.Inherit(relaxation.Cuts.Select(cut => cut.Key));
        return part;
    }
}

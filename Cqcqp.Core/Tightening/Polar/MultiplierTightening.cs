using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>
/// Every point costs at least the bound plus multiplier × slack of any one row. So below the cutoff, a range's quantity stays
/// within gap / multiplier of the end that binds.
/// </summary>
internal static class MultiplierTightening
{
    /// <param name="formulation">The formulation.</param>
    /// <param name="relaxed">A solved relaxation.</param>
    /// <param name="solvedRanges">The ranges from which it was written.</param>
    /// <param name="cutoff">The cost from which points are of no interest.</param>
    /// <param name="editor">Takes the tightened ranges.</param>
    public static void Apply(
        PolarFormulation formulation, RelaxedPoint relaxed, Ranges solvedRanges, double cutoff, RangeEditor editor)
    {
        var model = formulation.Model;
        double gap = cutoff - relaxed.Bound + (Intervals.Rounding * Math.Abs(cutoff));
        var origins = relaxed.Problem.Origins;
        for (int row = 0; row < origins.Length && double.IsFinite(gap); row++)
        {
            var (source, index, _) = origins[row];
            if (source is not (RowSource.LowerEnd or RowSource.UpperEnd))
            {
                continue;
            }

            var range = solvedRanges[index];
            double rounding = 4 * Intervals.Rounding * (formulation.Space.Values[index].Size + range.LargestMagnitude);
            double reach = (gap / relaxed.Result.InequalityMultiplier(row) * (1 + Intervals.Rounding)) + rounding;
            if (model.IsSector(index))
            {
                // The slack is |Y|·sin(angle from the end), and the sine rises only over the first quarter turn.
                var (first, second, _) = model.Bounds(index - model.SectorRange(0), solvedRanges);
                double sine = reach / (first.Lower * second.Lower);
                reach = sine < 0.9 && range.Width < Math.PI - Math.Asin(sine) - 1e-9 ? Math.Asin(sine) : double.PositiveInfinity;
            }

            if (reach > 0 && reach < range.Width)
            {
                var kept = source == RowSource.LowerEnd
                    ? range with { Upper = range.Lower + reach }
                    : range with { Lower = range.Upper - reach };
                editor.Tighten(index, kept.Widen());
            }
        }
    }
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>Reduced-cost tightening in the Hermitian lifting, where the ends of ranges are rows with multipliers.</summary>
internal static class MultiplierTightening
{
    /// <param name="formulation">The formulation.</param>
    /// <param name="relaxed">A solved relaxation.</param>
    /// <param name="solvedRanges">The ranges from which it was written.</param>
    /// <param name="cutoff">The cost from which points are of no interest.</param>
    /// <param name="editor">Takes the tightened ranges.</param>
    public static void Apply(
        HermitianFormulation formulation, RelaxedPoint relaxed, Ranges solvedRanges, double cutoff, RangeEditor editor)
    {
        var model = formulation.Model;
        var origins = relaxed.Problem.Origins;
        for (int row = 0; row < origins.Length && double.IsFinite(cutoff - relaxed.Bound); row++)
        {
            var (source, index, _) = origins[row];
            if (source is not (RowSource.LowerEnd or RowSource.UpperEnd))
            {
                continue;
            }

            var range = solvedRanges[index];
            double rounding = 4 * (formulation.Space.Allowance(index) + (Rounded.Chain * range.LargestMagnitude));
            double multiplier = relaxed.Result.InequalityMultiplier(row);
            double reach = ReducedCostTightening.MostSlack(relaxed.Bound, cutoff, multiplier) + rounding;
            if (model.IsSector(index))
            {
                // The slack is |Y|·sin(angle from the end), and the sine rises only over the first quarter turn.
                var (first, second, _) = model.Bounds(index - model.SectorRange(0), solvedRanges);
                double sine = reach / (first.Lower * second.Lower);
                reach = sine < 0.9 && range.Width < Math.PI - Math.Asin(sine) - 1e-9 ? Math.Asin(sine) : double.PositiveInfinity;
            }

            if (reach > 0 && reach < range.Width)
            {
                var side = source == RowSource.LowerEnd ? Side.Lower : Side.Upper;
                editor.Tighten(index, ReducedCostTightening.Near(range, side, reach));
            }
        }
    }
}

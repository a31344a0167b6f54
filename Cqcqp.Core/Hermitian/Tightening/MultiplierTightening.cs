using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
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
    /// <returns>Whether the relaxation's step was written to the editor's proof.</returns>
    public static bool Apply(
        HermitianFormulation formulation, RelaxedPoint relaxed, Ranges solvedRanges, double cutoff, RangeEditor editor)
    {
        var model = formulation.Model;
        var slacks = MostSlacks(formulation, relaxed, solvedRanges, cutoff);
        if (editor.Proof is { } proof)
        {
            return Prove(slacks, relaxed, solvedRanges, editor, proof);
        }

        foreach (var (_, index, side, slack) in slacks)
        {
            var range = solvedRanges[index];
            double reach = slack;
            if (model.IsSector(index))
            {
                // The slack is |Y|·sin(angle from the end), and the sine rises only over the first quarter turn.
                var (first, second, _) = model.Bounds(index - model.SectorRange(0), solvedRanges);
                double sine = reach / (first.Lower * second.Lower);
                reach = sine < 0.9 && range.Width < Math.PI - Math.Asin(sine) - 1e-9 ? Math.Asin(sine) : double.PositiveInfinity;
            }

            if (reach > 0 && reach < range.Width)
            {
                editor.Tighten(index, ReducedCostTightening.Near(range, side, reach));
            }
        }

        return false;
    }

    /// <summary>For each row that states an end of a range, the most slack that it can have below the cutoff.</summary>
    private static IEnumerable<SlackLimit> MostSlacks(
        HermitianFormulation formulation, RelaxedPoint relaxed, Ranges solvedRanges, double cutoff)
    {
        var origins = relaxed.Problem.Origins;
        double[] multipliers = relaxed.Certificate?.Rows ?? relaxed.Result.Multipliers;
        for (int inequality = 0; inequality < origins.Length && double.IsFinite(cutoff - relaxed.Bound); inequality++)
        {
            var (source, index, _) = origins[inequality];
            if (source is RowSource.LowerEnd or RowSource.UpperEnd)
            {
                int row = relaxed.Problem.Problem.EqualityCount + inequality;
                var range = solvedRanges[index];
                double rounding = 4 * (formulation.Space.Allowance(index) + (Rounded.Chain * range.LargestMagnitude));
                double slack = ReducedCostTightening.MostSlack(relaxed.Bound, cutoff, multipliers[row]) + rounding;
                yield return new(row, index, source == RowSource.LowerEnd ? Side.Lower : Side.Upper, slack);
            }
        }
    }

    /// <summary>
    /// The limits on the slacks are claims of the relaxation's step. That on a sector's side then narrows its arc.
    /// </summary>
    private static bool Prove(
        IEnumerable<SlackLimit> slacks, RelaxedPoint relaxed, Ranges solvedRanges, RangeEditor editor, PolarLog proof)
    {
        var model = proof.Quantities.Model;
        var found = new List<(int Quantity, Interval Claim, int Range, Interval Proven)>();
        foreach (var (row, index, side, slack) in slacks.Where(limit => limit.Slack > 0 && double.IsFinite(limit.Slack)))
        {
            var range = solvedRanges[index];
            var outward = Complex.FromPolarCoordinates(1, range.End(side) - (side.Sign() * Math.PI / 2));
            var proven = model.IsSector(index)
                ? proof.ArcOf(index - model.SectorRange(0), outward, -slack, solvedRanges)
                : ProofLog.Half(ReducedCostTightening.Near(range, side, slack), side == Side.Lower ? Side.Upper : Side.Lower);
            if ((model.IsSector(index) || slack < range.Width) && editor.Narrows(index, proven))
            {
                int quantity = relaxed.Problem.Proof!.Rows[row].Quantity;
                found.Add((quantity, model.IsSector(index) ? Interval.AtMost(slack) : proven, index, proven));
            }
        }

        if (found.Count > 0)
        {
            proof.Conclude(relaxed, found.Select(limit => (limit.Quantity, limit.Claim)), Narrow);
        }

        return found.Count > 0;

        void Narrow()
        {
            foreach (var (quantity, _, index, proven) in found)
            {
                editor.Tighten(index, proven, model.IsSector(index) ? Reason.Row(quantity) : default);
            }
        }
    }

    /// <summary>The most slack that a row, which states one end of a range, can have.</summary>
    private readonly record struct SlackLimit(int Row, int Range, Side Side, double Slack);
}

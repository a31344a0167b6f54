using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>Gives current cuts to the flows that lie where Y is not rank one, unless they are known not to be violated.</summary>
internal static class FlowSeparator
{
    // Times an even share of the violation of all constraints.
    private const double SmallestShare = 2;

    /// <summary>Returns how many flows were added.</summary>
    public static int Separate(
        HermitianFormulation formulation, RelaxedPoint relaxed, GapAnalysis analysis, Ranges ranges, CutSet cuts)
    {
        int added = 0;
        for (int flow = 0; flow < formulation.Model.Flows.Count; flow++)
        {
            bool isWanted = analysis.ShareOf(flow) * formulation.Model.Flows.Count > SmallestShare
                && (!relaxed.Pattern.Covers(formulation.Space.Currents[flow]) || IsViolated(formulation, flow, relaxed, ranges));
            added += isWanted && cuts.AddFlow(flow) ? 1 : 0;
        }

        return added;
    }

    private static bool IsViolated(HermitianFormulation formulation, int index, RelaxedPoint relaxed, Ranges ranges)
    {
        var model = formulation.Model;
        var flow = model.Flows[index];
        var (real, imaginary) = (model.FlowRange(index, false), model.FlowRange(index, true));
        var square = ranges[model.SquareRange(flow.Hub)];
        if (!CurrentCuts.Apply(square))
        {
            return false;
        }

        double? realSquared = formulation.Space.RealSquares[index]?.Evaluate(relaxed.Columns);
        double Limit(CurrentCut cut) => cut.Limit(
            relaxed.Square(flow.Hub), relaxed.ValueIn(real, Interval.All), relaxed.ValueIn(imaginary, Interval.All),
            realSquared ?? 0);
        double limit = double.IsFinite(flow.Radius) ? Limit(CurrentCuts.OnDisc(flow.Radius, square)) : double.PositiveInfinity;
        for (int plane = 0; plane < CurrentCuts.BoxPlanes && flow.HasBox; plane++)
        {
            var cut = realSquared is null
                ? CurrentCuts.OnBox(plane, ranges[real], ranges[imaginary], square)
                : CurrentCuts.OnBoxWithSquare(plane, ranges[real], ranges[imaginary], square);
            limit = Math.Min(limit, Limit(cut));
        }

        double current = formulation.Space.Currents[index].Evaluate(relaxed.Columns);
        return current > limit + (2 * formulation.VarianceFloor * flow.Stiffness);
    }
}

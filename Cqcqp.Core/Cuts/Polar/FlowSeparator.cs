using Cqcqp.Core.Branching.Polar;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Cuts.Polar;

/// <summary>Gives current cuts to the flows that lie where Y is not rank one, unless they are known not to be violated.</summary>
internal static class FlowSeparator
{
    private static double SmallestShare => Knob.Get("ARMSHARE", 2e-3);

    /// <summary>Returns how many flows were added.</summary>
    public static int Separate(PolarFormulation formulation, RelaxedPoint relaxed, GapAnalysis analysis, Ranges ranges, CutSet cuts)
    {
        int added = 0;
        for (int flow = 0; flow < formulation.Model.Flows.Count; flow++)
        {
            bool isWanted = Knob.Get("ARMALL", 0) > 0 || analysis.ShareOf(flow) > SmallestShare
                && (!relaxed.Pattern.Covers(formulation.Space.Currents[flow]) || IsViolated(formulation, flow, relaxed, ranges));
            added += isWanted && cuts.AddFlow(flow) ? 1 : 0;
        }

        return added;
    }

    private static bool IsViolated(PolarFormulation formulation, int index, RelaxedPoint relaxed, Ranges ranges)
    {
        var model = formulation.Model;
        var flow = model.Flows[index];
        var (real, imaginary) = (model.FlowRange(index, false), model.FlowRange(index, true));
        var square = ranges[model.SquareRange(flow.Hub)];
        double? realSquared = formulation.Space.RealSquares[index]?.Evaluate(relaxed.Columns);
        double Limit(CurrentCut cut) => cut.Limit(relaxed.Square(flow.Hub), relaxed.Value(real, ranges[real]), relaxed.Value(imaginary, ranges[imaginary]), realSquared ?? 0);
        double limit = double.IsFinite(flow.Radius) ? Limit(CurrentCuts.OnDisc(flow.Radius, square)) : double.PositiveInfinity;
        for (int plane = 0; plane < CurrentCuts.BoxPlanes && flow.HasBox; plane++)
        {
            limit = Math.Min(limit, Limit(realSquared is null
                ? CurrentCuts.OnBox(plane, ranges[real], ranges[imaginary], square)
                : CurrentCuts.OnBoxWithSquare(plane, ranges[real], ranges[imaginary], square)));
        }

        return formulation.Space.Currents[index].Evaluate(relaxed.Columns) > limit + (1e-8 * flow.Stiffness);
    }
}

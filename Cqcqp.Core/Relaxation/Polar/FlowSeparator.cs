using Cqcqp.Core.Branching.Polar;
using Cqcqp.Core.Cuts;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Relaxation.Polar;

/// <summary>Decides which flows get current cuts: those whose cuts are violated, and those that lie where Y is not rank one.</summary>
internal sealed class FlowSeparator(PolarFormulation formulation)
{
    private static readonly double SmallestShare = Knob.Get("ARMSHARE", 2e-3);
    private static readonly int WidestFlow = (int)Knob.Get("WIDEST", 12);

    private readonly PolarModel _model = formulation.Model;
    private readonly LiftedSpace _space = formulation.Space;

    /// <summary>Marks more flows, and returns how many.</summary>
    public int Separate(RelaxedPoint relaxed, GapAnalysis analysis, Ranges ranges, bool[] cutFlows)
    {
        int added = 0;
        for (int flow = 0; flow < cutFlows.Length; flow++)
        {
            if (!cutFlows[flow] && analysis.ShareOf(flow) > SmallestShare && CanCut(flow)
                && (!relaxed.Pattern.Covers(_space.Currents[flow]) || IsViolated(flow, relaxed, ranges)))
            {
                cutFlows[flow] = true;
                added++;
            }
        }

        return added;
    }

    public bool CanCut(int flow) => _space.Currents[flow].Terms.Length <= WidestFlow * WidestFlow || formulation.BasePattern.Covers(_space.Currents[flow]);

    private bool IsViolated(int index, RelaxedPoint relaxed, Ranges ranges)
    {
        var flow = _model.Flows[index];
        int realRange = _model.FlowRange(index, false);
        int imaginaryRange = _model.FlowRange(index, true);
        double real = relaxed.Value(realRange, ranges[realRange]);
        double imaginary = relaxed.Value(imaginaryRange, ranges[imaginaryRange]);
        double square = relaxed.Square(flow.Hub);
        var squareRange = ranges[_model.SquareRange(flow.Hub)];
        double limit = double.IsFinite(flow.Radius) ? CurrentCuts.OnDisc(flow.Radius, squareRange).Limit(square, real, imaginary) : double.MaxValue;
        for (int plane = 0; plane < CurrentCuts.BoxPlanes; plane++)
        {
            limit = Math.Min(limit, CurrentCuts.OnBox(plane, ranges[realRange], ranges[imaginaryRange], squareRange).Limit(square, real, imaginary));
        }

        return _space.Currents[index].Evaluate(relaxed.Columns) > limit + (1e-8 * flow.Stiffness);
    }
}

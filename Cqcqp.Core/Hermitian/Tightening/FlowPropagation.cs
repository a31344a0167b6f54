using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>Carries ranges between flows and the magnitudes, sectors and real variables that they are tied to.</summary>
internal sealed class FlowPropagation(PolarModel model, ConstraintPropagation constraints)
{
    /// <summary>Gives every flow the range that follows from the others, and changes none of those.</summary>
    public void SetFirstRanges(Ranges ranges, PolarLog? proof)
    {
        for (int index = 0; index < model.Flows.Count; index++)
        {
            var flow = model.Flows[index];
            foreach (bool isImaginary in (ReadOnlySpan<bool>)[false, true])
            {
                int part = model.FlowRange(index, isImaginary);
                ranges[part] = constraints.EvaluateAround(flow.Hub, isImaginary ? flow.Imaginary : flow.Real, ranges);
                proof?.Narrow(part, Interval.All, ranges[part], Reason.Around(flow.Hub));
            }
        }

        for (int index = 0; index < model.FlowLinks.Count; index++)
        {
            var link = model.FlowLinks[index];
            int part = model.FlowRange(link.Flow, link.IsImaginary);
            proof?.Link(index, Linked(link, ranges));
            var common = ranges[part].Intersect(Linked(link, ranges));
            ranges[part] = common.IsEmpty ? ranges[part] : common;
        }
    }

    public void Apply(RangeEditor editor)
    {
        var ranges = editor.Ranges;
        for (int index = 0; index < model.FlowLinks.Count; index++)
        {
            var link = model.FlowLinks[index];
            var (flow, isImaginary, rest, range) = link;
            int part = model.FlowRange(flow, isImaginary);
            editor.Tighten(part, Linked(link, ranges), Reason.Link(index));
            var left = range.Plus(ranges[part].Times(-1)).Widen(range.FiniteSize() + ranges[part].FiniteSize());
            constraints.Apply(rest, left, editor, Reason.Link(index));
        }

        for (int index = 0; index < model.Flows.Count && !editor.IsEmpty; index++)
        {
            var flow = model.Flows[index];
            ApplyPart(flow, flow.Real, model.FlowRange(index, false), editor);
            ApplyPart(flow, flow.Imaginary, model.FlowRange(index, true), editor);
            if (flow.IsLine && !editor.IsEmpty)
            {
                TightenSector(index, editor);
            }
        }
    }

    private Interval Linked(FlowLink link, Ranges ranges)
    {
        var rest = constraints.Evaluate(link.Rest, ranges);
        return link.Range.Plus(rest.Times(-1)).Widen(link.Range.FiniteSize() + rest.FiniteSize());
    }

    private void ApplyPart(Flow flow, PolarFunction part, int range, RangeEditor editor)
    {
        var reached = constraints.EvaluateAround(flow.Hub, part, editor.Ranges);
        editor.Tighten(range, reached.Intersect(new(-flow.Radius, flow.Radius)), Reason.Around(flow.Hub));
        constraints.Apply(part, editor.Ranges[range], editor, Reason.Part(range));
    }

    /// <summary>
    /// With S = α·w + β·v[hub]·conj(v[other]), the product lies in the hull of its values at the corners of the box.
    /// </summary>
    private void TightenSector(int index, RangeEditor editor)
    {
        var flow = model.Flows[index];
        var alpha = Complex.Zero;
        var beta = Complex.Zero;
        foreach (var (phasor, coefficient) in flow.Current)
        {
            (phasor == flow.Hub ? ref alpha : ref beta) = Complex.Conjugate(coefficient);
        }

        var real = editor.Ranges[model.FlowRange(index, false)];
        var imaginary = editor.Ranges[model.FlowRange(index, true)];
        var square = editor.Ranges[model.SquareRange(flow.Hub)];
        var centre = new Complex(real.Middle, imaginary.Middle) - (alpha * square.Middle);
        double size = real.LargestMagnitude + imaginary.LargestMagnitude + (alpha.Magnitude * square.Upper);
        var offsets = Intervals.Empty;
        for (int corner = 0; corner < 8; corner++)
        {
            var value = new Complex(End(real, corner & 1), End(imaginary, corner & 2)) - (alpha * End(square, corner & 4));
            var turned = value * Complex.Conjugate(centre);

            // Corners must stay well inside one half-plane, or their hull may hold zero and rounding may turn them.
            if (!(turned.Real > 0.01 * size * size))
            {
                return;
            }

            offsets = offsets.Hull(Interval.Exactly(turned.Phase));
        }

        int pair = flow.LinePair;
        var arc = offsets.Plus(Interval.Exactly((centre / beta).Phase)).Widen(100);
        var sector = model.Pairs[pair].First == flow.Hub ? arc : Intervals.Negate(arc);
        if (editor.Proof is null)
        {
            editor.Tighten(model.SectorRange(pair), sector);
        }
        else if (editor.Narrows(model.SectorRange(pair), sector))
        {
            editor.Proof.NarrowByFlow(index, alpha, beta, arc, editor);
        }
    }

    private static double End(Interval range, int upper) => upper != 0 ? range.Upper : range.Lower;
}

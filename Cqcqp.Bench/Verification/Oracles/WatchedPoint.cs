using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Bench.Verification.Oracles;

/// <summary>
/// The quantity that each range of a Hermitian formulation bounds, at one point. They are computed from their definitions and
/// not from the lifted rows, and are compared far more strictly than the audit can afford to.
/// </summary>
internal sealed class WatchedPoint
{
    private readonly PolarModel _model;
    private readonly double _tolerance;
    private readonly Complex[] _values;
    private readonly double[] _sizes;

    public WatchedPoint(PolarModel model, Complex[] point, double tolerance)
    {
        _model = model;
        _tolerance = tolerance;
        Complex Phasor(int index) => index == model.Anchor ? 1
            : model.PhasorVariables[index] is >= 0 and int variable ? point[variable]
            : Combine(model.CurrentVertices.GetValueOrDefault(index) ?? model.Definitions[index]);
        Complex Combine(PhasorTerm[] terms) =>
            terms.Aggregate(Complex.Zero, (sum, term) => sum + (term.Coefficient * Phasor(term.Phasor)));

        var flows = model.Flows.Select(flow => Phasor(flow.Hub) * Complex.Conjugate(Combine(flow.Current)));
        _values =
        [
            .. model.RealVariables.Select(variable => point[variable]),
            .. Enumerable.Range(0, model.PhasorCount).Select(index => (Complex)Math.Pow(Phasor(index).Magnitude, 2)),
            .. model.Pairs.Select(pair => Phasor(pair.First) * Complex.Conjugate(Phasor(pair.Second))),
            .. flows.SelectMany(flow => new Complex[] { flow.Real, flow.Imaginary }),
        ];
        _sizes =
        [
            .. _values.Take(model.FlowRange(0, false)).Select(value => 1 + value.Magnitude),
            .. model.Flows.SelectMany(flow => Enumerable.Repeat(1 + flow.Current.Sum(term => term.Coefficient.Magnitude), 2)),
        ];
    }

    public double Miss(int index, Interval range) => _model.IsSector(index)
        ? _values[index].Magnitude * Sketch.AngleFrom(range, _values[index])
        : range.Distance(_values[index].Real);

    public bool IsIn(Ranges ranges) => FirstMissed(ranges) < 0;

    public void RequireIn(Ranges ranges, string step)
    {
        if (FirstMissed(ranges) is >= 0 and int index)
        {
            string kind = index < _model.SquareRange(0) ? "a real variable"
                : index < _model.SectorRange(0) ? "a squared magnitude"
                : _model.IsSector(index) ? "a sector" : "a flow";
            double miss = Miss(index, ranges[index]);
            Require.That(false, $"After {step}, range {index} of {kind} is {ranges[index]}, and misses the point by {miss}.");
        }
    }

    /// <summary>The ranges of a node that holds the point: some are narrowed around it, often right up to it.</summary>
    public Ranges Narrow(Draw draw, Ranges initial, double share)
    {
        var ranges = initial.Clone();
        foreach (int index in Enumerable.Range(0, ranges.Count).Where(_ => draw.Chance(share)))
        {
            var range = ranges[index];
            double value = _model.IsSector(index)
                ? range.Middle + Math.IEEERemainder(_values[index].Phase - range.Middle, Math.Tau)
                : _values[index].Real;
            var near = draw.Around(value, range.Width * draw.OneOf(0.5, 0.05));
            double rounding = 1e-13 * _sizes[index];
            var narrowed = range.Intersect(new(near.Lower - rounding, near.Upper + rounding));
            ranges[index] = _model.Integers.Contains(index) ? Interval.Exactly(value) : narrowed.IsEmpty ? range : narrowed;
        }

        return ranges;
    }

    private int FirstMissed(Ranges ranges) =>
        Enumerable.Range(0, ranges.Count).FirstOrDefault(
            index => !(Miss(index, ranges[index]) <= _tolerance * _sizes[index]), -1);
}

using System.Numerics;
using Cqcqp.Conic.ActiveSet;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.LeastNorm;

/// <summary>
/// Bounds a node by the nearest point in its sectors' hulls, and narrows the arcs by the ball around that point.
/// </summary>
internal sealed class LeastNormNodeSolver(LeastNormFormulation formulation) : INodeSolver
{
    /// <summary>A half-plane that is violated by less than this share of the point's norm counts as met.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Without a better limit, points this many times as costly as the hardest form alone are only bounded.</summary>
    private const double Horizon = 1e6;

    /// <summary>Narrowing goes on while it takes at least this share off the gap.</summary>
    private const double LeastProgress = 0.05;

    /// <summary>A split of an arc of over half a turn gains nothing until one of its halves is split again.</summary>
    private const double WideShare = 0.7;

    /// <summary>Active sides can give way, so no form counts as having less than this share of its norm free to move.</summary>
    private const double LeastFreedom = 0.05;

    private const int Starts = 50, StepsFromStart = 12;

    /// <summary>More than the rounding of an angle from an arc cosine near one, by which arcs are widened.</summary>
    private const double AngleMargin = 1e-7;

    private readonly Ring[] _rings = formulation.Rings;
    private readonly double _tolerance = Tolerance * Math.Sqrt(formulation.LeastSquare);
    private readonly NearestPoint _engine = new(formulation.Dimension);
    private readonly SectorHull[] _hulls = new SectorHull[formulation.Rings.Length];
    private readonly Complex[] _values = new Complex[formulation.Rings.Length];
    private readonly double[] _normal = new double[formulation.Dimension];

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        double ofCutoff = formulation.SquareFor(request.Cutoff);
        double limit = Math.Min(ofCutoff, Math.Min(formulation.MostSquare, Horizon * formulation.LeastSquare));
        if (request is { Depth: 0, Round: 0 })
        {
            return new(request.KnownBound) { NeedsAnotherRound = true, Points = SearchLocally(request.Seed, token) };
        }

        if (ofCutoff <= 0)
        {
            return new(request.Cutoff);
        }

        var ranges = request.Ranges;
        _engine.Reset();
        for (int index = 0; index < _rings.Length; index++)
        {
            _hulls[index] = new(_rings[index].Magnitudes(limit), ranges[index]);
        }

        bool narrows = limit == ofCutoff && !formulation.Options.Omitted.HasFlag(Techniques.BallNarrowing);
        double bound = double.NegativeInfinity;
        bool isNarrower = false;
        while (true)
        {
            bool isWithin = Project(limit, token);
            double before = bound;
            bound = _engine.Bound(limit) is var proven && proven > bound ? proven : bound;
            bool isRising = bound < limit && bound - before > LeastProgress * (limit - bound);
            var outcome = isWithin && narrows && isRising ? Narrow(ranges, Math.Sqrt(limit - bound), limit) : Narrowing.None;
            isNarrower |= outcome != Narrowing.None;
            if (bound >= limit || outcome == Narrowing.Empty)
            {
                return new(limit == formulation.MostSquare ? double.PositiveInfinity
                    : limit == ofCutoff ? request.Cutoff : formulation.LeastCost(limit));
            }

            if (outcome == Narrowing.None)
            {
                return Conclude(request, bound) with { UsedCutoff = isNarrower };
            }
        }
    }

    private static double Square(Complex y) => (y.Real * y.Real) + (y.Imaginary * y.Imaginary);

    /// <summary>Adds the most violated side until none is left. False if the point has passed the limit.</summary>
    private bool Project(double limit, CancellationToken token)
    {
        for (int step = 0; ; step++)
        {
            var worst = (Ring: -1, Side: default(HalfPlane), Distance: _tolerance);
            for (int index = 0; index < _rings.Length; index++)
            {
                var side = _hulls[index].Separate(_values[index] = _rings[index].At(_engine.Point));
                double distance = side.Violation / _rings[index].Norm;
                worst = distance > worst.Distance ? (index, side, distance) : worst;
            }

            // Tangents to a rim never run out.
            if (worst.Ring < 0 || step > 20 * formulation.Dimension || token.IsCancellationRequested)
            {
                return true;
            }

            _rings[worst.Ring].WriteNormal(worst.Side.Direction, _normal);
            if (!_engine.Add(_normal, worst.Side.Level, limit))
            {
                return false;
            }
        }
    }

    /// <summary>
    /// Every point under the limit lies in a ball around the engine's, so each form lies in a disc. The part of that disc outside
    /// the ring's hole spans only some phases.
    /// </summary>
    private Narrowing Narrow(Ranges ranges, double radius, double limit)
    {
        var outcome = Narrowing.None;
        for (int index = 0; index < _rings.Length; index++)
        {
            var centre = _rings[index].At(_engine.Point);
            double reach = _rings[index].Norm * (radius + (Tolerance * Math.Sqrt(limit)));
            double distance = Math.Sqrt(Square(centre));
            double least = _hulls[index].Magnitudes.Lower;
            double widest = Math.Max(least, Math.Sqrt(Math.Max(0, (distance - reach) * (distance + reach))));
            double cosine = ((widest * widest) + ((distance - reach) * (distance + reach))) / (2 * widest * distance);
            if (distance + reach < least)
            {
                return Narrowing.Empty;
            }

            // An arc of over half a turn gives no side.
            if (least > 0 && cosine is > 0 and < double.PositiveInfinity)
            {
                double half = Math.Acos(Math.Min(1, cosine)) + AngleMargin;
                var arc = Arcs.Intersect(ranges[index], new(centre.Phase - half, centre.Phase + half));
                if (arc.IsEmpty)
                {
                    return Narrowing.Empty;
                }

                if (arc.Width < (1 - LeastProgress) * ranges[index].Width)
                {
                    (ranges[index], _hulls[index], outcome) = (arc, new(_hulls[index].Magnitudes, arc), Narrowing.Some);
                }
            }
        }

        return outcome;
    }

    /// <summary>Splits the arc of the form that has furthest to go to its ring's sector, for the freedom that it has.</summary>
    private NodeSolution Conclude(NodeRequest request, double bound)
    {
        var worst = (Ring: -1, Score: 0.0);
        for (int index = 0; index < _rings.Length; index++)
        {
            var arc = request.Ranges[index];
            double magnitude = Math.Sqrt(Square(_values[index]));
            double outside = _hulls[index].IsNarrow || Arc.IsCircle(arc) ? 0 : magnitude * Arc.Distance(arc, _values[index]);
            double distance = Math.Max(_hulls[index].Magnitudes.Lower - magnitude, outside) / _rings[index].Norm;
            if (distance > _tolerance && arc.Width > AngleMargin)
            {
                double score =
                    distance * (_hulls[index].IsNarrow ? 1 : WideShare) / Math.Sqrt(LeastFreedom + Freedom(_rings[index]));
                worst = score > worst.Score ? (index, score) : worst;
            }
        }

        var (factor, cost) = ScaledUp();
        return new(formulation.LeastCost(bound))
        {
            Points = cost < request.Cutoff || worst.Ring < 0 ? [formulation.PointAt(_engine.Point, factor)] : [],
            Candidates = worst.Ring < 0 ? [] : [Split(worst.Ring, request.Ranges[worst.Ring])],
        };
    }

    /// <summary>The share of a form that the active sides do not hold.</summary>
    private double Freedom(Ring ring)
    {
        ring.WriteNormal(Complex.One, _normal);
        double spanned = _engine.SpannedSquare(_normal);
        ring.WriteNormal(Complex.ImaginaryOne, _normal);
        return Math.Max(0, 1 - ((spanned + _engine.SpannedSquare(_normal)) / (2 * ring.Norm * ring.Norm)));
    }

    /// <summary>A whole circle is cut across the form's value, which one half then leaves out.</summary>
    private BranchCandidate Split(int ring, Interval arc)
    {
        var (phase, half) = (_values[ring].Phase + (Math.PI / 2), Math.PI + SectorHull.Overlap);
        return Arc.IsCircle(arc)
            ? new(ring, new(phase - half, phase), new(phase, phase + half)) { Score = 1 }
            : new(ring, new(arc.Lower, arc.Middle), new(arc.Middle, arc.Upper)) { Score = 1 };
    }

    /// <summary>The factor that takes the engine's point out of every ring's hole, and the cost there.</summary>
    private (double Factor, double Cost) ScaledUp()
    {
        double square = 1;
        for (int index = 0; index < _rings.Length; index++)
        {
            double has = Square(_values[index]);
            square = _rings[index].Squares.Lower > square * has ? _rings[index].Squares.Lower / has : square;
        }

        double cost = formulation.Constant + (square * Vectors.Dot<double>(_engine.Point, _engine.Point));
        return double.IsFinite(cost) ? (Math.Sqrt(square), cost) : (1, double.PositiveInfinity);
    }

    /// <summary>From random phases, takes the nearest point beyond the tangents at the present phases, again and again.</summary>
    private Complex[][] SearchLocally(int seed, CancellationToken token)
    {
        var random = new Random(seed);
        (Complex[][] Points, double Cost) best = ([], double.PositiveInfinity);

        for (int start = 0; start < Starts && !token.IsCancellationRequested; start++)
        {
            double[] z = [.. Enumerable.Range(0, formulation.Dimension).Select(_ => random.NextDouble() - 0.5)];
            for (int step = 0; step < StepsFromStart; step++)
            {
                _engine.Reset();
                for (int index = 0; index < _rings.Length; index++)
                {
                    _hulls[index] = SectorHull.BeyondTangent(_rings[index].Magnitudes(0), _rings[index].At(z).Phase);
                }

                if (!Project(Horizon * formulation.LeastSquare, token))
                {
                    break;
                }

                _engine.Point.CopyTo(z, 0);
                var (factor, cost) = ScaledUp();
                best = cost < best.Cost ? ([formulation.PointAt(z, factor)], cost) : best;
            }
        }

        return best.Points;
    }

    private enum Narrowing
    {
        None,
        Some,
        Empty,
    }
}

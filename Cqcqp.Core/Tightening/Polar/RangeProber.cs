using Cqcqp.Conic;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>What all probes of one round share. Immutable.</summary>
internal sealed record ProbeSetting(RelaxedPoint Relaxed, CutSet Cuts, double Cutoff, Audit? Audit);

/// <summary>A relaxation with its cutoff, ready for any number of probes on any thread.</summary>
/// <param name="Problem">The rows.</param>
/// <param name="Ranges">The ranges from which they were written.</param>
/// <param name="Centre">Their analytic centre, from which probes need half the iterations; empty if it was not found.</param>
/// <param name="IsEmpty">Whether it is proven that no point is left.</param>
/// <param name="Iterations">Temporary.</param>
internal sealed record ProbeProblem(LiftedProblem Problem, Ranges Ranges, ReadOnlyMemory<double> Centre, bool IsEmpty, int Iterations);

/// <summary>The proven range of one quantity.</summary>
internal readonly record struct ProbeResult(Interval Range, int Iterations);

/// <summary>Minimises and maximises one quantity over the relaxation and the cutoff, on one thread.</summary>
internal sealed class RangeProber
{
    // Shares of the distance from the relaxed value to the range's end.
    private static double Accuracy => Knob.Get("PACC", 0.1);
    private static double SmallestGain => Knob.Get("PGAIN", 0.1);
    private static double Nearest => Knob.Get("PNEAR", 0.05);

    private readonly PolarFormulation _formulation;
    private readonly PolarModel _model;
    private readonly LiftedProgram _program;
    private readonly RelaxationWriter _writer;
    private readonly ConicSolver _solver = new();
    private ReadOnlyMemory<double> _centre;
    private int _iterations;

    public RangeProber(PolarFormulation formulation)
    {
        _formulation = formulation;
        _model = formulation.Model;
        _program = new LiftedProgram(formulation);
        _writer = new RelaxationWriter(formulation, _program);
    }

    public ProbeProblem Prepare(ProbeSetting round, Ranges ranges, Neighbourhood region, double[] start, CancellationToken token)
    {
        var problem = Write(round, ranges, region);
        var options = problem.Options with { Start = Array.ConvertAll(problem.Columns, column => start[column]), IterationLimit = 40 };
        var centre = _solver.Centre(problem.Problem, options, token);
        bool isEmpty = centre.Status == ConicStatus.Infeasible && double.IsPositiveInfinity(problem.ProvenBound(centre));
        return new(problem, ranges, centre.Status == ConicStatus.Optimal ? centre.Point.AsMemory() : default, isEmpty, centre.Status == ConicStatus.Optimal ? centre.Iterations : 100 + centre.Iterations);
    }

    public ProbeResult Probe(ProbeSetting round, ProbeProblem prepared, int index, CancellationToken token)
    {
        var (problem, ranges, centre, isEmpty, _) = prepared;
        if (isEmpty)
        {
            return new(Intervals.Empty, 0);
        }

        _iterations = 1000 * prepared.Iterations;
        _centre = centre;
        var range = ranges[index];
        double value = Math.Clamp(round.Relaxed.Value(index, range), range.Lower, range.Upper);
        var proven = _model.IsSector(index)
            ? ProbeSector(problem, index - _model.SectorRange(0), ranges, value, token)
            : ProbeLinear(problem, _formulation.Space.Values[index], range, value, token);
        return new(proven, _iterations);
    }

    private LiftedProblem Write(ProbeSetting round, Ranges ranges, Neighbourhood region)
    {
        var pattern = round.Relaxed.Pattern;
        _program.Begin(pattern, region.IsInside, round.Audit);
        _writer.Write(ranges, round.Cuts, pattern);
        if (double.IsFinite(round.Cutoff))
        {
            var (row, limit) = region.IsInside is null ? (_formulation.Space.Cost, round.Cutoff) : region.CostShare(round.Relaxed, round.Cutoff);
            double scale = 1 / Math.Max(row.Size, 1e-300);
            if (double.IsFinite(limit))
            {
                _program.Plus(-scale, row).Plus(scale * limit).IsNonnegative();
            }
        }

        return _program.Finish(pattern, ranges, region.Blocks);
    }

    private Interval ProbeLinear(LiftedProblem problem, LiftedRow row, Interval range, double value, CancellationToken token)
    {
        double rounding = Intervals.Rounding * row.Size;
        double lower = Minimize(problem, problem.CostsOf(1, row), range, value, token) - rounding;
        if (lower > range.Upper)
        {
            return Intervals.Empty;
        }

        return new(lower, rounding - Minimize(problem, problem.CostsOf(-1, row), range.Times(-1), -value, token));
    }

    private Interval ProbeSector(LiftedProblem problem, int pair, Ranges ranges, double phase, CancellationToken token)
    {
        var (first, second, sector) = _model.Bounds(pair, ranges);
        var (real, imaginary) = _formulation.Space.Pairs[pair];
        var magnitude = first.Times(second);
        var (sine, cosine) = Math.SinCos(phase);
        double rounding = Intervals.Rounding * (real.Size + imaginary.Size);

        // The least cosine of the angle between Y and a direction, from the least projection of Y on it.
        double LeastCosine(double x, double y, double known, double value)
        {
            var range = new Interval(known * (known < 0 ? magnitude.Lower : magnitude.Upper), Math.Min(1, sector.Width + known) * magnitude.Upper);
            double least = Minimize(problem, problem.CostsOf(x, real, y, imaginary), range, value, token) - rounding;
            return Math.Max(known, (least / (least < 0 ? magnitude.Lower : magnitude.Upper)) - Intervals.Rounding);
        }

        if (!(magnitude.Lower > 0))
        {
            return sector;
        }

        if (Math.Max(phase - sector.Lower, sector.Upper - phase) > Math.PI / 2)
        {
            double least = LeastCosine(cosine, sine, -1, magnitude.Lower);
            return least > 1 ? Intervals.Empty : least <= -1 ? Arc.Circle : new Interval(phase - Math.Acos(least), phase + Math.Acos(least)).Widen(1);
        }

        double below = LeastCosine(-sine, cosine, Math.Sin(sector.Lower - phase), 0);
        double above = LeastCosine(sine, -cosine, Math.Sin(phase - sector.Upper), 0);
        return Math.Max(below, above) > 1 ? Intervals.Empty : new Interval(phase + Math.Asin(below), phase - Math.Asin(above)).Widen(1e6);
    }

    /// <summary>A proven lower bound of a quantity that is known to lie in a range, and has about the given value.</summary>
    private double Minimize(LiftedProblem problem, double[] costs, Interval range, double value, CancellationToken token)
    {
        double distance = value - range.Lower;
        if (distance <= Nearest * range.Width || token.IsCancellationRequested)
        {
            return double.NegativeInfinity;
        }

        var options = problem.Options with
        {
            Costs = costs,
            Start = _centre,
            Cutoff = range.Upper + (0.1 * range.Width),
            UsefulBound = range.Lower + (SmallestGain * distance),
            IterationLimit = 50,
            Monitor = (in ConicProgress progress, ReadOnlySpan<double> _) =>
                progress.PrimalResidual < 1e-5 && Math.Abs(progress.Objective - progress.Bound) < Accuracy * Math.Max(value - progress.Bound, 0.05 * distance),
        };
        var result = _solver.Solve(problem.Problem, options, token);
        _iterations += result.Iterations;
        return problem.ProvenBound(result);
    }
}

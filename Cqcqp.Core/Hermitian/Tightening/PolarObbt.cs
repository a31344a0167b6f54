using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>One job of a round.</summary>
/// <param name="Target">The range.</param>
/// <param name="Side">One of its ends or, for null, both.</param>
/// <param name="Value">Its quantity's value in the relaxation that was solved.</param>
internal readonly record struct ObbtJob(ObbtTarget Target, Side? Side, double Value)
{
    public bool Covers(Side side) => Side is null || Side == side;
}

/// <summary>What all jobs of one round share. Nothing in it changes during the round.</summary>
/// <param name="Pattern">The cliques.</param>
/// <param name="Ranges">The ranges from before the round.</param>
/// <param name="Cuts">The cuts.</param>
/// <param name="Cutoff">Points that cost more are of no interest.</param>
/// <param name="Start">By columns, a point from which centres are sought.</param>
internal sealed record ObbtSetting(CliquePattern Pattern, Ranges Ranges, CutSet Cuts, double Cutoff, double[] Start)
{
    public Audit? Audit { get; init; }
}

/// <summary>A relaxation with its cutoff, ready for any number of jobs on any thread.</summary>
/// <param name="Problem">The rows.</param>
/// <param name="Centre">Their analytic centre, from which jobs need half the iterations; empty if it was not found.</param>
/// <param name="IsEmpty">Whether it is proven that no point is left.</param>
internal sealed record ObbtProblem(LiftedProblem Problem, ReadOnlyMemory<double> Centre, bool IsEmpty)
{
    /// <summary>What shows that it is empty, when a proof is written.</summary>
    public Certificate? Refutation { get; init; }
}

/// <summary>For a proof: a lower bound on a linear quantity times ±1, or on a pair's product projected on a direction.</summary>
internal readonly record struct ObbtFinding(Complex Direction, Certificate Certificate);

/// <summary>OBBT: minimises and maximises one quantity over the relaxation and the cutoff, on one thread.</summary>
internal sealed class PolarObbt
{
    // A solve stops when it is this accurate, or cannot gain this much, as shares of the way from the value to the end.
    private const double Accuracy = 0.1;
    private const double SmallestGain = 0.1;

    // An end this near to the relaxed value, as a share of the width, has nothing to give.
    private const double Touching = 0.05;

    // The share of its gain that a bound may lose to shorter multipliers in a proof.
    private const double GivenUp = 0.1;

    private const double NearlyFeasible = 1e-5;
    private const int IterationLimit = 50;

    private readonly HermitianFormulation _formulation;
    private readonly PolarModel _model;
    private readonly LiftedProgram _program;
    private readonly RelaxationWriter _writer;
    private readonly ConicSolver _solver;
    private readonly ConicProblemBuilder _builder = new();

    public PolarObbt(HermitianFormulation formulation, ConicSolver solver)
    {
        _solver = solver;
        _formulation = formulation;
        _model = formulation.Model;
        _program = new LiftedProgram(formulation);
        _writer = new RelaxationWriter(formulation, _program);
    }

    /// <summary>When a proof is written, what the last call of <see cref="Prove"/> rests on.</summary>
    public List<ObbtFinding> Findings { get; private set; } = [];

    /// <summary>The whole relaxation, with the cutoff as its last inequality if that is finite.</summary>
    public LiftedProblem Write(ObbtSetting setting)
    {
        _program.Begin(setting.Pattern, setting.Audit);
        _writer.Write(setting.Ranges, setting.Cuts, setting.Pattern);
        var cost = _formulation.Space.Cost;
        double scale = cost.Size > 0 ? 1 / cost.Size : 1;
        var stated = _program.Proof?.Quantities.Setting.Cost ?? default;
        bool hasCutoff = double.IsFinite(scale * setting.Cutoff);
        if (hasCutoff)
        {
            _program.ProvenAs(new(stated with { Factor = -scale * stated.Factor }));
            _program.Plus(-scale, cost).Plus(scale * setting.Cutoff).IsNonnegative();
        }

        return _program.Finish(setting.Ranges) with { HasCutoff = hasCutoff };
    }

    /// <summary>The part of the relaxation on some variables, with its share of the cutoff.</summary>
    public LiftedProblem Slice(ProblemSlicer slicer, HashSet<int> inside, LiftedRow? share) =>
        slicer.Slice(inside, share, _builder);

    /// <summary>Finds a problem's centre, from a start that is given by columns.</summary>
    public ObbtProblem Prepare(LiftedProblem problem, double[] start, int threads, CancellationToken token)
    {
        var options = problem.Options with
        {
            Start = Array.ConvertAll(problem.Columns, column => column < start.Length ? start[column] : double.NaN),
            IterationLimit = IterationLimit,
            Threads = threads,
        };
        var centre = _solver.Centre(problem.Problem, options, token);
        bool isEmpty = centre.Status == ConicStatus.Infeasible && double.IsPositiveInfinity(problem.ProvenBound(centre));
        var refutation = isEmpty ? problem.Proof?.Certify(centre, [], 0) : null;
        isEmpty &= refutation is null || double.IsPositiveInfinity(refutation.Bound);

        // In a thin set the search for the centre may stall. Where it got to is still a better start than none.
        var point =
            centre.Status == ConicStatus.Optimal || centre.PrimalResidual < NearlyFeasible ? centre.Point.AsMemory() : default;
        return new(problem, point, isEmpty) { Refutation = refutation };
    }

    /// <summary>A range that is proven for every point below the cutoff; it may be empty.</summary>
    public Interval Prove(ObbtSetting setting, ObbtProblem prepared, ObbtJob job, CancellationToken token)
    {
        Findings = [];
        int index = job.Target.Range;
        var range = setting.Ranges[index];
        return prepared.IsEmpty ? Intervals.Empty
            : !prepared.Problem.Has(_formulation.Space.Values[index]) ? Interval.All
            : _model.IsSector(index) ? ProveSector(prepared, index - _model.SectorRange(0), setting.Ranges, job, token)
            : ProveLinear(prepared, _formulation.Space.Values[index], range, job, token);
    }

    private Interval ProveLinear(ObbtProblem prepared, LiftedRow row, Interval range, ObbtJob job, CancellationToken token)
    {
        double value = job.Value;
        double Least(Side end, int sign) => job.Covers(end)
            ? Minimize(prepared, sign, prepared.Problem.CostsOf(sign, row), row.Allowance, range.Times(sign), sign * value, token)
            : double.NegativeInfinity;
        double lower = Least(Side.Lower, 1);
        return lower > range.Upper ? Intervals.Empty : new(lower, -Least(Side.Upper, -1));
    }

    private Interval ProveSector(ObbtProblem prepared, int pair, Ranges ranges, ObbtJob job, CancellationToken token)
    {
        double phase = job.Value;
        var (first, second, sector) = _model.Bounds(pair, ranges);
        var (real, imaginary) = _formulation.Space.Pairs[pair];
        var magnitude = first.Times(second);
        var (sine, cosine) = Math.SinCos(phase);

        // The least cosine of the angle between Y and a direction, from the least projection of Y on it.
        double LeastCosine(double x, double y, double known, double value)
        {
            var range = new Interval(known * magnitude.Lower, Math.Min(1, sector.Width + known) * magnitude.Upper);
            double[] costs = prepared.Problem.CostsOf(x, real, y, imaginary);
            double least = Minimize(prepared, new(x, y), costs, real.Allowance + imaginary.Allowance, range, value, token);
            return Math.Max(known, least / (least < 0 ? magnitude.Lower : magnitude.Upper)) - Rounded.Chain;
        }

        // A neighbourhood is grown from Im Y, which elimination may have left with fewer terms than Re Y.
        if (!(magnitude.Lower > 0) || !prepared.Problem.Has(real))
        {
            return sector;
        }

        // The sine tells angles apart only within a quarter turn, so a wider sector is first narrowed by the cosine.
        if (Math.Max(phase - sector.Lower, sector.Upper - phase) > Math.PI / 2)
        {
            double least = job.Covers(Side.Lower) ? LeastCosine(cosine, sine, -1, magnitude.Lower) : -1;
            return least > 1 ? Intervals.Empty
                : least <= -1 ? Interval.All
                : new Interval(phase - Math.Acos(least), phase + Math.Acos(least)).Widen(Math.PI);
        }

        double below = job.Covers(Side.Lower) ? Math.Max(-1, LeastCosine(-sine, cosine, Math.Sin(sector.Lower - phase), 0)) : -1;
        double above = job.Covers(Side.Upper) ? Math.Max(-1, LeastCosine(sine, -cosine, Math.Sin(phase - sector.Upper), 0)) : -1;
        return Math.Max(below, above) > 1
            ? Intervals.Empty
            : new Interval(phase + Math.Asin(below) - 1e-8, phase - Math.Asin(above) + 1e-8);
    }

    /// <summary>A proven lower bound of a quantity that is known to lie in a range, and has about the given value.</summary>
    private double Minimize(
        ObbtProblem prepared,
        Complex direction,
        double[] costs,
        double allowance,
        Interval range,
        double value,
        CancellationToken token)
    {
        double distance = value - range.Lower;
        if (!(distance > Touching * range.Width) || token.IsCancellationRequested)
        {
            return double.NegativeInfinity;
        }

        bool IsAccurate(in ConicProgress progress, ReadOnlySpan<double> point) => progress.PrimalResidual < NearlyFeasible
            && Math.Abs(progress.Objective - progress.Bound) < Accuracy * Math.Max(value - progress.Bound, Touching * distance);
        var options = prepared.Problem.Options with
        {
            Costs = costs,
            Start = prepared.Centre,
            Cutoff = range.Upper + (0.1 * range.Width),
            UsefulBound = range.Lower + (SmallestGain * distance),
            IterationLimit = IterationLimit,
            Monitor = IsAccurate,
            IsOneOfMany = true,
        };
        var result = _solver.Solve(prepared.Problem.Problem, options, token);
        double gain = result.SafeBound - range.Lower;
        var certificate = gain > 0 ? prepared.Problem.Proof?.Certify(result, costs, GivenUp * gain) : null;
        double bound = (certificate?.Bound ?? prepared.Problem.ProvenBound(result)) - allowance;
        bound += _formulation.Fault.At(FaultSite.Obbt) * range.Width;
        if (certificate is not null && bound > range.Lower)
        {
            Findings.Add(new(direction, certificate with { Bound = bound }));
        }

        return bound;
    }
}

using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Terminal;
using Cqcqp.Conic;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Problems;

/// <summary>A semidefinite program in SDPA's primal form, which goes straight to the conic solver.</summary>
internal sealed class SdpaProblem(string path, ConicProblem conic) : Problem(path)
{
    private const double Tolerance = 1e-7;
    private const double FinestTolerance = 1e-12;

    /// <summary>
    /// The dual residual is charged as if the optimum lay this many times as far out as the point that was found.
    /// </summary>
    private const double ResidualMargin = 2;

    public ConicProblem Conic { get; } = conic;

    public override IReadOnlyList<string> Notes => [];

    public override string Size =>
        $"{Show.Count(VariableCount, "variable")}, {Show.Count(Conic.BlockCount, "semidefinite block")}, "
        + Show.Count(Conic.InequalityCount, "inequality", "inequalities");

    public override Sense Sense => Sense.Minimize;

    public override int VariableCount => Conic.VariableCount;

    public static SdpaProblem Read(string path)
    {
        try
        {
            return new(path, SdpaFile.Parse(InputFile.ReadText(path), path));
        }
        catch (SdpaFormatException error)
        {
            throw new RefusalException(error.Message);
        }
    }

    public override string VariableName(int index) => "x" + (index + 1).ToString(CultureInfo.InvariantCulture);

    public override bool IsComplex(int index) => false;

    public override SolveResult Solve(Verb verb, SolveOptions options, IProgress<SolveProgress>? progress, CancellationToken stop)
    {
        bool needsSearch = (options.CheckpointPath ?? options.ResumePath ?? options.ProofPath) is not null
            || (options.Start ?? options.AuditPoint) is not null;
        if (verb == Verb.Local || needsSearch)
        {
            throw new InputFileException(
                Path,
                null,
                "An SDPA file goes straight to the conic solver, with no local solve, start, audit or checkpoint, and no proof.");
        }

        long started = Stopwatch.GetTimestamp();
        double tolerance = Math.Clamp(options.Gap, FinestTolerance, Tolerance);
        var history = new List<SolveProgress>();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(options.TimeLimit ?? Timeout.InfiniteTimeSpan);
        var settings = new ConicOptions
        {
            Tolerance = tolerance,
            AcceptableGap = options.Gap,
            Threads = options.Threads,
            Monitor = (in ConicProgress iterate, ReadOnlySpan<double> _) =>
            {
                double? primal = IfFeasible(iterate.Objective, iterate.PrimalResidual);
                history.Add(new SolveProgress
                {
                    Phase = SolvePhase.Root,
                    Elapsed = Stopwatch.GetElapsedTime(started),
                    Objective = primal,
                    Bound = AtMost(IfFeasible(iterate.DualObjective, iterate.DualResidual), primal),
                });
                progress?.Report(history[^1]);
                return false;
            },
        };
        var solved = new ConicSolver().Solve(Conic, settings, limit.Token);
        bool isCertificate = solved.Status is ConicStatus.Infeasible or ConicStatus.Unbounded;
        double? objective = isCertificate ? null : IfFeasible(solved.Objective, solved.PrimalResidual);
        double? bound = isCertificate ? null : AtMost(IfFeasible(ChargedDual(solved), solved.DualResidual), objective);
        bool isClosed = objective is double value && bound is double least
            && Math.Abs(value - least) <= Math.Max(options.Gap * Math.Abs(value), options.AbsoluteGap);
        var elapsed = Stopwatch.GetElapsedTime(started);
        return new SolveResult
        {
            Status = solved.Status switch
            {
                ConicStatus.Infeasible => SolveStatus.Infeasible,
                ConicStatus.Unbounded => SolveStatus.Unbounded,
                ConicStatus.Cancelled => stop.IsCancellationRequested ? SolveStatus.Interrupted : SolveStatus.TimeLimit,
                _ => isClosed ? SolveStatus.Optimal : SolveStatus.Stalled,
            },
            Objective = objective,
            Bound = bound,
            RootBound = bound,
            Point = isCertificate ? null : ToComplex(solved.Point.AsSpan()),
            MaxViolation = isCertificate ? null : solved.PrimalResidual,
            TotalTime = elapsed,
            RelaxationTime = elapsed,
            History = history,
        };

        double? IfFeasible(double value, double residual) => residual <= tolerance && double.IsFinite(value) ? value : null;
    }

    public override PointCheck Check(Complex[] point) => SdpaCheck.Of(Conic, point);

    /// <summary>
    /// Every feasible x has cᵀx ≥ −hᵀz + rᵀx, where r = c − Fᵀz. Where the optimum is approached only as x grows, a tiny r is
    /// worth more than the gap, and the dual value alone passes the optimum.
    /// </summary>
    private double ChargedDual(ConicResult solved)
    {
        double[] adjoint = new double[VariableCount];
        Conic.MultiplyTransposed(solved.Multipliers, adjoint);
        double worth = solved.Point.Select((value, index) => (Conic.Costs[index] - adjoint[index]) * value).Sum();
        return solved.DualObjective - (ResidualMargin * Math.Abs(worth));
    }

    private static double? AtMost(double? bound, double? objective) => bound > objective ? objective : bound;

    private static Complex[] ToComplex(ReadOnlySpan<double> values)
    {
        var point = new Complex[values.Length];
        for (int index = 0; index < point.Length; index++)
        {
            point[index] = values[index];
        }

        return point;
    }
}

using System.Diagnostics;
using Cqcqp.Checker;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats;

namespace Cqcqp.Cli.Commands;

/// <summary>The part of <c>check</c> that runs the independent checker, and holds what it proves against the result.</summary>
/// <param name="Fault">Why the result is not established, or null if it is.</param>
/// <param name="Verdict">What is established, in a sentence.</param>
/// <param name="Rows">Lines for the table of figures.</param>
internal sealed record ProofCheck(string? Fault, string Verdict, string Rows)
{
    public static ProofCheck Run(string path, Problem problem, StoredResult stored, Request request, Host host)
    {
        var model = (problem as ModelProblem)?.Model
            ?? throw new InputFileException(problem.Path, null, "An SDPA file has no proof.");
        long started = Stopwatch.GetTimestamp();
        try
        {
            using var file = Open(path);
            using var progress = request.IsQuiet ? null : new ProofProgress(host.Error);
            var proven = ProofChecker.Check(file, Solver.EncodeForProof(model), progress, host.Stop);
            string rows = $"  bound       {Show.Number(proven.Bound)}\n"
                + $"  proof       {Show.Count(proven.Steps, "step")} in {Show.Count(proven.Cases, "case")}, "
                + $"checked in {Show.Seconds(Stopwatch.GetElapsedTime(started).TotalSeconds)}\n";
            return new(Shortfall(proven, stored), Describe(proven), rows);
        }
        catch (ProofException error) when (error.Fault is ProofFault.Invalid or ProofFault.OtherModel)
        {
            return new(error.Message, "", "");
        }
        catch (Exception error) when (error is ProofException or IOException or UnauthorizedAccessException)
        {
            string cause = error is ProofException ? error.Message : $"The file cannot be read: {error.Message}";
            throw new InputFileException(path, null, cause);
        }
    }

    private static FileStream Open(string path) =>
        Directory.Exists(path) ? throw new InputFileException(path, null, "This is a folder, and not a proof.")
        : Outputs.IsStream(path) ? throw new InputFileException(path, null, "A proof must be an ordinary file.")
        : !File.Exists(path) ? throw new InputFileException(path, null, "There is no such file.")
        : File.OpenRead(path);

    private static string Describe(ProvenBound proven) =>
        proven.IsInfeasible ? "The proof shows that no point satisfies the model exactly."
        : double.IsInfinity(proven.Bound) ? "The proof claims no bound, and nor does the result."
        : "The proof shows that no point which satisfies the model exactly has an objective "
            + $"{(proven.Maximizes ? "above" : "below")} {Show.Number(proven.Bound)}.";

    private static string? Shortfall(ProvenBound proven, StoredResult stored)
    {
        string reached = double.IsInfinity(proven.Bound) ? "no bound" : $"only the bound {Show.Exact(proven.Bound)}";
        if (stored.Status == Show.Name(SolveStatus.Infeasible))
        {
            return proven.IsInfeasible ? null : $"The result says infeasible, but the proof establishes {reached}.";
        }

        if (stored.Bound is double bound && !proven.Implies(bound))
        {
            return $"The result states the bound {Show.Exact(bound)}, but the proof establishes {reached}.";
        }

        // For a relaxation, optimal says nothing of a gap.
        var defaults = new SolveOptions();
        double allowed = Math.Abs(stored.Objective ?? 0) * (stored.Option("gap") ?? defaults.Gap);
        bool isClosed = (proven.Maximizes ? -1 : 1) * (stored.Objective - stored.Bound)
            <= Math.Max(allowed, stored.Option("absGap") ?? defaults.AbsoluteGap);
        return stored.Status == Show.Name(SolveStatus.Optimal) && stored.Command != "relax" && !(isClosed && stored.HasPoint)
            ? "The result says optimal, but has no point that is within its gap of a bound."
            : null;
    }
}

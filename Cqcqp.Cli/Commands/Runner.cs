using System.Diagnostics;
using System.Numerics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Commands;

/// <summary>Takes one problem through the solver, with its notes and progress shown.</summary>
internal static class Runner
{
    /// <summary>Without a time limit, the search for a conflict gets this many times the time of the proof.</summary>
    private const double DiagnosisTimeFactor = 5;

    private const double LeastDiagnosisSeconds = 30;

    /// <summary>Solves a problem whose reading began at the timestamp <paramref name="started"/>.</summary>
    public static Run Solve(Problem problem, Request request, Host host, long started)
    {
        ShowNotes(problem.Notes, request, host);
        var options = request.Solver with
        {
            Start = request.StartPath is null ? null : StoredResult.Read(request.StartPath).Point(problem),
            AuditPoint = request.AuditPath is null ? null : AuditPoint(problem, request.AuditPath, request.Solver),
        };
        var reading = Stopwatch.GetElapsedTime(started);
        if (options.TimeLimit is { } limit)
        {
            options = options with { TimeLimit = limit > reading ? limit - reading : TimeSpan.Zero };
        }

        var firstPhase = request.Verb == Verb.Relax || problem is SdpaProblem ? SolvePhase.Root : SolvePhase.Local;
        SolveResult result;
        ProofWriteException? proofError = null;
        try
        {
            using var progress = request.IsQuiet ? null : new ProgressView(host.Error, firstPhase, started);
            result = problem.Solve(request.Verb, options, progress, host.Stop);
        }
        catch (ProofWriteException error) when (error.Result is not null)
        {
            (result, proofError) = (error.Result, error);
        }

        ShowNotes(result.Notes, request, host);
        bool explains = result.Status == SolveStatus.Infeasible && request is { Verb: Verb.Solve, FindsConflict: true };
        var diagnosis = explains ? Diagnose(problem, request.Solver, Stopwatch.GetElapsedTime(started), host) : null;
        return new Run(request, problem, result, reading.TotalSeconds, Stopwatch.GetElapsedTime(started).TotalSeconds)
        {
            Diagnosis = diagnosis,
            Cluster = request.CountCluster?.Invoke(),
            ProofError = proofError,
        };
    }

    public static void ShowNotes(IReadOnlyList<string> notes, Request request, Host host)
    {
        foreach (string note in request.IsQuiet ? [] : notes)
        {
            host.ReportNote(note);
        }
    }

    /// <summary>The verdict is known, so the user should not wait for its cause much longer than for it.</summary>
    private static Diagnosis? Diagnose(Problem problem, SolveOptions options, TimeSpan spent, Host host)
    {
        double allowed = Math.Max(LeastDiagnosisSeconds, DiagnosisTimeFactor * spent.TotalSeconds);
        double left = (options.TimeLimit - spent)?.TotalSeconds ?? allowed;
        return problem.Diagnose(options with { TimeLimit = TimeSpan.FromSeconds(Math.Max(0, left)) }, host.Stop);
    }

    private static Complex[] AuditPoint(Problem problem, string path, SolveOptions options)
    {
        var point = StoredResult.Read(path).Point(problem);
        var check = problem.Check(point);
        return check.MaxViolation <= options.FeasibilityTolerance
            ? point
            : throw new InputFileException(
                path,
                null,
                $"An audit needs a feasible point, but this one misses {UserText.Quote(check.WorstName)} "
                    + $"by {Show.Number(check.MaxViolation, 2)}.");
    }
}

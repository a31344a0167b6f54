using System.Diagnostics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Report;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Commands;

/// <summary><c>solve</c>, <c>relax</c> and <c>local</c>, on one file or several.</summary>
internal sealed class SolveCommand(Request request, Host host)
{
    private readonly Outputs _outputs = new(host);
    private readonly Batch _batch = new(request);
    private int _status = ExitStatus.Done;

    /// <param name="otherInput">A further file that no output may replace.</param>
    public int Run(string? otherInput = null)
    {
        _outputs.Protect(otherInput);
        ReserveOutputs();
        if (request.Files.Count == 1)
        {
            RunOne(request.Files[0]);
        }
        else
        {
            RunSeveral();
        }

        return host.Stop.IsCancellationRequested ? ExitStatus.Interrupted : _status;
    }

    private void ReserveOutputs()
    {
        string? checkpoint = request.Solver.CheckpointPath;
        string? proof = request.Solver.ProofPath;
        if ((request.JsonPath ?? request.CsvPath ?? request.ReportPath ?? request.SolvedCasePath ?? checkpoint ?? proof) is null)
        {
            return;
        }

        request.Files.ForEach(_outputs.Protect);
        _outputs.Protect(request.StartPath);
        _outputs.Protect(request.AuditPath);

        // The checkpoint alone may replace the file that the search resumes from.
        _outputs.Reserve("--checkpoint", checkpoint);
        if (checkpoint is not null && Outputs.IsStream(checkpoint))
        {
            throw new RefusalException("--checkpoint needs an ordinary file.");
        }

        _outputs.Protect(request.Solver.ResumePath);
        _outputs.Reserve("--proof", proof);
        if (proof is not null && Outputs.IsStream(proof))
        {
            throw new RefusalException("--proof needs an ordinary file.");
        }

        _outputs.Reserve("--json", request.JsonPath);
        _outputs.Reserve("--csv", request.CsvPath);
        _outputs.Reserve("--report", request.ReportPath);
        _outputs.Reserve("--solved-case", request.SolvedCasePath);
    }

    private void RunOne(string path)
    {
        if (Solve(path) is not { } run)
        {
            return;
        }

        Save(request.JsonPath, _batch.Json);
        Save(request.CsvPath, _batch.Csv);
        Save(request.ReportPath, () => ReportPage.Render(run));
        if (request.SolvedCasePath is { } casePath)
        {
            Attempt(() => WriteSolvedCase(run, casePath));
        }

        if (request.HasSummary)
        {
            host.Output.Write(Summary.Render(run, host.Output));
        }

        if (run.ProofError is { } error)
        {
            Record(Failure.Of(error, path: null));
        }

        foreach (string finding in run.Result.AuditFindings)
        {
            host.ReportError("audit: " + finding);
            _status = ExitStatus.Failed;
        }
    }

    private void RunSeveral()
    {
        string? jsonFile = request.JsonPath is null || Outputs.IsStream(request.JsonPath) ? null : request.JsonPath;
        string? csvFile = request.CsvPath is null || Outputs.IsStream(request.CsvPath) ? null : request.CsvPath;
        for (int index = 0; index < request.Files.Count; index++)
        {
            string path = request.Files[index];
            if (host.Stop.IsCancellationRequested)
            {
                _batch.AddFailure(path, "skipped", "The run was interrupted before this file.");
                continue;
            }

            if (!request.IsQuiet)
            {
                host.Error.Log(host.Error.Paint(Style.Bold, $"[{index + 1}/{request.Files.Count}] {Show.Text(path)}") + "\n");
            }

            Solve(path);

            // Saved as it grows, so that a batch that is killed keeps the files it finished.
            Save(jsonFile, _batch.Json);
            Save(csvFile, _batch.Csv);
        }

        Save(request.JsonPath, _batch.Json);
        Save(request.CsvPath, _batch.Csv);
        if (request.HasSummary)
        {
            host.Output.Write(_batch.Table(host.Output));
        }
    }

    private Run? Solve(string path)
    {
        try
        {
            long started = Stopwatch.GetTimestamp();
            var problem = Problem.Read(path, request);
            _outputs.ProtectLoaded(problem.LoadedFiles);
            var run = Runner.Solve(problem, request, host, started);
            _batch.Add(run);
            return run;
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error, path);
            Record(failure);
            _batch.AddFailure(path, failure.Status == ExitStatus.Refused ? "refused" : "failed", failure.Message);
            return null;
        }
    }

    private void WriteSolvedCase(Run run, string path)
    {
        if (run.Network is { } network)
        {
            _outputs.WriteText(path, writer => network.WriteCase(writer, path == Request.StandardOutput ? run.FileName : path));
        }
        else
        {
            host.ReportNote($"{path} is not written, as the run found no point.");
        }
    }

    private void Save(string? path, Func<string> render)
    {
        if (path is not null)
        {
            Attempt(() => _outputs.Write(path, render()));
        }
    }

    /// <summary>One output that fails must not cost the others.</summary>
    private void Attempt(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error)
        {
            Record(Failure.Of(error, path: null));
        }
    }

    /// <summary>A fault of the tool outranks a refused file.</summary>
    private void Record(Failure failure)
    {
        int status = failure.Report(host);
        _status = _status == ExitStatus.Failed ? _status : status;
    }
}

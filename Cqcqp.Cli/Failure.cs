using Cqcqp.Cli.Terminal;
using Cqcqp.Formats;

namespace Cqcqp.Cli;

/// <summary>An exception as the user meets it: one line and an exit status.</summary>
internal sealed record Failure(string Message, int Status, Exception Cause)
{
    private const string TraceVariable = "CQCQP_TRACE";

    /// <summary>Sorts an exception into the user's fault or ours. <paramref name="path"/> is the file being worked on.</summary>
    public static Failure Of(Exception error, string? path)
    {
        string place = path is null ? "" : path + ": ";
        return error switch
        {
            AggregateException { InnerException: { } inner } => Of(inner, path),
            RefusalException or InputFileException or CheckpointException => new(error.Message, ExitStatus.Refused, error),
            ModelException or InsufficientMemoryException => new(place + error.Message, ExitStatus.Refused, error),
            OperationCanceledException => new(place + "Interrupted.", ExitStatus.Interrupted, error),
            OutOfMemoryException => new(place + "There is not enough memory.", ExitStatus.Failed, error),
            IOException or UnauthorizedAccessException => new(error.Message, ExitStatus.Failed, error),
            _ => new(
                $"{place}A fault of cqcqp ({error.GetType().Name}: {error.Message}). {TraceVariable}=1 shows where.",
                ExitStatus.Failed,
                error),
        };
    }

    /// <summary>A command's exit status, after one line for its exception if it throws one.</summary>
    public static int Guard(Func<int> command, Host host)
    {
        try
        {
            return command();
        }
        catch (Exception error)
        {
            return Of(error, path: null).Report(host);
        }
    }

    public int Report(Host host)
    {
        host.ReportError(Message);
        if (!string.IsNullOrEmpty(host.Environment(TraceVariable)))
        {
            host.Error.Log(Cause.StackTrace + "\n");
        }

        return Status;
    }
}

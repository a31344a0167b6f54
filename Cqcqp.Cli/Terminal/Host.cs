namespace Cqcqp.Cli.Terminal;

/// <summary>All that a command knows of the process around it, so that tests can run commands side by side.</summary>
internal sealed record Host(Channel Output, Channel Error, Func<string, string?> Environment, CancellationToken Stop)
{
    /// <summary>Runs a program on this process's streams and signals, and returns its exit status.</summary>
    public static int RunOnConsole(Func<Host, int> program)
    {
        using var signals = new StopSignals();
        Func<string, string?> environment = System.Environment.GetEnvironmentVariable;
        var output = Channel.Open(Console.OpenStandardOutput(), Console.IsOutputRedirected, environment);
        var error = Channel.Open(Console.OpenStandardError(), Console.IsErrorRedirected, environment);
        int status = program(new(output, error, environment, signals.Token));
        return status == ExitStatus.Interrupted && signals.WasTerminated ? ExitStatus.Terminated : status;
    }

    public void ReportError(string message) => Error.Log($"{Error.Paint(Style.Red, "error:")} {Show.Text(message)}\n");

    public void ReportNote(string message) => Error.Log($"{Error.Paint(Style.Yellow, "note:")} {Show.Text(message)}\n");
}

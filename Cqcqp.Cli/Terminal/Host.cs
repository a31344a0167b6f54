namespace Cqcqp.Cli.Terminal;

/// <summary>All that a command knows of the process around it, so that tests can run commands side by side.</summary>
internal sealed record Host(Channel Output, Channel Error, Func<string, string?> Environment, CancellationToken Stop)
{
    public void ReportError(string message) => Error.Log($"{Error.Paint(Style.Red, "error:")} {Show.Text(message)}\n");

    public void ReportNote(string message) => Error.Log($"{Error.Paint(Style.Yellow, "note:")} {Show.Text(message)}\n");
}

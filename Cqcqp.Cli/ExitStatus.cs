namespace Cqcqp.Cli;

/// <summary>What the process returns.</summary>
internal static class ExitStatus
{
    public const int Done = 0;

    /// <summary>A failed check or audit, or a fault of the tool.</summary>
    public const int Failed = 1;

    public const int Refused = 2;

    public const int Interrupted = 130;

    public const int Terminated = 143;
}

namespace Cqcqp.Cli;

/// <summary>Bad usage, or a file that cannot be used. The message is all that the user is shown.</summary>
internal sealed class RefusalException(string message) : Exception(message);

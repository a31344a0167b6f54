namespace Cqcqp.Bench.Support;

/// <summary>Bad usage or input. The message is shown as it is, and the exit status is 2.</summary>
internal sealed class BenchException(string message) : Exception(message);

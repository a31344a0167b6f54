namespace Cqcqp;

/// <summary>The proof cannot be written. The message names the file.</summary>
public sealed class ProofWriteException : IOException
{
    internal ProofWriteException(string path, string cause, SolveResult? result, Exception? inner = null)
        : base($"{path}: the proof cannot be written: {cause}", inner) => Result = result;

    /// <summary>
    /// The result of the solve, which holds without its proof; null if the fault showed before the solve began.
    /// </summary>
    public SolveResult? Result { get; }
}

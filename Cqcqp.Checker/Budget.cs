namespace Cqcqp.Checker;

/// <summary>Keeps the time and the memory that a file can cost in proportion, whatever it holds.</summary>
internal sealed class Budget(long fileBytes, CancellationToken token)
{
    // A proof in which each byte stands for more work or memory than this was not written by a solver. The largest of either is
    // that of a dense matrix, whose order n takes a few bytes a row, n² terms and n³ operations.
    private const long OperationsForAnyFile = 1L << 28;
    private const long OperationsPerByte = 1L << 14;
    private const long TermsForAnyFile = 1L << 21;
    private const long TermsPerByte = 64;

    /// <summary>About 4 GB.</summary>
    private const long MostTerms = 1L << 26;

    private readonly long _room = Math.Min(MostTerms, TermsForAnyFile + (TermsPerByte * fileBytes));
    private long _operationsLeft = OperationsForAnyFile + (OperationsPerByte * fileBytes);
    private long _held;

    public void Spend(long operations)
    {
        token.ThrowIfCancellationRequested();
        _operationsLeft -= operations + 1;
        if (_operationsLeft < 0)
        {
            throw new ProofException(ProofFault.TooLarge, "The proof asks for far more work than a file of its size can need.");
        }
    }

    /// <summary>Accounts for terms that are kept, or with a negative count, dropped.</summary>
    public void Hold(long terms)
    {
        _held += terms;
        RequireRoom(0);
    }

    /// <summary>Makes sure that so many terms fit beside those that are kept.</summary>
    public void RequireRoom(long terms)
    {
        if (_held + terms > _room)
        {
            throw new ProofException(ProofFault.TooLarge, $"The proof needs more than {_room} terms in memory at once.");
        }
    }
}

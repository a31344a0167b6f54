using Cqcqp.Checker.Format;

namespace Cqcqp.Checker;

/// <summary>
/// Verifies proof files. It takes no number in a proof on trust, rounds every result outward, and has no tolerance. Calls share
/// nothing, so any number may run at once.
/// </summary>
public static class ProofChecker
{
    /// <summary>Checks every step of a proof, and returns what it establishes.</summary>
    /// <param name="proof">A whole proof file, in a stream that can seek.</param>
    /// <param name="model">The encoded model that it must be about; or null to take the one that it holds.</param>
    /// <param name="progress">Is told from time to time what share of the file is checked.</param>
    /// <param name="cancellationToken">Cancels by an exception.</param>
    /// <exception cref="ProofException">The proof is not accepted.</exception>
    public static ProvenBound Check(
        Stream proof, byte[]? model, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(proof);
        proof.Position = 0;
        using var content = ProofFile.OpenContent(proof);
        var budget = new Budget(proof.Length, cancellationToken);
        var input = new TokenReader(content, budget);
        try
        {
            return CheckContent(input, model, budget, () => progress?.Report((double)proof.Position / proof.Length));
        }
        catch (InvalidDataException)
        {
            throw ProofFile.Damaged("its compressed data are corrupt, or do not match their checksum");
        }
    }

    private static ProvenBound CheckContent(TokenReader input, byte[]? expectedModel, Budget budget, Action showProgress)
    {
        try
        {
            byte[] encoded = input.List(input.Byte);
            if (expectedModel is not null && !encoded.AsSpan().SequenceEqual(expectedModel))
            {
                throw new ProofException(ProofFault.OtherModel, "The proof is about another model.");
            }

            var ledger = new Ledger(budget);
            var model = new ModelReader(new TokenReader(new MemoryStream(encoded), budget), ledger).Read();
            ledger.Suppose(model.Cost, input.End());
            return new Verification(model, ledger).Run(input, showProgress);
        }
        catch (ProofException error) when (error.Fault != ProofFault.Unreadable)
        {
            // Damage shows first as nonsense, and should be reported as what it is.
            input.SkipRest();
            throw;
        }
    }
}

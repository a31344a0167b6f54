namespace Cqcqp.Checker;

/// <summary>Why a proof was not accepted.</summary>
public enum ProofFault
{
    /// <summary>The file is no proof, is damaged or cut short, or has a newer format.</summary>
    Unreadable,

    /// <summary>Checking it would take time or memory out of all proportion.</summary>
    TooLarge,

    /// <summary>It is about another model than the one given.</summary>
    OtherModel,

    /// <summary>A step does not follow, or a case is left open.</summary>
    Invalid,
}

/// <summary>A proof was not accepted. The message says why, in a sentence.</summary>
public sealed class ProofException : Exception
{
    internal ProofException(ProofFault fault, string message)
        : base(message) => Fault = fault;

    /// <summary>The kind of reason.</summary>
    public ProofFault Fault { get; }
}

namespace Cqcqp;

/// <summary>A model cannot be built or solved as stated. The message names the variable or constraint at fault.</summary>
public sealed class ModelException : Exception
{
    internal ModelException(string message)
        : base(message)
    {
    }
}

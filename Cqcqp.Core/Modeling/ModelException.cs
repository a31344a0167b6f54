namespace Cqcqp;

/// <summary>A model cannot be built or solved as stated. The message names the variable or constraint at fault.</summary>
public class ModelException : Exception
{
    /// <summary>Makes the exception from its message.</summary>
    public ModelException(string message)
        : base(message)
    {
    }
}

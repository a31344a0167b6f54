namespace Cqcqp;

/// <summary>
/// A checkpoint cannot be written or read, is damaged, or belongs to another model. The message names the file.
/// </summary>
public sealed class CheckpointException : Exception
{
    internal CheckpointException(string path, string cause, Exception? inner = null)
        : base($"{path}: {cause}", inner)
    {
    }
}

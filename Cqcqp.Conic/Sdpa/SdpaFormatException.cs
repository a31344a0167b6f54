namespace Cqcqp.Conic;

/// <summary>An SDPA file is malformed or past a limit. The message reads "file:line: cause".</summary>
public sealed class SdpaFormatException : FormatException
{
    internal SdpaFormatException(string fileName, int line, string cause)
        : base($"{fileName}:{line}: {cause}")
    {
        FileName = fileName;
        Line = line;
        Cause = cause;
    }

    /// <summary>The name that the file was read under.</summary>
    public string FileName { get; }

    /// <summary>The line at fault, counted from 1.</summary>
    public int Line { get; }

    /// <summary>What is wrong there.</summary>
    public string Cause { get; }
}

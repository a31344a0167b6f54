using System.Globalization;
using Cqcqp.Formats.Files;

namespace Cqcqp.Formats;

/// <summary>A file cannot be read as it stands. The message is one line: <c>file:line: cause</c>.</summary>
public sealed class InputFileException : Exception
{
    internal InputFileException(string fileName, int? line, string cause)
        : base(Locate(fileName, line, cause))
    {
        FileName = fileName;
        Line = line > 0 ? line : null;
        Cause = cause;
    }

    /// <summary>The file, as the caller named it.</summary>
    public string FileName { get; }

    /// <summary>The line, counted from 1, or null when the cause is not on one line.</summary>
    public int? Line { get; }

    /// <summary>What is wrong.</summary>
    public string Cause { get; }

    internal static string Locate(string fileName, int? line, string cause) => UserText.Printable(
        line is null or 0 ? $"{fileName}: {cause}" : string.Create(CultureInfo.InvariantCulture, $"{fileName}:{line}: {cause}"));
}

using System.Text;

namespace Cqcqp.Cli.Terminal;

/// <summary>How a piece of text is set off; the values are the terminal's codes.</summary>
internal enum Style
{
    Plain = 0,
    Bold = 1,
    Dim = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// <summary>Standard output or standard error, with what the other end can show.</summary>
internal sealed class Channel(Stream stream, bool isTerminal = false, bool hasColour = false)
{
    public Stream Stream { get; } = stream;

    /// <summary>Whether a line can be redrawn in place.</summary>
    public bool IsTerminal { get; } = isTerminal;

    public static Channel Open(Stream stream, bool isRedirected, Func<string, string?> environment)
    {
        bool isTerminal = !isRedirected && environment("TERM") != "dumb";

        // The old Windows console prints escape codes as they are; its successor sets WT_SESSION.
        isTerminal &= !OperatingSystem.IsWindows() || environment("WT_SESSION") is not null;
        return new(stream, isTerminal, isTerminal && string.IsNullOrEmpty(environment("NO_COLOR")));
    }

    public string Paint(Style style, string text) => hasColour && style != Style.Plain ? $"\e[{(int)style}m{text}\e[0m" : text;

    public void Write(string text) => Stream.Write(Encoding.UTF8.GetBytes(text));

    public void WriteLine(string line) => Write(line + "\n");

    /// <summary>Writes what may be lost: a closed terminal or a log on a full disk is no reason to give up a search.</summary>
    public void Log(string text)
    {
        try
        {
            Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report this.
        }
    }
}

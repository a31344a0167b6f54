using System.Globalization;

namespace Cqcqp.Conic.Sdpa;

/// <summary>
/// The numbers of an SDPA file. Braces, parentheses and commas separate like blanks, and lines with " or * are comments.
/// </summary>
internal sealed class SdpaTokens(string text, string fileName)
{
    private int _position = text.StartsWith('\uFEFF') ? 1 : 0;
    private int _line = 1;

    /// <summary>The number of characters not yet read.</summary>
    public int Remaining => text.Length - _position;

    public SdpaFormatException Error(string cause) => new(fileName, _line, cause);

    /// <summary>Moves to the next number, over line ends and comments. False at the end of the file.</summary>
    public bool MoveToNumber()
    {
        while (AtLineEnd())
        {
            if (_position + 1 >= text.Length)
            {
                _position = text.Length;
                return false;
            }

            _line += text[_position] == '\n' || text[_position + 1] != '\n' ? 1 : 0;
            _position++;
        }

        return true;
    }

    /// <summary>Skips blanks and a comment, and tells whether the line has no more to read.</summary>
    public bool AtLineEnd()
    {
        while (_position < text.Length && IsBlank(text[_position]))
        {
            _position++;
        }

        if (_position < text.Length && text[_position] is '"' or '*')
        {
            RefuseExtension();
            SkipLine();
        }

        return _position == text.Length || text[_position] is '\n' or '\r';
    }

    /// <summary>Skips a label such as "= mDIM" after a header's numbers.</summary>
    public void SkipLabel(string after)
    {
        if (!AtLineEnd() && text[_position] is (>= '0' and <= '9') or '-' or '+' or '.')
        {
            throw Error($"unexpected {Quote(Take())} after {after}");
        }

        SkipLine();
    }

    /// <summary>Reads a whole number on the current line.</summary>
    public int Integer(string what, int least, int most)
    {
        ReadOnlySpan<char> token = Next(what);
        if (!long.TryParse(token, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value))
        {
            throw Error($"{what} must be a whole number, not {Quote(token)}");
        }

        return value >= least && value <= most
            ? (int)value
            : throw Error($"{what} is {value}, but must be from {least} to {most}");
    }

    /// <summary>Reads a finite number on the current line.</summary>
    public double Number(string what)
    {
        ReadOnlySpan<char> token = Next(what);
        return double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : throw Error($"{what} must be a finite number, not {Quote(token)}");
    }

    private static bool IsBlank(char character) => character is ' ' or '\t' or ',' or '{' or '}' or '(' or ')';

    private static string Quote(ReadOnlySpan<char> token)
    {
        char[] shown = token[..Math.Min(token.Length, 30)].ToArray();
        return $"'{new string(Array.ConvertAll(shown, character => character is > ' ' and <= '~' ? character : '?'))}'";
    }

    /// <summary>SCIP-SDP adds conditions in what looks like comments: a heading, and then lines such as *3.</summary>
    private void RefuseExtension()
    {
        var rest = text.AsSpan(_position + 1);
        int length = rest.IndexOfAny('\n', '\r');
        bool hasEntry = length >= 0 && rest[length..].TrimStart() is ['*', .. var entry]
            && entry.TrimStart(' ') is [>= '0' and <= '9', ..];
        if (!hasEntry)
        {
            return;
        }

        var heading = rest[..length].Trim(" \t*");
        if (heading.Equals("INTEGER", StringComparison.OrdinalIgnoreCase))
        {
            throw Error("*INTEGER declares integer variables, which are not supported in an SDPA file");
        }

        if (heading.Equals("RANK1", StringComparison.OrdinalIgnoreCase))
        {
            throw Error("*RANK1 declares blocks of rank one, which are not supported in an SDPA file");
        }
    }

    private void SkipLine()
    {
        int length = text.AsSpan(_position).IndexOfAny('\n', '\r');
        _position = length < 0 ? text.Length : _position + length;
    }

    private ReadOnlySpan<char> Next(string what) => AtLineEnd() ? throw Error($"{what} is missing") : Take();

    private ReadOnlySpan<char> Take()
    {
        int start = _position++;
        while (_position < text.Length && !IsBlank(text[_position]) && text[_position] is not ('\n' or '\r' or '='))
        {
            _position++;
        }

        return text.AsSpan(start, _position - start);
    }
}

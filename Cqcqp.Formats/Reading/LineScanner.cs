using System.Globalization;

namespace Cqcqp.Formats.Reading;

/// <summary>Walks the lines of a text, and the blank-separated fields of each.</summary>
internal sealed class LineScanner(string text, Source source)
{
    private int _start;
    private int _position;
    private int _end = -1;

    /// <summary>The current line's number; at the end of the text, the last line's.</summary>
    public int Line { get; private set; }

    public ReadOnlySpan<char> WholeLine => text.AsSpan(_start, _end - _start);

    /// <summary>What is left of the line, from its next field on.</summary>
    public ReadOnlySpan<char> Rest => text.AsSpan(_position, _end - _position);

    public bool AtLineEnd => _position >= _end;

    /// <summary>Moves to the next line that is not blank and does not start with one of the comment marks.</summary>
    public bool NextLine(string commentMarks = "")
    {
        while (_end + 1 < text.Length)
        {
            _start = _end + 1;
            _end = text.IndexOf('\n', _start);
            _end = _end < 0 ? text.Length : _end;
            Line++;
            Skip(0, _start);
            if (!AtLineEnd && !commentMarks.Contains(text[_position]))
            {
                return true;
            }
        }

        _position = _end;
        return false;
    }

    public void RequireLine(string what, string commentMarks = "")
    {
        if (!NextLine(commentMarks))
        {
            throw Error($"The file ends before {what}. It may be truncated.");
        }
    }

    /// <summary>Takes one character that the next field may follow without a blank.</summary>
    public char Letter()
    {
        char letter = text[_position];
        Skip(1, _position);
        return letter;
    }

    public ReadOnlySpan<char> Field(string what)
    {
        var rest = Rest;
        int length = 0;
        while (length < rest.Length && !char.IsWhiteSpace(rest[length]))
        {
            length++;
        }

        Skip(length, _position);
        return length > 0 ? rest[..length] : throw Error($"The line ends before {what}.");
    }

    /// <summary>A number that may be infinite.</summary>
    public double Bound(string what)
    {
        var field = Field(what);
        return Numbers.TryParse(field, out double value) ? value : throw Error(Numbers.Complaint(field, what));
    }

    public double Finite(string what)
    {
        var field = Field(what);
        return Numbers.TryParse(field, out double value) && double.IsFinite(value)
            ? value
            : throw Error(Numbers.Complaint(field, what));
    }

    public int Integer(string what, int least = 0, int most = int.MaxValue)
    {
        var field = Field(what);
        return int.TryParse(field, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value)
            && value >= least && value <= most
            ? value
            : throw Error(Numbers.Complaint(field, $"{what} (a whole number from {least} to the limit of {most})"));
    }

    public InputFileException Error(string cause) => source.Error(Line, cause);

    private void Skip(int count, int from)
    {
        _position = from + count;
        while (_position < _end && char.IsWhiteSpace(text[_position]))
        {
            _position++;
        }
    }
}

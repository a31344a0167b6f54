using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>A comment, without its leading mark.</summary>
internal sealed record Comment(int Line, ReadOnlyMemory<char> Text, bool IsInBlock);

/// <summary>Reads the words, numbers and strings of a case file whose lines end in a line feed.</summary>
internal sealed class Scanner(string text, string fileName)
{
    public const char End = '\0';
    private const int LongestName = 255;

    private int _position;
    private int _endOfBlanks = -1;
    private int _endOfComments;

    public int Line { get; private set; } = 1;

    public List<Comment> Comments { get; } = [];

    /// <summary>Where the scanner stands. Setting it reads a part again.</summary>
    public (int Position, int Line) Place
    {
        get => (_position, Line);
        set
        {
            (_position, Line) = value;
            _endOfBlanks = -1;
        }
    }

    public bool AtEnd => _position >= text.Length;

    public bool AtStatementEnd => AtEnd || Current is ';' or ',' or '\n';

    /// <summary>Whether blanks came just before; inside brackets they separate entries.</summary>
    public bool AfterBlank => _position == _endOfBlanks;

    public char Current => Peek(0);

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsBlank(char letter) => letter is ' ' or '\t' or '\u00a0' or '\f';

    public static bool IsWordLetter(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '_';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public char Peek(int offset) => (uint)(_position + offset) < (uint)text.Length ? text[_position + offset] : End;

    public InputFileException Error(string cause, int? line = null) => new(fileName, line ?? Line, cause);

    /// <summary>For what may well be good MATLAB, but is not run here.</summary>
    public InputFileException Unsupported(string cause) =>
        Error($"{cause} Run the file in MATLAB or Octave, and write the case out with MATPOWER's savecase.");

    public InputFileException Unexpected(string wanted)
    {
        var rest = text.AsSpan(Math.Min(_position, text.Length));
        int length = rest.IndexOfAny(" \t\n");
        string found = AtEnd ? "the end of the file"
            : Current == '\n' ? "the end of the line"
            : UserText.Quote(length > 0 ? rest[..length] : rest);
        return Error($"Expected {wanted}, but found {found}.");
    }

    public void Advance(int count = 1)
    {
        Line += Current == '\n' ? 1 : 0;
        _position += count;
    }

    public bool Take(char letter)
    {
        SkipBlanks();
        if (Current != letter)
        {
            return false;
        }

        Advance();
        return true;
    }

    public bool TakeWord(string word)
    {
        SkipBlanks();
        bool isHere = !AtEnd && text.AsSpan(_position).StartsWith(word) && !IsWordLetter(Peek(word.Length));
        _position += isHere ? word.Length : 0;
        return isHere;
    }

    public void Expect(char letter)
    {
        if (!Take(letter))
        {
            throw Unexpected($"'{letter}'");
        }
    }

    /// <summary>Passes blanks, continuations and comments, and stops at the end of a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SkipBlanks()
    {
        while (true)
        {
            char letter = Current;
            if (IsBlank(letter))
            {
                _position++;
            }
            else if (letter is '%' or '#')
            {
                ReadComment();
            }
            else if (letter == '.' && Peek(1) == '.' && Peek(2) == '.')
            {
                RestOfLine();
                Advance();
            }
            else
            {
                return;
            }

            _endOfBlanks = _position;
        }
    }

    /// <summary>Reads a name with any fields, such as <c>mpc.bus</c>; null when none stands here.</summary>
    public string? ReadName()
    {
        SkipBlanks();
        if (!char.IsAsciiLetter(Current))
        {
            return null;
        }

        int start = _position;
        while (IsWordLetter(Current) || (Current == '.' && char.IsAsciiLetter(Peek(1))))
        {
            _position++;
        }

        return _position - start <= LongestName
            ? text[start.._position]
            : throw Error($"A name is longer than the limit of {LongestName} characters.");
    }

    public string ReadString()
    {
        char quote = Current;
        var result = new StringBuilder();
        for (_position++; Current != quote || Peek(1) == quote; _position += Current == quote ? 2 : 1)
        {
            if (AtEnd || Current == '\n')
            {
                throw Error("A string is not closed.");
            }

            result.Append(Current);
        }

        _position++;
        return result.ToString();
    }

    /// <summary>Reads a signed number that is a whole entry of a table; stays in place if arithmetic may follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReadEntry(out double value)
    {
        int start = _position;
        bool isNegative = Current == '-';
        _position += isNegative ? 1 : 0;
        if (TryReadNumber(out value))
        {
            int gap = 0;
            while (IsBlank(Peek(gap)))
            {
                gap++;
            }

            char next = Peek(gap);
            bool numberFollows = char.IsAsciiDigit(next) || (next == '-' && char.IsAsciiDigit(Peek(gap + 1)));
            if (next is ';' or ',' or '\n' or ']' || (gap > 0 && numberFollows))
            {
                value = isNegative ? -value : value;
                return true;
            }
        }

        _position = start;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReadNumber(out double value)
    {
        int start = _position;
        long mantissa = 0;
        int digits = 0;
        int point = -1;
        for (; ; _position++)
        {
            char letter = Current;
            if (char.IsAsciiDigit(letter))
            {
                mantissa = unchecked((10 * mantissa) + (letter - '0'));
                digits++;
            }
            else if (letter == '.' && point < 0 && Peek(1) is not ('*' or '/' or '^' or '.' or '\''))
            {
                point = digits;
            }
            else
            {
                break;
            }
        }

        if (digits == 0)
        {
            _position = start;
            value = 0;
            return false;
        }

        // Up to 15 digits, both parts of the quotient are exact, so it is rounded correctly.
        bool isShort = digits < PowersOfTen.Length && Current is not ('e' or 'E' or 'd' or 'D');
        value = isShort ? mantissa / PowersOfTen[point < 0 ? 0 : digits - point] : FinishLongNumber(start);
        return true;
    }

    /// <summary>Passes whatever stands between statements, and tells whether anything follows.</summary>
    public bool SkipSeparators()
    {
        for (SkipBlanks(); Current is ';' or ',' or '\n'; SkipBlanks())
        {
            Advance();
        }

        return !AtEnd;
    }

    private ReadOnlyMemory<char> RestOfLine()
    {
        int start = _position;
        int end = text.IndexOf('\n', start);
        _position = end < 0 ? text.Length : end;
        return text.AsMemory(start, _position - start);
    }

    private double FinishLongNumber(int start)
    {
        int firstDigit = Peek(1) is '+' or '-' ? 2 : 1;
        if (Current is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(Peek(firstDigit)))
        {
            _position += firstDigit;
            while (char.IsAsciiDigit(Current))
            {
                _position++;
            }
        }

        var number = text.AsSpan(start, _position - start);
        number = number.ContainsAny('d', 'D') ? number.ToString().Replace('d', 'e').Replace('D', 'e') : number;
        return double.Parse(number, NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    /// <summary>A loop meets its comments again.</summary>
    private void Keep(Comment comment)
    {
        if (_position > _endOfComments)
        {
            Comments.Add(comment);
            _endOfComments = _position;
        }
    }

    private void ReadComment()
    {
        int before = -1;
        while (IsBlank(Peek(before)))
        {
            before--;
        }

        bool startsLine = Peek(before) is '\n' or End;
        var comment = RestOfLine();
        if (!startsLine || comment.Span.Trim() is not ("%{" or "#{"))
        {
            Keep(new(Line, comment[1..], IsInBlock: false));
            return;
        }

        int opened = Line;
        for (int depth = 1; depth > 0;)
        {
            if (AtEnd)
            {
                throw Error("The comment that '%{' opens here is never closed.", opened);
            }

            Advance();
            comment = RestOfLine();
            int change = comment.Span.Trim() switch { "%{" or "#{" => 1, "%}" or "#}" => -1, _ => 0 };
            depth += change;
            if (change == 0)
            {
                Keep(new(Line, comment, IsInBlock: true));
            }
        }
    }
}

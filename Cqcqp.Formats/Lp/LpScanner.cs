using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

internal enum LpToken
{
    EndOfFile,
    Name,
    Number,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Open,
    Close,
    Colon,
    AtMost,
    AtLeast,
    Equal,
    Implies,
}

/// <summary>Splits an LP file into tokens. It is a value, so a copy looks ahead.</summary>
internal struct LpScanner(string text, Source source)
{
    private const int LongestSubscript = 255;

    private int _start;
    private int _end;
    private int _line = 1;

    public LpToken Token { get; private set; }

    /// <summary>The token's line; at the end of the file, the last token's.</summary>
    public int Line { get; private set; }

    public bool StartsLine { get; private set; }

    public double Value { get; private set; }

    public readonly ReadOnlySpan<char> Text => text.AsSpan(_start, _end - _start);

    public readonly bool IsIndented => _start > 0 && text[_start - 1] != '\n';

    public readonly bool IsSign => Token is LpToken.Plus or LpToken.Minus;

    public readonly bool IsComparison => Token is LpToken.AtMost or LpToken.AtLeast or LpToken.Equal;

    public readonly bool IsInfinity => Is("inf") || Is("infinity");

    public readonly bool Is(string word) => Token == LpToken.Name && Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public readonly LpScanner Peek()
    {
        var copy = this;
        copy.Advance();
        return copy;
    }

    public readonly InputFileException Error(string cause) => source.Error(Line, cause);

    public readonly InputFileException Expected(string what) => Error(Token == LpToken.EndOfFile
        ? $"The file ends where {what} should follow. It may be truncated."
        : $"Expected {what}, but found {UserText.Quote(Text)}.");

    public void Advance()
    {
        SkipBlanksAndComments();
        if (_start == text.Length)
        {
            Token = LpToken.EndOfFile;
            StartsLine = true;
            return;
        }

        StartsLine = _line != Line;
        Line = _line;
        char first = text[_end++];
        Token = first switch
        {
            '+' => LpToken.Plus,
            '-' when At(_end) == '>' => ReadArrow(),
            '<' when At(_end) == '-' && At(_end + 1) == '>' => throw Error("An indicator with '<->' is not supported. Use '->'."),
            '-' => LpToken.Minus,
            '*' => LpToken.Times,
            '/' => LpToken.Divide,
            '^' => LpToken.Power,
            '[' => LpToken.Open,
            ']' => LpToken.Close,
            ':' => LpToken.Colon,
            '<' or '>' or '=' => ReadComparison(first),
            '.' or (>= '0' and <= '9') => AtLabel() ? ReadName() : ReadNumber(),
            _ when IsNamePart(first) && first is not (',' or ';') => ReadName(),
            _ => throw Error($"The character {UserText.Quote([first])} has no meaning here."),
        };
    }

    // A typographic minus, ≤ or superscript would otherwise pass for a part of a name, and change the model silently.
    private static bool IsNamePart(char letter) => char.IsAscii(letter)
        ? char.IsAsciiLetterOrDigit(letter) || "!\"#$%&()/,.;?@_`'{}|~".Contains(letter)
        : !char.IsWhiteSpace(letter) && !char.IsControl(letter) && !"−–—‐‑≤≥×·²³".Contains(letter);

    private readonly char At(int position) => position < text.Length ? text[position] : '\n';

    private void SkipBlanksAndComments()
    {
        while (_end < text.Length && (char.IsWhiteSpace(text[_end]) || text[_end] == '\\'))
        {
            bool isComment = text[_end] == '\\';
            _line += text[_end++] == '\n' ? 1 : 0;
            while (isComment && At(_end) != '\n')
            {
                _end++;
            }
        }

        _start = _end;
    }

    private LpToken ReadArrow()
    {
        _end++;
        return LpToken.Implies;
    }

    private LpToken ReadComparison(char first)
    {
        char second = At(_end);
        if (second == '=' || (first == '=' && second is '<' or '>'))
        {
            _end++;
            first = first == '=' ? second : first;
        }

        return first == '<' ? LpToken.AtMost : first == '>' ? LpToken.AtLeast : LpToken.Equal;
    }

    /// <summary>A colon ends a row's name, so that name may start like a number.</summary>
    private readonly bool AtLabel()
    {
        var word = this;
        word.ReadName();
        return At(word._end) == ':';
    }

    private LpToken ReadNumber()
    {
        while (char.IsAsciiDigit(At(_end)) || At(_end) is '.' or ',')
        {
            _end++;
        }

        int digits = _end + (At(_end + 1) is '+' or '-' ? 2 : 1);
        if (At(_end) is 'e' or 'E' && char.IsAsciiDigit(At(digits)))
        {
            _end = digits;
            while (char.IsAsciiDigit(At(_end)))
            {
                _end++;
            }
        }

        if (At(_end) == '_')
        {
            ReadName();
            throw Error($"A variable's name cannot start with a digit, as {UserText.Quote(Text)} does.");
        }

        Value = Numbers.TryParse(Text, out double value) ? value : throw Error(Numbers.Complaint(Text, "a number"));
        return LpToken.Number;
    }

    private LpToken ReadName()
    {
        while (true)
        {
            int length = At(_end) == '[' ? SubscriptLength() : IsNamePart(At(_end)) ? 1 : 0;
            if (length == 0)
            {
                return LpToken.Name;
            }

            _end += length;
        }
    }

    /// <summary>A bracket that touches a name and closes before any blank, as in x[0,-1], is part of the name.</summary>
    private readonly int SubscriptLength()
    {
        int depth = 0;
        for (int length = 0; length < LongestSubscript && !char.IsWhiteSpace(At(_end + length)); length++)
        {
            depth += At(_end + length) switch { '[' => 1, ']' => -1, _ => 0 };
            if (depth == 0)
            {
                return length + 1;
            }
        }

        return 0;
    }
}

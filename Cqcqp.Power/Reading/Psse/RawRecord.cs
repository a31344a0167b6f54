using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Power.Reading.Psse;

/// <summary>
/// One line of a PSS/E file. Commas or blanks part its fields, and one that is empty or missing has its default.
/// </summary>
internal sealed class RawRecord
{
    private readonly string _fileName;
    private readonly List<string> _fields = [];

    public RawRecord(string text, string fileName, int line)
    {
        _fileName = fileName;
        Line = line;
        var rest = text.AsSpan().TrimStart();
        bool followsComma = false;
        while (rest is [not '/', ..])
        {
            bool isQuoted = rest[0] is '\'' or '"';
            int length = isQuoted ? QuotedLength(rest, followsComma) : rest.IndexOfAny(" \t\u00a0,/");
            length = length < 0 ? rest.Length : length;
            _fields.Add((isQuoted ? rest[1..(length - 1)] : rest[..length]).ToString());
            rest = rest[length..].TrimStart();
            followsComma = rest is [',', ..];
            rest = followsComma ? rest[1..].TrimStart() : rest;
        }

        Comment = rest.ToString();
    }

    public int Line { get; }

    public string Comment { get; }

    public bool IsBlank => _fields.TrueForAll(string.IsNullOrEmpty);

    public bool EndsSection => IsOnly("0");

    public bool EndsFile => IsOnly("Q") || IsOnly("q");

    public bool Has(int field) => Text(field).Length > 0;

    public string Text(int field) => field < _fields.Count ? _fields[field] : "";

    /// <summary>A finite number. Without a default, the field must be there.</summary>
    public double Number(int field, string name, double? otherwise = null) =>
        !Has(field) ? otherwise ?? throw Error($"The record ends before {name}.")
        : Numbers.TryParse(Text(field), out double value) && double.IsFinite(value) ? value
        : throw Error($"Expected a number as {name}, but found {UserText.Quote(Text(field))}.");

    /// <summary>A status or another code. Columns that a decimal comma has shifted mostly show here.</summary>
    public int Code(int field, string name, int least, int most, int otherwise)
    {
        double value = Number(field, name, otherwise);
        return double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw Error($"{name} is {Wording.Number(value)}, but must be a whole number from {least} to {most}.");
    }

    public InputFileException Error(string cause) => new(_fileName, Line, cause);

    private bool IsOnly(string word) => Text(0) == word && _fields.Skip(1).All(string.IsNullOrEmpty);

    /// <summary>Names such as 'O'HARE' are written as they are, so only a quote before a separator closes one.</summary>
    private int QuotedLength(ReadOnlySpan<char> text, bool followsComma)
    {
        int beforeBlank = 0;
        for (int end = 2; end <= text.Length && (beforeBlank == 0 || (followsComma && text[end - 1] != ',')); end++)
        {
            if (text[end - 1] == text[0] && text[end..].TrimStart() is [] or [',' or '/', ..])
            {
                return end;
            }

            beforeBlank = beforeBlank == 0 && text[end - 1] == text[0] && char.IsWhiteSpace(text[end]) ? end : beforeBlank;
        }

        return beforeBlank > 0 ? beforeBlank : throw Error("A quoted name is not closed.");
    }
}

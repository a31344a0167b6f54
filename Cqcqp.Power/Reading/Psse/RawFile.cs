using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Reading.Psse;

/// <summary>Walks a PSS/E file: its header, and then its sections, whose order follows from the revision.</summary>
internal sealed class RawFile
{
    private const int FirstRevision = 30;
    private const int LastRevision = 35;

    private readonly string _text;
    private readonly string _fileName;
    private RawRecord? _next;
    private int _position;
    private int _line;

    public RawFile(string text, string fileName)
    {
        _text = text;
        _fileName = fileName;
        Header = Take("the header");
        if (Header.Code(0, "the PSS/E header's IC", 0, 1, 0) == 1)
        {
            throw Header.Error("IC is 1, so the file holds changes to another case. Save the whole case from PSS/E.");
        }

        BaseMva = Header.Number(1, "SBASE", 100);
        double revision = Header.Number(2, "REV", RevisionInComment(Header.Comment));
        string stated = revision == 0 ? "states no revision" : $"is of revision {Wording.Number(revision)}";
        Revision = revision is >= FirstRevision and < LastRevision + 1 ? (int)revision : throw Header.Error(
            $"The PSS/E file {stated}, and only {FirstRevision} to {LastRevision} are read. Save it again as one of those, "
                + "or convert it with MATPOWER's psse2mpc.");
        Titles = [ReadLine() ?? "", ReadLine() ?? ""];
    }

    public RawRecord Header { get; }

    public int Revision { get; }

    public double BaseMva { get; }

    public string[] Titles { get; }

    /// <summary>The next record, which is not taken; null at the end of the text.</summary>
    public RawRecord? Peek()
    {
        while (_next is null && ReadLine() is { } text)
        {
            var record = text.AsSpan().TrimStart().StartsWith("@!") ? null : new RawRecord(text, _fileName, _line);
            _next = record is { IsBlank: false } ? record : null;
        }

        return _next;
    }

    public RawRecord Take(string part)
    {
        var record = Peek() ?? throw new InputFileException(_fileName, _line, $"The file ends in {part}. It may be truncated.");
        _next = record.EndsFile ? record : null;
        return record;
    }

    /// <summary>The first record of each entry. After a record Q, every section is empty.</summary>
    public IEnumerable<RawRecord> Section(string name)
    {
        for (int count = 1; Take($"the {name} data") is { EndsSection: false, EndsFile: false } record; count++)
        {
            yield return count <= InputLimits.Dimension
                ? record
                : throw record.Error($"The {name} data has more records than the limit of {InputLimits.Dimension}.");
        }
    }

    private string? ReadLine()
    {
        if (_position >= _text.Length)
        {
            return null;
        }

        int start = _position;
        int end = _text.IndexOf('\n', start);
        _position = (end < 0 ? _text.Length : end) + 1;
        _line++;
        return _text[start..(_position - 1)];
    }

    /// <summary>Older files give the revision only as in "PSS/E-30.3".</summary>
    private static int RevisionInComment(string comment)
    {
        var rest = comment.AsSpan(Math.Max(0, comment.IndexOf("PSS", StringComparison.OrdinalIgnoreCase)));
        int start = rest.StartsWith("PSS", StringComparison.OrdinalIgnoreCase) ? rest.IndexOfAnyInRange('0', '9') : -1;
        return start >= 0 && rest[start..] is [var tens, >= '0' and <= '9' and var ones, ..]
            ? (10 * (tens - '0')) + (ones - '0')
            : 0;
    }
}

using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>
/// Splits the lines of an MPS file into fields: at blanks, or in the fixed layout, whose names may hold blanks.
/// </summary>
internal sealed class MpsLines(string text, Source source, bool isFixed)
{
    private readonly LineScanner _scanner = new(text, source);
    private readonly List<string> _fields = [];

    public int Line => _scanner.Line;

    public int Count => _fields.Count;

    public bool IsIndented => char.IsWhiteSpace(_scanner.WholeLine[0]);

    /// <summary>Everything after the first field.</summary>
    public string Tail => _scanner.WholeLine.Trim()[_fields[0].Length..].Trim().ToString();

    /// <summary>The start and end of each field of the fixed layout.</summary>
    private static ReadOnlySpan<byte> FixedFields => [1, 3, 4, 12, 14, 22, 24, 36, 39, 47, 49, 61];

    public string this[int index] => _fields[index];

    /// <summary>Moves to the next line that is no comment.</summary>
    /// <param name="isData">Whether an indented line that starts with '*' is data, as a name may start so too.</param>
    public bool Next(Func<bool> isData)
    {
        while (_scanner.NextLine())
        {
            bool isStarred = _scanner.Rest[0] == '*';
            if (isStarred && !IsIndented)
            {
                continue;
            }

            bool fits = Split();
            if (isStarred && !(fits && isData()))
            {
                continue;
            }

            return fits ? true : throw Error("The line is in neither the free nor the fixed MPS layout.");
        }

        return false;
    }

    public bool IsNumber(int index) => index < Count && Numbers.TryParse(this[index], out _);

    public double Finite(int index, string what) =>
        Numbers.TryParse(this[index], out double value) && double.IsFinite(value)
            ? value
            : throw Error(Numbers.Complaint(this[index], what));

    public double Bound(int index, string what) =>
        Numbers.TryParse(this[index], out double value)
            ? Numbers.Saturate(value)
            : throw Error(Numbers.Complaint(this[index], what));

    /// <summary>Drops a comment that starts with '$' or '*' where a name could stand, at or after a field.</summary>
    public void DropComment(int from, Predicate<string> isName)
    {
        int start = _fields.FindIndex(Math.Min(from, Count), field => field[0] is '$' or '*' && !isName(field));
        if (start >= 0)
        {
            _fields.RemoveRange(start, Count - start);
        }
    }

    public InputFileException Error(string cause) => _scanner.Error(cause);

    public InputFileException WrongShape(string expected) =>
        Error($"Expected {expected}, but the line has {Count} field{(Count == 1 ? "" : "s")}.");

    private bool Split()
    {
        _fields.Clear();
        if (isFixed && IsIndented)
        {
            return SplitFixed(_scanner.WholeLine);
        }

        while (!_scanner.AtLineEnd)
        {
            _fields.Add(_scanner.Field("a field").ToString());
        }

        return true;
    }

    private bool SplitFixed(ReadOnlySpan<char> line)
    {
        int previous = 0;
        for (int field = 0; field <= FixedFields.Length; field += 2)
        {
            bool isPastLast = field == FixedFields.Length;
            int start = isPastLast ? line.Length : Math.Min(line.Length, FixedFields[field]);
            if (!line[previous..start].IsWhiteSpace())
            {
                return false;
            }

            previous = isPastLast ? line.Length : Math.Min(line.Length, FixedFields[field + 1]);
            if (!line[start..previous].IsWhiteSpace())
            {
                _fields.Add(line[start..previous].Trim().ToString());
            }
        }

        return true;
    }
}

using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>Reads the lines of the SOS and INDICATORS sections.</summary>
internal sealed class MpsDisjunctions(MpsLines lines, ModelDraft draft)
{
    private readonly HashSet<Row> _switched = [];

    /// <summary>A heading is 'S1 [SOS] [name [priority]]', and a member is '[set] column [weight]' or 'column:weight'.</summary>
    public void ReadSetLine()
    {
        var sets = draft.Disjunctions.Sets;
        bool isMember = sets is [.., var open]
            && ((lines.Count == 2 && lines.IsNumber(1) && draft.Find(lines[0]) is not null)
                || (lines.Count == 3 && lines[0] == open.Name && lines.IsNumber(2) && draft.Find(lines[1]) is not null));
        if (!isMember && lines[0].ToUpperInvariant() is ['S', ('1' or '2') and var type])
        {
            int field = lines.Count > 1 && lines[1] == "SOS" ? 2 : 1;
            sets.Add(new(field < lines.Count ? lines[field] : null, type - '0', lines.Line));
            return;
        }

        if (sets is not [.., var set] || lines.Count > 3)
        {
            throw sets.Count == 0 ? lines.Error("Expected a set's type, S1 or S2.") : lines.WrongShape("a column and its weight");
        }

        int place = lines.Count == 3 || (lines.Count == 2 && !lines.IsNumber(1)) ? 1 : 0;
        string name = lines[place];
        double weight = place + 1 < lines.Count ? lines.Finite(place + 1, "a weight") : set.Members.Count + 1;
        if (draft.Find(name) is null && name.LastIndexOf(':') is > 0 and int colon
            && Numbers.TryParse(name.AsSpan(colon + 1), out double joined))
        {
            (name, weight) = (name[..colon], joined);
        }

        set.Members.Add((Find(name), weight));
    }

    public void ReadIndicator(Func<string, MpsRow> findRow)
    {
        if (lines.Count != 4 || !lines[0].Equals("IF", StringComparison.OrdinalIgnoreCase))
        {
            throw lines.WrongShape("IF, a row, a column and a value");
        }

        var row = findRow(lines[1]);
        if (row.Type == 'N' || !_switched.Add(row.Row))
        {
            throw lines.Error($"Row {UserText.Quote(lines[1])} is no constraint, or has an indicator already.");
        }

        double value = lines.Finite(3, "0 or 1");
        draft.Disjunctions.Indicators.Add(value is 0 or 1
            ? new(row.Row, Find(lines[2]), value == 1, lines.Line)
            : throw lines.Error("An indicator's value is 0 or 1."));
    }

    private Column Find(string name) =>
        draft.Find(name) ?? throw lines.Error($"Column {UserText.Quote(name)} is not defined in COLUMNS.");
}

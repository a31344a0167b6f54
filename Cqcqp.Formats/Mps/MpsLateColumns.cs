using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>
/// Columns that COLUMNS does not list. Pyomo leaves out those with no linear term, and then names them both in BOUNDS and in a
/// quadratic section. A name in BOUNDS alone is a variable that nothing uses, and one in products alone is taken for a
/// misspelling.
/// </summary>
internal sealed class MpsLateColumns(Source source)
{
    private readonly Dictionary<Column, (bool InBounds, int Line)> _unconfirmed = [];

    public Column Find(ModelDraft draft, string name, bool inBounds, int line)
    {
        var column = draft.Find(name);
        if (column is null)
        {
            column = draft.AddColumn(name, line);
            _unconfirmed.Add(column, (inBounds, line));
        }
        else if (_unconfirmed.TryGetValue(column, out var first) && first.InBounds != inBounds)
        {
            _unconfirmed.Remove(column);
            string text = $"Columns such as {UserText.Quote(name)} are not in COLUMNS, but have bounds and products.";
            source.Note(first.Line, text, "late columns");
        }

        return column;
    }

    public void Finish()
    {
        foreach (var (column, (inBounds, line)) in _unconfirmed.OrderBy(entry => entry.Value.Line))
        {
            if (!inBounds)
            {
                throw source.Error(line, $"Column {UserText.Quote(column.Name)} is not defined in COLUMNS.");
            }

            source.Note(line, $"Column {UserText.Quote(column.Name)} is only in BOUNDS. Is it misspelt?", "unused");
        }
    }
}

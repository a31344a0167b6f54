using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>One QUADOBJ, QSECTION, QMATRIX or QCMATRIX section, which adds products to one row.</summary>
internal sealed class MpsQuadraticSection(string heading, Row row, Source source, int headingLine)
{
    private readonly Dictionary<(int, int), double> _entries = [];
    private readonly bool _listsOneTriangle = heading is "QUADOBJ" or "QSECTION";
    private int _unmirrored;

    public void Add(Column first, Column second, double value, int line)
    {
        if (!_entries.TryAdd((first.Index, second.Index), value))
        {
            throw source.Error(line, $"{heading} lists {Pair()} twice.");
        }

        double mirror = 0;
        bool hasMirror = first != second && _entries.TryGetValue((second.Index, first.Index), out mirror);
        _unmirrored += first == second ? 0 : hasMirror ? -1 : 1;
        if (_listsOneTriangle && hasMirror)
        {
            if (mirror != value)
            {
                throw source.Error(line, $"{heading} takes one triangle, but lists {Pair()} in both, with different values.");
            }

            source.Note(line, $"{heading} takes one triangle, but lists {Pair()} in both. Such pairs count once.", heading);
            return;
        }

        bool isWhole = heading == "QCMATRIX" || (_listsOneTriangle && first != second);
        row.Add(isWhole ? value : value / 2, first.Index, second.Index);

        string Pair() => $"{UserText.Quote(first.Name)} with {UserText.Quote(second.Name)}";
    }

    public void Close()
    {
        if (!_listsOneTriangle && _unmirrored > 0)
        {
            source.Note(headingLine, $"{heading} takes both triangles, but some entries lack their mirror. None was added.");
        }
    }
}

using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>One QUADOBJ, QSECTION, QMATRIX or QCMATRIX section, which adds products to one row.</summary>
internal sealed class MpsQuadraticSection(string heading, Row row, Source source, int headingLine)
{
    private readonly Dictionary<(Column First, Column Second), (double Value, int Line)> _entries = [];
    private readonly bool _listsOneTriangle = heading is "QUADOBJ" or "QSECTION";

    public void Add(Column first, Column second, double value, int line)
    {
        source.CountTerms(0, line);
        if (_entries.TryGetValue((first, second), out var earlier))
        {
            source.Note(line, $"{heading} lists {Pair(first, second)} twice. Repeated entries add up.", "repeated product");
        }

        _entries[(first, second)] = (earlier.Value + value, line);
    }

    public void Close()
    {
        foreach (var ((first, second), (value, line)) in _entries)
        {
            bool hasMirror = _entries.TryGetValue((second, first), out var mirror);
            if (!_listsOneTriangle && !hasMirror)
            {
                source.Note(headingLine, $"{heading} takes both triangles, but some entries lack their mirror. None was added.");
            }

            if (_listsOneTriangle && hasMirror && first.Index > second.Index)
            {
                string both = $"{heading} takes one triangle, but lists {Pair(first, second)} in both";
                int later = Math.Max(line, mirror.Line);
                if (mirror.Value != value)
                {
                    throw source.Error(later, $"{both}, with different values.");
                }

                source.Note(later, $"{both}. Such pairs count once.", heading);
                continue;
            }

            bool isWhole = heading == "QCMATRIX" || (_listsOneTriangle && first != second);
            row.Add(isWhole ? value : value / 2, first.Index, second.Index);
        }
    }

    private static string Pair(Column first, Column second) => $"{UserText.Quote(first.Name)} with {UserText.Quote(second.Name)}";
}

using System.Runtime.CompilerServices;

namespace Cqcqp.Power.Script;

/// <summary>Reads one list in square brackets or braces.</summary>
/// <param name="scanner">Stands at the opening bracket.</param>
/// <param name="budget">Pays for the entries that are not written out.</param>
/// <param name="readEntry">Reads an entry that is more than a plain number.</param>
internal sealed class ListReader(Scanner scanner, Budget budget, Func<Value> readEntry)
{
    public const string DecimalComma = "A comma between digits looks like a decimal comma; write a decimal point.";

    private readonly char _close = scanner.Current == '[' ? ']' : '}';
    private readonly int _firstLine = scanner.Line;
    private readonly List<double> _numbers = [];
    private readonly List<int> _rowLines = [];
    private readonly List<Matrix> _tallBlocks = [];
    private readonly List<Value> _cells = [];
    private CellArray? _cellArray = scanner.Current == '{' ? new(isCharacterMatrix: false) : null;
    private int _columns;
    private int _maskEntries;

    public Value Read()
    {
        scanner.Advance();
        while (!scanner.Take(_close))
        {
            if (scanner.AtEnd)
            {
                throw scanner.Error($"The table that opens here has no closing '{_close}'. Is the file cut short?", _firstLine);
            }

            if (scanner.Current is ';' or '\n')
            {
                scanner.Advance();
                continue;
            }

            int line = scanner.Line;
            ReadRow();
            if (!scanner.AtEnd)
            {
                EndRow(line);
            }
        }

        return (Value?)_cellArray ?? new Matrix(_rowLines.Count, _columns, [.. _numbers])
        {
            RowLines = [.. _rowLines],
            IsMask = _maskEntries > 0 && _maskEntries == _numbers.Count,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadRow()
    {
        bool hasBlankSeparator = false;
        bool hasCommaInDigits = false;
        while (true)
        {
            if (_cellArray is null && scanner.TryReadEntry(out double number))
            {
                _numbers.Add(number);
            }
            else
            {
                Add(readEntry());
            }

            int line = scanner.Line;
            scanner.SkipBlanks();
            bool hasComma = scanner.Current == ',';
            if (hasComma)
            {
                hasCommaInDigits |= char.IsAsciiDigit(scanner.Peek(-1)) && char.IsAsciiDigit(scanner.Peek(1));
                scanner.Advance();
                scanner.SkipBlanks();
            }

            if (scanner.AtEnd || scanner.Current is ';' or '\n' || scanner.Current == _close)
            {
                break;
            }

            if (!hasComma && !scanner.AfterBlank)
            {
                throw scanner.Unexpected("a blank or a comma between entries");
            }

            hasBlankSeparator |= !hasComma && scanner.Line == line;
        }

        // MATLAB would take 0,5 for two entries, and silently shift every later column.
        if (hasBlankSeparator && hasCommaInDigits)
        {
            throw scanner.Error(DecimalComma);
        }
    }

    private void Add(Value entry)
    {
        entry = budget.Copy(entry);
        if (entry is TextValue && _cellArray is null && _tallBlocks.Count == 0)
        {
            TurnIntoCells();
        }

        switch (entry)
        {
            case TextValue when _cellArray is not null:
            case Matrix when _cellArray is not null:
                _cells.Add(entry);
                break;
            case Matrix block when _cellArray is null:
                _maskEntries += block.IsMask ? block.Count : 0;
                if (block.Rows > 1 && block.Count > 0)
                {
                    _tallBlocks.Add(block);
                }
                else
                {
                    _numbers.AddRange(block.Values);
                }

                break;
            default:
                throw scanner.Unsupported("A table holds only numbers and text, and no further cells.");
        }
    }

    /// <summary>PowerModels writes side tables in square brackets that hold both numbers and text.</summary>
    private void TurnIntoCells()
    {
        _cellArray = new(isCharacterMatrix: true);
        _cells.AddRange(_numbers.Select(number => new Matrix(number)));
        for (int row = 0; row < _rowLines.Count; row++)
        {
            _cellArray.Rows.Add((_rowLines[row], [.. _cells.GetRange(row * _columns, _columns)]));
        }

        _cells.RemoveRange(0, _rowLines.Count * _columns);
    }

    private void EndRow(int line)
    {
        if (_cellArray is not null)
        {
            _cellArray.Rows.Add((line, [.. _cells]));
            _cells.Clear();
            return;
        }

        budget.RequireSize(_numbers.Count);
        int width = _numbers.Count - (_rowLines.Count * _columns);
        if (_tallBlocks.Count == 0)
        {
            CountRow(width, line);
            return;
        }

        var first = _tallBlocks[0];
        if (width > 0 || _tallBlocks.Exists(block => block.Rows != first.Rows))
        {
            throw scanner.Error("Blocks that stand side by side differ in height.", line);
        }

        for (int row = 0; row < first.Rows; row++)
        {
            int before = _numbers.Count;
            foreach (var block in _tallBlocks)
            {
                _numbers.AddRange(block.Values.AsSpan(row * block.Columns, block.Columns));
            }

            CountRow(_numbers.Count - before, row < first.RowLines.Length ? first.RowLines[row] : line);
        }

        _tallBlocks.Clear();
    }

    private void CountRow(int width, int line)
    {
        if (width == 0)
        {
            return;
        }

        if (_rowLines.Count > 0 && width != _columns)
        {
            throw scanner.Error($"This row has {width} entries, but the row on line {_rowLines[^1]} has {_columns}.", line);
        }

        _columns = width;
        _rowLines.Add(line);
    }
}

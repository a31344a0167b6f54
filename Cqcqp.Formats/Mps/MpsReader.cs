using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>Reads fixed and free MPS, with the quadratic sections of QPS, CPLEX and Gurobi.</summary>
internal sealed class MpsReader(string text, Source source, bool isFixed)
{
    private readonly MpsLines _lines = new(text, source, isFixed);
    private readonly ModelDraft _draft = new(source);
    private readonly Dictionary<string, MpsRow> _rows = [];
    private readonly HashSet<(int Row, int Column)> _entries = [];
    private readonly Dictionary<string, string> _firstSets = [];
    private readonly HashSet<Row> _quadraticRows = [];
    private readonly MpsLateColumns _lateColumns = new(source);
    private MpsQuadraticSection? _quadratic;
    private MpsDisjunctions? _disjunctions;
    private string _section = "";
    private string? _objectiveName;
    private bool _inIntegerBlock;

    public static Model Read(string text, Source source)
    {
        var free = new MpsReader(text, source.Restart(), isFixed: false);
        try
        {
            return free.ReadInto(source);
        }
        catch (InputFileException freeError)
        {
            // The layouts differ only where a name holds a blank. The reading that gets further tells the truer error.
            var columnar = new MpsReader(text, source.Restart(), isFixed: true);
            try
            {
                return columnar.ReadInto(source);
            }
            catch (InputFileException) when (columnar._lines.Line <= free._lines.Line)
            {
                throw freeError;
            }
        }
    }

    /// <summary>Hands over the notes only when this layout proves to be the file's.</summary>
    private Model ReadInto(Source owner)
    {
        var model = Read();
        owner.Notes.AddRange(source.Notes);
        owner.AddedVariables.AddRange(source.AddedVariables);
        return model;
    }

    private Model Read()
    {
        while (_lines.Next(IsStarredData))
        {
            // Sections after ENDATA are read, since some writers put QUADOBJ there. Other text there is a remark.
            if (TryOpenSection())
            {
                continue;
            }

            if (_section == "ENDATA")
            {
                source.Note(_lines.Line, "Text after ENDATA is not used.");
                continue;
            }

            ReadData();
        }

        if (_section != "ENDATA")
        {
            throw _lines.Error("The file ends without ENDATA. It may be truncated.");
        }

        if (_objectiveName is not null && _draft.Objective.Name is null)
        {
            throw source.Error(0, $"OBJNAME names {UserText.Quote(_objectiveName)}, which is not an N row.");
        }

        if (_draft.Sense == Sense.Minimize && text.StartsWith("*SENSE:Max", StringComparison.OrdinalIgnoreCase))
        {
            source.Note(1, "A comment asks to maximise, but only OBJSENSE can say so. The objective is minimised.");
        }

        _lateColumns.Finish();
        _draft.Columns.ForEach(column => MpsBounds.ApplyDefaults(column, source));
        foreach (var row in _rows.Values)
        {
            row.Finish();
        }

        return _draft.Build();
    }

    /// <summary>Only a '*' in the first column marks a comment, but an indented one is let pass where it fits no entry.</summary>
    private bool IsStarredData()
    {
        bool isData = _section switch
        {
            "OBJNAME" => _lines.Count == 1 && _lines[0].Length > 1 && _objectiveName is null,
            "COLUMNS" => IsRowAndValue(1) || (_lines.Count == 3 && _lines[1] == "'MARKER'"),
            "RHS" or "RANGES" => IsRowAndValue(0) || IsRowAndValue(1),
            _ => _quadratic is not null && _lines.IsNumber(2) && (_draft.Find(_lines[0]) ?? _draft.Find(_lines[1])) is not null,
        };
        if (isData)
        {
            source.Note(
                _lines.Line,
                $"Words such as {UserText.Quote(_lines[0])} are read as names. A comment's '*' must be in the first column.",
                "starred name");
        }

        return isData;

        bool IsRowAndValue(int field) => _lines.IsNumber(field + 1) && _rows.ContainsKey(_lines[field]);
    }

    private bool TryOpenSection()
    {
        if (_lines.IsIndented && _lines.Count > 1)
        {
            return false;
        }

        // Free files may start data in the first column, and 'RHS' is the usual name of the right-hand side's set.
        string word = _lines[0].ToUpperInvariant();
        bool isHeading = word switch
        {
            "NAME" => _section is "" or "ENDATA" or "OBJSENSE" or "OBJNAME",
            "OBJSENSE" or "OBJSENS" or "OBJNAME" or "QCMATRIX" or "QSECTION" => _lines.Count <= 2 || isFixed,
            "ROWS" or "LAZYCONS" or "USERCUTS" or "COLUMNS" or "RHS" or "RANGES" or "BOUNDS" or "QUADOBJ" or "QMATRIX" or "ENDATA"
                => _lines.Count == 1 || (_lines.Count == 2 && _section != word),
            "SOS" or "SETS" or "INDICATORS" or "CSECTION" or "GENCONS" or "PWLOBJ" => true,
            _ => false,
        };
        if (!isHeading)
        {
            return false;
        }

        _quadratic?.Close();
        _quadratic = null;
        _section = word == "OBJSENS" ? "OBJSENSE" : word;
        string tail = _lines.Tail;
        if (word == "NAME" && tail != "")
        {
            _draft.Name = tail;
        }
        else if (_section is "OBJSENSE" or "OBJNAME" && tail != "")
        {
            ReadSetting(tail);
        }
        else if (word is "QUADOBJ" or "QMATRIX" or "QSECTION" or "QCMATRIX")
        {
            var row = word == "QCMATRIX" || (word == "QSECTION" && tail != "") ? FindRow(tail).Row : _draft.Objective;
            _quadratic = _quadraticRows.Add(row)
                ? new(word, row, source, _lines.Line)
                : throw _lines.Error($"{word} is a second quadratic section for one row.");
        }

        return true;
    }

    private void ReadData()
    {
        if (_lines.Count == 1 && !_lines.IsIndented && _section is not ("" or "OBJSENSE" or "OBJNAME" or "SOS" or "SETS"))
        {
            throw _lines.Error($"{UserText.Quote(_lines[0])} is not a section of an MPS file.");
        }

        switch (_section)
        {
            case "OBJSENSE" or "OBJNAME":
                ReadSetting(_lines.Count == 1 ? _lines[0] : throw _lines.WrongShape("one word"));
                break;
            case "ROWS" or "LAZYCONS" or "USERCUTS":
                ReadRow();
                break;
            case "COLUMNS":
                ReadColumn();
                break;
            case "RHS" or "RANGES":
                ReadSides();
                break;
            case "BOUNDS":
                ReadBound();
                break;
            case "QUADOBJ" or "QMATRIX" or "QSECTION" or "QCMATRIX":
                ReadProducts();
                break;
            case "SOS" or "SETS":
                (_disjunctions ??= new(_lines, _draft)).ReadSetLine();
                break;
            case "INDICATORS":
                (_disjunctions ??= new(_lines, _draft)).ReadIndicator(FindRow);
                break;
            case "" or "NAME":
                throw _lines.Error($"Expected an MPS section such as NAME or ROWS, but found {UserText.Quote(_lines[0])}.");
            default:
                throw _lines.Error($"The {_section} section is not supported.");
        }
    }

    private void ReadSetting(string value)
    {
        if (_section == "OBJNAME")
        {
            _objectiveName = _rows.Count == 0 ? value : throw _lines.Error("OBJNAME must come before ROWS.");
            return;
        }

        _draft.Sense = value.ToUpperInvariant() switch
        {
            "MIN" or "MINIMIZE" or "MINIMISE" => Sense.Minimize,
            "MAX" or "MAXIMIZE" or "MAXIMISE" => Sense.Maximize,
            _ => throw _lines.Error($"Expected MIN or MAX, but found {UserText.Quote(value)}."),
        };
    }

    private void ReadRow()
    {
        _lines.DropComment(2, _ => false);
        string name = _lines.Count == 2 ? _lines[1] : throw _lines.WrongShape("a row's type and name");
        if (_lines[0].ToUpperInvariant() is not [('N' or 'L' or 'G' or 'E') and var type])
        {
            throw _lines.Error($"Expected a row type N, L, G or E, but found {UserText.Quote(_lines[0])}.");
        }

        Row row;
        if (type != 'N')
        {
            row = _draft.AddRow(name, _lines.Line);
        }
        else if (_draft.Objective.Name is null && (_objectiveName ?? name) == name)
        {
            row = _draft.Objective;
            row.Name = name;
            row.Line = _lines.Line;
        }
        else
        {
            row = new Row(source, name, _lines.Line);
            source.Note(_lines.Line, $"N rows other than the objective, such as {UserText.Quote(name)}, are not used.", "N rows");
        }

        if (!_rows.TryAdd(name, new MpsRow(_rows.Count, type, row)))
        {
            throw _lines.Error($"Row {UserText.Quote(name)} is defined twice.");
        }
    }

    private void ReadColumn()
    {
        if (_lines.Count == 3 && _lines[1].Trim('\'', '"') == "MARKER" && !_rows.ContainsKey(_lines[1]))
        {
            _inIntegerBlock = _lines[2].Trim('\'', '"') switch
            {
                "INTORG" => true,
                "INTEND" => false,
                _ => throw _lines.Error($"The marker {_lines[2]} is not supported."),
            };
            return;
        }

        _lines.DropComment(1, _rows.ContainsKey);
        if (_lines.Count is not (3 or 5))
        {
            throw _lines.WrongShape("a column, then one or two pairs of a row and a value");
        }

        var column = _draft.Find(_lines[0]) ?? _draft.AddColumn(_lines[0], _lines.Line);
        column.IsInteger |= _inIntegerBlock;
        for (int field = 1; field < _lines.Count; field += 2)
        {
            var row = FindRow(_lines[field]);
            if (!_entries.Add((row.Index, column.Index)))
            {
                throw _lines.Error(
                    $"Column {UserText.Quote(column.Name)} has a second entry in row {UserText.Quote(_lines[field])}.");
            }

            row.Row.Add(_lines.Finite(field + 1, "a coefficient"), column.Index);
        }
    }

    private void ReadSides()
    {
        _lines.DropComment(1, _rows.ContainsKey);
        if (_lines.Count is < 2 or > 5)
        {
            throw _lines.WrongShape("a set's name, then one or two pairs of a row and a value");
        }

        int first = _lines.Count % 2;
        for (int field = first; field < _lines.Count; field += 2)
        {
            var row = FindRow(_lines[field]);
            double value = row.Type == 'N' ? _lines.Finite(field + 1, "a value") : _lines.Bound(field + 1, "a value");
            if (IsFirstSet(first == 1 ? _lines[0] : null) && !row.TrySet(_section == "RANGES", value, _lines.Line))
            {
                throw _lines.Error($"Row {UserText.Quote(_lines[field])} has a second value in {_section}.");
            }
        }
    }

    private void ReadBound()
    {
        _lines.DropComment(3, name => _draft.Find(name) is not null);
        string type = _lines[0].ToUpperInvariant();
        bool needsValue = MpsBounds.NeedsValue(type) ?? throw _lines.Error($"{UserText.Quote(_lines[0])} is not a bound type.");
        if (_lines.Count < (needsValue ? 3 : 2) || _lines.Count > 4)
        {
            throw _lines.WrongShape("a bound's type, set, column and value");
        }

        // The set's name may be left out, and so may the value of a type that needs none.
        bool endsInColumn = !needsValue && (_draft.Find(_lines[^1]) is not null || !Numbers.TryParse(_lines[^1], out _));
        int field = _lines.Count == 4 || (_lines.Count == 3 && endsInColumn) ? 2 : 1;
        double? value = field + 1 < _lines.Count ? _lines.Bound(field + 1, "a bound") : null;
        var column = FindColumn(_lines[field]);
        if (IsFirstSet(field == 2 ? _lines[1] : null))
        {
            MpsBounds.Apply(column, type, value, _lines.Line);
        }
    }

    private void ReadProducts()
    {
        if (_lines.Count is not (3 or 5))
        {
            throw _lines.WrongShape("two columns and a value");
        }

        for (int field = 1; field < _lines.Count; field += 2)
        {
            _quadratic!.Add(
                FindColumn(_lines[0]), FindColumn(_lines[field]), _lines.Finite(field + 1, "a coefficient"), _lines.Line);
        }
    }

    /// <summary>A section may hold several named sets, of which the first is the model's.</summary>
    private bool IsFirstSet(string? set)
    {
        if (set is null || _firstSets.TryAdd(_section, set) || _firstSets[_section] == set)
        {
            return true;
        }

        source.Note(_lines.Line, $"Only the first set in {_section} is used, not {UserText.Quote(set)} or any other.", _section);
        return false;
    }

    private MpsRow FindRow(string name) =>
        _rows.GetValueOrDefault(name) ?? throw _lines.Error($"Row {UserText.Quote(name)} is not defined in ROWS.");

    private Column FindColumn(string name) => _lateColumns.Find(_draft, name, inBounds: _section == "BOUNDS", _lines.Line);
}

using System.Numerics;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats;

/// <summary>Reads a QPLIB file. Nothing is sized by the header until the whole file has been read.</summary>
internal sealed class QplibReader(string text, Source source)
{
    private const string CommentMarks = "!%#";

    private readonly LineScanner _scanner = new(text, source);
    private readonly ModelDraft _draft = new(source);
    private readonly Dictionary<int, Row> _rows = [];
    private int _variableCount;
    private int _constraintCount;

    public static ModelFile Read(string text, Source source) => new QplibReader(text, source).Read();

    private ModelFile Read()
    {
        var (objectiveCode, variableCode, constraintCode) = ReadHeader();
        bool hasRows = constraintCode is not ('N' or 'B');
        int n = _variableCount = Next("the number of variables").Integer("the number of variables", 0, InputLimits.Dimension);
        if (hasRows)
        {
            _constraintCount = Next("the number of constraints").Integer("the number of constraints", 0, InputLimits.Dimension);
        }

        int m = _constraintCount;
        ReadList(objectiveCode != 'L', "the objective's quadratic terms", () => ReadProduct(_draft.Objective));
        var costs = ReadVector(true, "the objective's linear coefficients", n, isFinite: true);
        _draft.Objective.Add(Next("the objective's constant").Finite("the objective's constant"));
        ReadList(hasRows && constraintCode != 'L', "the constraints' quadratic terms", () => ReadProduct(ReadRow()));
        ReadList(hasRows, "the constraints' linear terms", () => ReadLinear(ReadRow()));
        double infinity = Next("the value of infinity").Bound("the value of infinity");
        if (infinity <= 0)
        {
            throw _scanner.Error("The value of infinity must be positive.");
        }

        var lowerSides = ReadVector(hasRows, "the constraints' lower sides", m);
        var upperSides = ReadVector(hasRows, "the constraints' upper sides", m);
        var lower = ReadVector(variableCode != 'B', "the lower bounds", n);
        var upper = ReadVector(variableCode != 'B', "the upper bounds", n, absent: 1);
        double impliedType = variableCode switch { 'B' => 2, 'I' => 1, _ => 0 };
        var types = ReadVector(variableCode is 'M' or 'G', "the variable types", n, absent: impliedType);
        var start = ReadVector(true, "the start point", n, isFinite: true);
        ReadVector(hasRows, "the constraint multipliers", m);
        ReadVector(true, "the bound multipliers", n);
        var variableNames = ReadNames("the variable names", n);
        var constraintNames = ReadNames("the constraint names", m);
        if (_scanner.NextLine(CommentMarks))
        {
            throw _scanner.Error($"{UserText.Quote(_scanner.Rest)} follows the constraint names, which end a QPLIB file.");
        }

        var point = start.Default.Value == 0 && start.Entries.Count == 0 ? null : new Complex[n];
        for (int index = 0; index < n; index++)
        {
            var column = _draft.AddColumn(variableNames.GetValueOrDefault(index), 0);
            column.SetLower(Numbers.Saturate(lower[index].Value, infinity), lower[index].Line);
            column.SetUpper(Numbers.Saturate(upper[index].Value, infinity), upper[index].Line);
            SetType(column, types[index]);
            _draft.Objective.Add(costs[index].Value, index);
            point?[index] = start[index].Value;
        }

        for (int index = 0; index < m; index++)
        {
            var row = _rows.GetValueOrDefault(index) ?? new Row(source, null, 0);
            row.Name = constraintNames.GetValueOrDefault(index);
            row.Line = upperSides[index].Line;
            row.Range = new(
                Numbers.Saturate(lowerSides[index].Value, infinity), Numbers.Saturate(upperSides[index].Value, infinity));
            _draft.Rows.Add(row);
        }

        return new(_draft.Build(), ModelFormat.Qplib, source, point);
    }

    private (char Objective, char Variables, char Constraints) ReadHeader()
    {
        _draft.Name = Next("the name").Field("the name").ToString();
        string code = Next("the type code").Field("the type code").ToString();
        if (code.ToUpperInvariant() is not
            [('L' or 'D' or 'C' or 'Q') and var objective,
            ('C' or 'B' or 'M' or 'I' or 'G') and var variables,
            ('N' or 'B' or 'L' or 'D' or 'C' or 'Q') and var constraints])
        {
            throw _scanner.Error($"Expected a QPLIB type code of three letters, such as QCQ, but found {UserText.Quote(code)}.");
        }

        string sense = Next("the sense").Field("the sense").ToString();
        _draft.Sense = sense.ToLowerInvariant() switch
        {
            "minimize" or "minimise" or "min" => Sense.Minimize,
            "maximize" or "maximise" or "max" => Sense.Maximize,
            _ => throw _scanner.Error($"Expected 'minimize' or 'maximize', but found {UserText.Quote(sense)}."),
        };
        return (objective, variables, constraints);
    }

    private void SetType(Column column, Entry type)
    {
        if (type.Value is not (0 or 1 or 2))
        {
            throw source.Error(type.Line, "A variable type is 0 (continuous), 1 (integer) or 2 (binary).");
        }

        column.IsInteger = type.Value == 1;
        column.IsBinary = type.Value == 2;
    }

    private LineScanner Next(string what)
    {
        _scanner.RequireLine(what, CommentMarks);
        return _scanner;
    }

    private void ReadList(bool isPresent, string what, Action readLine)
    {
        string rest = $"the last of {what}";
        int count = isPresent ? Next(what).Integer($"the count of {what}", 0, InputLimits.Terms) : 0;
        for (int entry = 0; entry < count; entry++)
        {
            Next(rest);
            readLine();
        }
    }

    private Row ReadRow()
    {
        int index = _scanner.Integer("a constraint's index", 1, _constraintCount) - 1;
        return _rows.TryGetValue(index, out var row) ? row : _rows[index] = new Row(source, null, _scanner.Line);
    }

    private int ReadVariable() => _scanner.Integer("a variable's index", 1, _variableCount) - 1;

    private void ReadLinear(Row row)
    {
        int variable = ReadVariable();
        row.Add(_scanner.Finite("a coefficient"), variable);
    }

    /// <summary>An entry counts half, on the diagonal and off it, and is not mirrored.</summary>
    private void ReadProduct(Row row)
    {
        int first = ReadVariable();
        int second = ReadVariable();
        row.Add(_scanner.Finite("a coefficient") / 2, first, second);
    }

    private SparseVector ReadVector(bool isPresent, string what, int length, bool isFinite = false, double absent = 0)
    {
        string one = $"one of {what}";
        var vector = new SparseVector(isPresent ? ReadEntry(Next(what), $"the default of {what}") : new(absent, 0));
        ReadList(isPresent, what, () =>
        {
            int index = _scanner.Integer("an index", 1, length);
            if (!vector.Entries.TryAdd(index - 1, ReadEntry(_scanner, one)))
            {
                throw _scanner.Error($"Index {index} occurs twice in {what}.");
            }
        });
        return vector;

        Entry ReadEntry(LineScanner line, string name) => new(isFinite ? line.Finite(name) : line.Bound(name), line.Line);
    }

    private Dictionary<int, string> ReadNames(string what, int length)
    {
        var names = new Dictionary<int, string>();
        var seen = new HashSet<string>();
        ReadList(true, what, () =>
        {
            int index = _scanner.Integer("an index", 1, length);
            string name = _scanner.Field("a name").ToString();
            if (!names.TryAdd(index - 1, name) || !seen.Add(name))
            {
                throw _scanner.Error($"Index {index} or the name {UserText.Quote(name)} occurs twice in {what}.");
            }
        });
        return names;
    }

    private sealed record Entry(double Value, int Line);

    private sealed record SparseVector(Entry Default)
    {
        public Dictionary<int, Entry> Entries { get; } = [];

        public Entry this[int index] => Entries.GetValueOrDefault(index, Default);
    }
}

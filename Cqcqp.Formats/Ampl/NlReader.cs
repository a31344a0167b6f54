using System.Numerics;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>Reads the segments of an NL file. Variables and constraints keep the file's order, as the answer must.</summary>
internal sealed class NlReader(NlHeader header, NlInput input, Source source)
{
    private readonly ModelDraft _draft = new(source);
    private readonly NlExpressionReader _expressions = new(input, header, source);
    private readonly HashSet<(char Letter, int Index)> _segments = [];
    private readonly Dictionary<string, (int Line, Dictionary<int, double> Values)> _suffixes = [];
    private Complex[]? _start;
    private long _linearTerms;

    /// <param name="bytes">The file.</param>
    /// <param name="source">Its name.</param>
    /// <param name="stub">The path of the name files without their endings, or null.</param>
    public static ModelFile Read(ArraySegment<byte> bytes, Source source, string? stub)
    {
        var header = NlHeader.Read(bytes, source, out var input);
        return new NlReader(header, input, source).Read(stub);
    }

    private static string Label(char letter, int index) => char.IsUpper(letter) ? $"{letter}{index}" : $"{letter}";

    private ModelFile Read(string? stub)
    {
        var columnNames = stub is null ? null : NlNames.Read(stub + ".col", header.Variables, header.DefinedVariables, source);
        var rowNames = stub is null ? null : NlNames.Read(stub + ".row", header.Constraints, header.Objectives, source);
        for (int index = 0; index < header.Variables; index++)
        {
            var column = _draft.AddColumn(columnNames?[index], 0);
            column.IsBinary = header.IsBinary(index);
            column.IsInteger = header.IsInteger(index);
        }

        for (int index = 0; index < header.Constraints; index++)
        {
            _draft.AddRow(rowNames?[index], 0);
        }

        while (input.NextRecord())
        {
            ReadSegment(input.Letter());
        }

        RequireWhole();
        AddSets("sosno", "ref", number => number > 0 ? 1 : 2);
        AddSets("sos", "sosref", _ => 2);
        if (header.Objectives > 1)
        {
            source.Note(0, $"Only the first of the {header.Objectives} objectives is used.");
        }

        return new(_draft.Build(), ModelFormat.Nl, source, _start) { Header = header };
    }

    private void ReadSegment(char letter)
    {
        switch (letter)
        {
            case 'C':
                int row = ReadIndex(letter, header.Constraints);
                ReadExpression(_draft.Rows[row], $"Constraint {UserText.Quote(_draft.Rows[row].Name ?? $"c{row + 1}")}");
                break;
            case 'O':
                ReadObjective();
                break;
            case 'V':
                _expressions.ReadDefinition();
                break;
            case 'J':
                ReadLinearTerms(_draft.Rows[ReadIndex(letter, header.Constraints)]);
                break;
            case 'G':
                ReadLinearTerms(ReadIndex(letter, header.Objectives) == 0 ? _draft.Objective : null);
                break;
            case 'r':
                Once(letter, 0);
                _draft.Rows.ForEach(ReadSides);
                break;
            case 'b':
                Once(letter, 0);
                _draft.Columns.ForEach(ReadBounds);
                break;
            case 'x':
                ReadPairs(header.Variables, (index, value) => (_start ??= new Complex[header.Variables])[index] = value);
                break;
            case 'd':
                ReadPairs(header.Constraints, (_, _) => { });
                break;
            case 'k' or 'K':
                SkipColumnCounts();
                break;
            case 'S':
                ReadSuffix();
                break;
            case 'F':
                throw input.Error("Imported functions are not supported.");
            default:
                throw input.Error($"Expected the letter of a segment, but found {UserText.Quote([letter])}.");
        }
    }

    private int ReadIndex(char letter, int count)
    {
        int index = input.Integer("a segment's index", 0, count - 1);
        Once(letter, index);
        return index;
    }

    private void Once(char letter, int index)
    {
        if (!_segments.Add((letter, index)))
        {
            throw input.Error($"The segment {Label(letter, index)} occurs twice.");
        }
    }

    private void ReadObjective()
    {
        int index = ReadIndex('O', header.Objectives);
        var sense = input.Integer("the objective's sense", 0, 1) == 1 ? Sense.Maximize : Sense.Minimize;
        if (index > 0)
        {
            _expressions.Read();
            return;
        }

        _draft.Sense = sense;
        _draft.Objective.Line = input.Line;
        ReadExpression(_draft.Objective, "The objective");
    }

    private void ReadExpression(Row row, string subject)
    {
        var expression = _expressions.Read();
        if (expression.Fault is not null)
        {
            throw source.Error(expression.FaultLine, $"{subject} is not quadratic: {expression.Fault}.");
        }

        expression.ExpandInto(row.Terms, source, input.Line);
    }

    private void ReadLinearTerms(Row? row) =>
        _linearTerms += ReadPairs(header.Variables, (index, value) => row?.Add(value, index));

    private int ReadPairs(int length, Action<int, double> use)
    {
        int count = input.Integer("a number of entries", 0, length);
        for (int entry = 0; entry < count; entry++)
        {
            int index = input.Next("the end of a segment").Integer("an index", 0, length - 1);
            use(index, input.Finite("a value"));
        }

        return count;
    }

    private void ReadSides(Row row)
    {
        char type = input.Next("the last range").Letter();
        row.Line = input.Line;
        if (type != '5')
        {
            row.Range = ReadRange(type);
            return;
        }

        // The variable's own bounds say the same.
        input.Integer("which bounds are finite", 0, 3);
        int variable = input.Integer("the number of a complementary variable", 1, header.Variables) - 1;
        _draft.Disjunctions.Complementarities.Add(new(row, _draft.Columns[variable]));
    }

    private void ReadBounds(Column column)
    {
        var (lower, upper) = ReadRange(input.Next("the last range").Letter());
        column.SetLower(lower, input.Line);
        column.SetUpper(upper, input.Line);
    }

    private Interval ReadRange(char type) => type switch
    {
        '0' => new(input.Bound("a lower bound"), input.Bound("an upper bound")),
        '1' => Interval.AtMost(input.Bound("an upper bound")),
        '2' => Interval.AtLeast(input.Bound("a lower bound")),
        '3' => Interval.All,
        '4' => Interval.Exactly(input.Finite("a fixed value")),
        _ => throw input.Error($"Expected a range's type from 0 to 4, but found {UserText.Quote([type])}."),
    };

    private void SkipColumnCounts()
    {
        // The count is one less than the number of variables, even when there is none.
        int count = input.Integer("a number of columns", -1, header.Variables);
        for (int column = 0; column < count; column++)
        {
            input.Next("the last column count").Integer("a column count");
        }
    }

    /// <summary>Suffixes are hints such as priorities and scales, except for those that declare special ordered sets.</summary>
    private void ReadSuffix()
    {
        int kind = input.Integer("a suffix's kind");
        int count = input.Integer("a number of entries");
        string name = input.Word("a suffix's name");
        bool isKept = (kind & 3) == 0 && name is "sosno" or "ref" or "sos" or "sosref";
        var values = new Dictionary<int, double>();
        if (isKept && !_suffixes.TryAdd(name, (input.Line, values)))
        {
            throw input.Error($"The suffix {name} occurs twice.");
        }

        for (int entry = 0; entry < count; entry++)
        {
            int index = input.Next("the end of a suffix").Integer("an index", 0, isKept ? header.Variables - 1 : int.MaxValue);
            values[index] = (kind & 4) != 0 ? input.Bound("a suffix's value") : input.Integer("a suffix's value", int.MinValue);
        }
    }

    /// <summary>Variables with one number other than 0 form a set, which a second suffix orders.</summary>
    private void AddSets(string numbering, string ordering, Func<double, int> typeOf)
    {
        var (line, numbers) = _suffixes.GetValueOrDefault(numbering, (0, []));
        var weights = _suffixes.GetValueOrDefault(ordering, (0, [])).Values;
        foreach (var members in numbers.Where(entry => entry.Value != 0).GroupBy(entry => entry.Value, entry => entry.Key))
        {
            var set = new OrderedSet(null, typeOf(members.Key), line);
            set.Members.AddRange(members.Select(index => (_draft.Columns[index], weights.GetValueOrDefault(index))));
            _draft.Disjunctions.Sets.Add(set);
        }
    }

    /// <summary>An NL file has no end mark, so only the header's counts show that it was cut between two segments.</summary>
    private void RequireWhole()
    {
        Require('C', header.Constraints);
        Require('O', header.Objectives);
        Require('r', Math.Min(1, header.Constraints));
        Require('b', Math.Min(1, header.Variables));
        if (_linearTerms < header.LinearTerms)
        {
            throw input.Error($"The file has {_linearTerms} of the {header.LinearTerms} J and G entries. It may be truncated.");
        }

        void Require(char letter, int count)
        {
            for (int index = 0; index < count; index++)
            {
                if (!_segments.Contains((letter, index)))
                {
                    throw input.Error($"The segment {Label(letter, index)} is missing. The file may be truncated.");
                }
            }
        }
    }
}

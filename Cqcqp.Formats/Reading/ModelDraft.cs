using Cqcqp.Formats.Files;

namespace Cqcqp.Formats.Reading;

/// <summary>A real model that arrives in any order, with the line of each part, and becomes a model at the end.</summary>
internal sealed class ModelDraft(Source source)
{
    private readonly Dictionary<string, Column> _columnsByName = [];
    private readonly CrossedRanges _crossed = new(source);

    public string Name { get; set; } = source.ModelName;

    public Sense Sense { get; set; }

    public Row Objective { get; } = new(source, null, 0);

    public List<Column> Columns { get; } = [];

    public List<Row> Rows { get; } = [];

    public Disjunctions Disjunctions => field ??= new(this, source);

    public Column? Find(ReadOnlySpan<char> name) =>
        _columnsByName.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var column) ? column : null;

    /// <summary>Adds a variable in [0, ∞).</summary>
    public Column AddColumn(string? name, int line)
    {
        source.RequireDimension(Columns.Count + 1, line, "variables");
        var column = new Column(Columns.Count, name, line);
        Columns.Add(column);
        if (name is not null)
        {
            _columnsByName[name] = column;
        }

        return column;
    }

    public Row AddRow(string? name, int line)
    {
        source.RequireDimension(Rows.Count + 1, line, "constraints");
        Rows.Add(new Row(source, name, line) { Index = Rows.Count });
        return Rows[^1];
    }

    public Model Build()
    {
        Disjunctions.Expand();
        var builder = new ModelBuilder(Name);
        int line = 0;
        try
        {
            var names = new UniqueNames();
            Columns.ForEach(column => names.Reserve(column.Name));
            foreach (var column in Columns)
            {
                line = column.Line;
                AddVariable(builder, column, column.Name ?? names.Take(column.WantedName ?? $"x{column.Index + 1}"));
            }

            line = Objective.Line;
            builder.SetObjective(Sense, Objective.ToExpression(builder));
            names = new UniqueNames();
            Rows.ForEach(row => names.Reserve(row.Name));
            var used = new HashSet<string>();
            for (int index = 0; index < Rows.Count; index++)
            {
                var row = Rows[index];
                line = row.Line;
                source.CountTerms(0, line);
                string name = row.Name ?? names.Take(row.WantedName ?? $"c{index + 1}");
                name = used.Add(name) ? name : Rename(name, names, line);
                var range = _crossed.Admit(row.Range, name, line);
                builder.AddConstraint(name, row.ToExpression(builder), range);
            }

            _crossed.AddTo(builder, names);
        }
        catch (ModelException error)
        {
            throw source.Error(line, error.Message);
        }

        return builder.Build();
    }

    private string Rename(string repeated, UniqueNames names, int line)
    {
        string name = names.Take(repeated);
        source.Note(
            line,
            $"Several constraints are named {UserText.Quote(repeated)}. All apply, and this one is now {UserText.Quote(name)}.",
            "repeated name");
        return name;
    }

    private void AddVariable(ModelBuilder builder, Column column, string name)
    {
        var range = new Interval(column.Lower, column.Upper);
        if (column.IsSemicontinuous)
        {
            bool excludesZero = range.Lower > 0 || range.Upper < 0;
            range = range.IsEmpty ? Interval.Exactly(0) : excludesZero ? AllowZero(column, name, range) : range;
        }

        if (range.IsEmpty || !(column.IsInteger || column.IsBinary))
        {
            string remark = column.HasLower ? "" : " The lower bound is 0 unless the file states another.";
            builder.AddReal(name, _crossed.Admit(range, name, column.Line, remark));
            return;
        }

        var whole = Numbers.WholePart(range);
        whole = column.IsBinary ? whole.Intersect(new(0, 1)) : whole;
        if (whole.Lower == 0 && whole.Upper == 1)
        {
            builder.AddBinary(name);
        }
        else if (whole.Lower >= whole.Upper)
        {
            builder.AddReal(name, _crossed.Admit(whole, name, column.Line, CrossedRanges.AsWholeNumber));
        }
        else
        {
            builder.AddInteger(name, whole);
        }
    }

    /// <summary>
    /// Widens the range to zero, and cuts out the gap with x (x - edge) ≥ 0, scaled so that it measures distance.
    /// </summary>
    private Interval AllowZero(Column column, string name, Interval range)
    {
        double edge = range.Lower > 0 ? range.Lower : range.Upper;
        var gap = AddRow(null, column.Line);
        gap.Add(1 / Math.Abs(edge), column.Index, column.Index);
        gap.Add(-Math.Sign(edge), column.Index);
        gap.Range = Interval.AtLeast(0);
        source.Note(
            column.Line,
            $"Semicontinuous variables, such as {UserText.Quote(name)}, each get a row x (x - bound) >= 0, which is exact.",
            "semicontinuous");
        return new(Math.Min(0, range.Lower), Math.Max(0, range.Upper));
    }
}

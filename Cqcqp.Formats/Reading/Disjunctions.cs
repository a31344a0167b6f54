using Cqcqp.Formats.Files;

namespace Cqcqp.Formats.Reading;

/// <summary>A special ordered set: at most Type members are not zero, and those are neighbours by weight.</summary>
internal sealed record OrderedSet(string? Name, int Type, int Line)
{
    public List<(Column Column, double Weight)> Members { get; } = [];
}

/// <summary>A row that holds only where a binary has a value.</summary>
internal sealed record Indicator(Row Row, Column Switch, bool Value, int Line);

/// <summary>A row's value is positive only at a variable's lower bound, and negative only at its upper one.</summary>
internal sealed record Complementarity(Row Row, Column Column);

/// <summary>
/// States sets, indicators and complementarity exactly, by binaries that switch linear rows. Products x·y = 0 would do without
/// binaries, but the feasibility tolerance lets both their factors be 10⁻³.
/// </summary>
internal sealed class Disjunctions(ModelDraft draft, Source source)
{
    /// <summary>A row that must give way by more is multiplied by its switch, like one that has no bounds to go by.</summary>
    private const double LargestRelief = 1e6;

    private int _line;

    public List<OrderedSet> Sets { get; } = [];

    public List<Indicator> Indicators { get; } = [];

    public List<Complementarity> Complementarities { get; } = [];

    /// <summary>Adds the variables and rows, once all bounds are known. The file's own rows keep their places.</summary>
    public void Expand()
    {
        Indicators.ForEach(Expand);
        Complementarities.ForEach(Expand);
        foreach (var (number, set) in Sets.Index())
        {
            Expand(set, set.Name ?? $"sos{number + 1}");
        }
    }

    private static RealTerm Term(double coefficient, int variable = Row.One) => RealTerm.Of(Row.One, variable, coefficient);

    private static double ValueOf(RealTerm[] terms, double[] point) => terms.Sum(term =>
        term.Coefficient * (term.First == Row.One ? 1 : point[term.First]) * (term.Second == Row.One ? 1 : point[term.Second]));

    private void Expand(Indicator indicator)
    {
        (var row, var column, bool value, _line) = indicator;
        if (!(column.IsBinary || (column.IsInteger && column.Hull is { Lower: > -1, Upper: < 2 })))
        {
            throw source.Error(_line, $"The variable of an indicator must be binary, and {UserText.Quote(column.Name)} is not.");
        }

        RealTerm[] body = RealTerm.Merge(row.Terms);
        if (Array.Exists(body, term => term.Degree == 2))
        {
            throw source.Error(_line, "The constraint of an indicator must be linear.");
        }

        RealTerm[] isOff = value ? [Term(1), Term(-1, column.Index)] : [Term(1, column.Index)];
        var (lower, upper) = row.Range;
        row.Terms.Clear();
        row.Range = Interval.All;
        Hold(row, body, double.IsFinite(upper) ? 1 : -1, double.IsFinite(upper) ? upper : lower, isOff);
        if (double.IsFinite(lower) && double.IsFinite(upper))
        {
            Hold(AddRow($"{NameOf(row)}_lower"), body, -1, lower, isOff);
        }
    }

    private void Expand(Complementarity pair)
    {
        var (row, column) = pair;
        var (lower, upper) = column.Hull;
        string name = NameOf(row);
        _line = row.Line;
        row.Range = new(
            double.IsFinite(upper) ? double.NegativeInfinity : 0, double.IsFinite(lower) ? double.PositiveInfinity : 0);
        RealTerm[] body = RealTerm.Merge(row.Terms);
        if (row.Range.Width > 0 && Array.Exists(body, term => term.Degree == 2))
        {
            RealTerm[] quadratic = body;
            var value = AddColumn($"{name}_value", point => ValueOf(quadratic, point));
            (value.Lower, value.Upper) = row.Range;
            AddRow($"{name}_definition", [.. quadratic, Term(-1, value.Index)], Interval.Exactly(0));
            body = [Term(1, value.Index)];
        }

        AddSide("lower", 1, lower);
        AddSide("upper", -1, upper);

        void AddSide(string side, int sign, double bound)
        {
            if (double.IsFinite(bound))
            {
                var isAtBound = AddSwitch(
                    $"{name}_at_{side}", point => sign * (point[column.Index] - bound) < sign * ValueOf(body, point));
                Hold(AddRow($"{name}_{side}"), [Term(1, column.Index)], sign, bound, [Term(1), Term(-1, isAtBound)]);
                Hold(AddRow($"{name}_off_{side}"), body, sign, 0, [Term(1, isAtBound)]);
            }
        }
    }

    /// <summary>One switch for each member of an SOS1, or for each pair of neighbours in an SOS2. At most one is on.</summary>
    private void Expand(OrderedSet set, string name)
    {
        _line = set.Line;
        Column[] members = [.. set.Members.OrderBy(member => member.Weight).Select(member => member.Column)];
        if (members.Distinct().Count() < members.Length)
        {
            throw source.Error(_line, $"Set {UserText.Quote(name)} lists a variable twice.");
        }

        if (members.Length <= set.Type)
        {
            return;
        }

        if (set.Type == 2 && set.Members.DistinctBy(member => member.Weight).Count() < members.Length)
        {
            throw source.Error(_line, $"Two members of set {UserText.Quote(name)} have one weight, so their order is open.");
        }

        int count = members.Length - set.Type + 1;
        (double[]? Point, int Place) known = default;
        int[] switches = [.. Enumerable.Range(0, count).Select(place =>
            IsOwnSwitch(place) ? members[place].Index : AddSwitch($"{name}_on{place + 1}", point => Heaviest(point) == place))];
        AddRow(name, [.. switches.Select(variable => Term(1, variable))], Interval.AtMost(1));
        foreach (var (place, member) in members.Index().Where(member => !IsOwnSwitch(member.Index)))
        {
            RealTerm[] isFree =
                [.. switches[Math.Max(0, place - set.Type + 1)..Math.Min(count, place + 1)].Select(on => Term(1, on))];
            if (member.Hull.Upper > 0)
            {
                Hold(AddRow($"{name}_upper{place + 1}"), [Term(1, member.Index)], 1, 0, isFree);
            }

            if (member.Hull.Lower < 0)
            {
                Hold(AddRow($"{name}_lower{place + 1}"), [Term(1, member.Index)], -1, 0, isFree);
            }
        }

        bool IsOwnSwitch(int place) => set.Type == 1 && members[place].IsBinary;

        int Heaviest(double[] point) => known.Point == point ? known.Place : (known = (point, Enumerable.Range(0, count)
            .MaxBy(first => members[first..(first + set.Type)].Sum(member => Math.Abs(point[member.Index]))))).Place;
    }

    /// <summary>Makes an empty row say that sign × (body − side) ≤ 0 wherever a sum of binaries is 0 and not 1.</summary>
    private void Hold(Row row, RealTerm[] body, int sign, double side, RealTerm[] isOff)
    {
        if (!double.IsFinite(side))
        {
            return;
        }

        double[] most = [-sign * side, .. body.Select(term => term.Degree == 0 ? sign * term.Coefficient
            : sign * term.Coefficient * (sign * term.Coefficient > 0 ? Hull(term).Upper : Hull(term).Lower))];

        // Rounded up to few digits, the relief is safe from the rounding of its sum, and mostly adds to the side exactly.
        double error = most.Count(part => part != 0) > 1 && !Array.TrueForAll(most, double.IsInteger)
            ? 1e-12 * most.Sum(Math.Abs)
            : 0;
        double relief = Math.Max(0, Math.Ceiling(1024 * (most.Sum() + error)) / 1024);
        RealTerm[] excess = side == 0 ? body : [.. body, Term(-side)];
        var giving = relief <= LargestRelief
            ? isOff.Select(term => term.Times(-sign * relief))
            : isOff.SelectMany(_ => excess, (term, other) => term.Times(other).Times(-1));
        foreach (var (first, second, coefficient) in RealTerm.Merge(excess.Concat(giving)))
        {
            row.Add(coefficient, first, second);
        }

        row.Range = sign > 0 ? Interval.AtMost(0) : Interval.AtLeast(0);

        Interval Hull(RealTerm term) => draft.Columns[term.Second].Hull;
    }

    private static string NameOf(Row row) => row.Name ?? $"c{row.Index + 1}";

    private Row AddRow(string name, RealTerm[]? terms = null, Interval? range = null)
    {
        var row = draft.AddRow(null, _line);
        (row.WantedName, row.Range) = (name, range ?? Interval.All);
        Array.ForEach(terms ?? [], term => row.Add(term.Coefficient, term.First, term.Second));
        return row;
    }

    private int AddSwitch(string name, Func<double[], bool> isOn)
    {
        var column = AddColumn(name, point => isOn(point) ? 1 : 0);
        column.IsBinary = true;
        return column.Index;
    }

    private Column AddColumn(string name, Func<double[], double> value)
    {
        var column = draft.AddColumn(null, _line);
        column.WantedName = name;
        source.AddedVariables.Add(value);
        return column;
    }
}

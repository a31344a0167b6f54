using Cqcqp.Conic;
using Cqcqp.Core.Lifting.Box;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Cuts.Box;

/// <summary>Turns the keys of cuts into rows for the ranges of one node.</summary>
internal sealed class BoxCuts
{
    /// <summary>Tangents touch a square at multiples of 2 / TangentGrid in [-1, 1], where their coefficients are exact.</summary>
    public const int TangentGrid = 1 << 20;

    private readonly BoxFrame _frame;
    private readonly RowWriter _writer;
    private readonly Dictionary<int, LiftedRow> _rowFactors = [];

    public BoxCuts(BoxFrame frame, RowWriter writer, List<LiftedRow> modelRows)
    {
        _frame = frame;
        _writer = writer;
        if (frame.Lifting.Kind == RelaxationKind.Auto && frame.Lifting.Pattern.Count > 0)
        {
            modelRows.ForEach(AddFactors);
        }
    }

    /// <summary>The linear inequalities in lifted variables, each keyed by its factor.</summary>
    public List<LiftedRow> RowFactors { get; } = [];

    /// <summary>The linear equalities in lifted variables, each keyed by its factor.</summary>
    public List<LiftedRow> Equalities { get; } = [];

    /// <summary>The factor of one side of a model row.</summary>
    public static int RowFactor(int variableCount, int row, bool isUpper) => (2 * (variableCount + row)) + (isUpper ? 1 : 0);

    /// <summary>The amount by which the paper moves a variable so that it is nonnegative.</summary>
    public static double Shift(PresolvedModel presolved, int variable) => Math.Max(0, -presolved.Bounds[variable].Lower);

    /// <summary>The cut at this node, or null if it does not apply here.</summary>
    public LiftedRow? Row(long key)
    {
        var (first, second) = RowKey.Indices(key);
        return RowKey.Kind(key) switch
        {
            RowKind.Product => Product(key, first, second),
            RowKind.Triangle => Triangle(key),
            RowKind.Pair => Pair(key, first, useUpper: second == 0),
            RowKind.Tangent => Tangent(key, first, (2.0 * second / TangentGrid) - 1),
            _ => null,
        };
    }

    /// <summary>A nonnegative affine function of the columns of variables, or null if that side is missing.</summary>
    public LiftedRow? Factor(int factor)
    {
        int variable = factor / 2;
        if (variable >= _frame.Columns.Length)
        {
            return _rowFactors.GetValueOrDefault(factor);
        }

        if (!_frame.IsFree(variable))
        {
            return null;
        }

        bool isUpper = factor % 2 == 1;
        double constant = isUpper ? _frame.Span(variable).Upper : -_frame.Span(variable).Lower;
        return double.IsFinite(constant)
            ? new([new(_frame.Columns[variable], isUpper ? -1 : 1)], constant) { Key = RowKey.Of(RowKind.Bound, factor) }
            : null;
    }

    /// <summary>A linear equality times a variable's t, or null if an entry is missing.</summary>
    public LiftedRow? EqualityProduct(LiftedRow equality, int variable)
    {
        bool isComplete = _writer.AddProduct(1, equality, new([new(_frame.Columns[variable], 1)], 0));
        var row = _writer.Take();
        return isComplete
            ? row with { Key = RowKey.Of(RowKind.EqualityProduct, (int)equality.Key, variable), IsEquality = true }
            : null;
    }

    /// <summary>The plain relaxation's limits on a square: those that the variable's magnitude gives.</summary>
    public void AddMagnitudeLimits(int variable, Interval range, List<LiftedRow> rows)
    {
        var value = Shifted(variable, 0);
        _writer.AddProduct(1, value, value);
        var square = _writer.Take();
        var limits = range.Squared();
        rows.Add(square.Constrain(RowKey.Of(RowKind.Square, variable), -1, limits.Upper));
        if (limits.Lower > 0)
        {
            rows.Add(square.Constrain(RowKey.Of(RowKind.Square, variable, 1), 1, limits.Lower));
        }
    }

    /// <summary>Whether a variable is lifted with t in [-1, 1].</summary>
    public bool IsUnit(int variable) => _frame.IsFree(variable) && _frame.Span(variable) == new Interval(-1, 1);

    /// <summary>Keeps a linear row's lifted variables, and replaces the others by their most favourable values.</summary>
    private void AddFactors(LiftedRow row)
    {
        // Along a missing side the rounding in the row has no limit, which a product would not know.
        if (_frame.HiddenColumns.Count > 0 || Array.Exists(row.Terms, term => _frame.IsOpen(term.Variable)))
        {
            return;
        }

        var kept = new List<ConicTerm>();
        var others = new List<ConicTerm>();
        foreach (var term in row.Terms)
        {
            if (term.Variable >= _frame.FreeVariables.Count)
            {
                return;
            }

            (_frame.Lifting.Presolved.IsLifted[_frame.FreeVariables[term.Variable]] ? kept : others).Add(term);
        }

        int factor = RowKey.Indices(row.Key).First;
        if (kept.Count < 2)
        {
            return;
        }

        if (row.IsEquality && others.Count == 0)
        {
            Equalities.Add(row with { Key = factor });
            return;
        }

        var rest = (row with { Terms = [.. others] }).RangeIn(_frame);
        var lifted = new LiftedRow([.. kept], 0);
        AddFactor(factor, lifted.Constrain(factor, 1, -rest.Upper));
        if (row.IsEquality)
        {
            AddFactor(factor + 1, lifted.Constrain(factor + 1, -1, -rest.Lower));
        }
    }

    private void AddFactor(int factor, LiftedRow row)
    {
        if (double.IsFinite(row.Constant) && row.RangeIn(_frame).Lower < -1e-6)
        {
            _rowFactors[factor] = row;
            RowFactors.Add(row);
        }
    }

    private LiftedRow? Product(long key, int first, int second)
    {
        int i = first / 2;
        int j = second / 2;
        if (j < _frame.Columns.Length && i != j && IsUnit(i) && IsUnit(j))
        {
            int signI = 1 - (2 * (first % 2));
            int signJ = 1 - (2 * (second % 2));
            int product = _frame.ProductColumn(i, j);
            ConicTerm[] terms = [new(_frame.Columns[i], signI), new(_frame.Columns[j], signJ), new(product, signI * signJ)];
            return product < 0 ? null : new(terms, 1) { Key = key };
        }

        if (Factor(first) is not { } left || Factor(second) is not { } right)
        {
            return null;
        }

        bool isComplete = _writer.AddProduct(1, left, right);
        var row = _writer.Take();
        return isComplete ? row.Constrain(key, 1, 0) : null;
    }

    private LiftedRow? Triangle(long key)
    {
        var (i, j, k, pattern) = RowKey.Corners(key);
        if (!IsUnit(i) || !IsUnit(j) || !IsUnit(k))
        {
            return null;
        }

        ConicTerm[] terms =
        [
            new(_frame.ProductColumn(i, j), pattern is 1 or 2 ? -1 : 1),
            new(_frame.ProductColumn(i, k), pattern is 1 or 3 ? -1 : 1),
            new(_frame.ProductColumn(j, k), pattern is 2 or 3 ? -1 : 1),
        ];
        return (terms[0].Variable | terms[1].Variable | terms[2].Variable) < 0 ? null : new(terms, 1) { Key = key };
    }

    private LiftedRow? Tangent(long key, int variable, double place) =>
        _frame.ProductColumn(variable, variable) is >= 0 and int square
            ? new([new(square, 1), new(_frame.Columns[variable], -2 * place)], place * place) { Key = key }
            : null;

    /// <summary>Corollary 5, for variables shifted to be nonnegative.</summary>
    private LiftedRow? Pair(long key, int product, bool useUpper)
    {
        var (i, j) = _frame.Lifting.Pattern[product];
        if (!IsUnit(i) || !IsUnit(j))
        {
            return null;
        }

        var first = Shifted(i, Shift(_frame.Lifting.Presolved, i));
        var second = Shifted(j, Shift(_frame.Lifting.Presolved, j));
        var firstRange = first.RangeIn(_frame).Intersect(Interval.AtLeast(0));
        var secondRange = second.RangeIn(_frame).Intersect(Interval.AtLeast(0));
        double firstSum = firstRange.Lower + firstRange.Upper;
        double secondSum = secondRange.Lower + secondRange.Upper;
        double firstEnd = useUpper ? firstRange.Upper : firstRange.Lower;
        double secondEnd = useUpper ? secondRange.Upper : secondRange.Lower;
        double spread = (firstRange.Upper * secondRange.Upper) - (firstRange.Lower * secondRange.Lower);
        _writer.AddProduct(firstSum * secondSum, first, second);
        _writer.AddProduct(-secondEnd * secondSum, first, first);
        _writer.AddProduct(-firstEnd * firstSum, second, second);
        return _writer.Take().Constrain(key, 1, (useUpper ? -1 : 1) * firstEnd * secondEnd * spread);
    }

    /// <summary>x + shift, in the variable's column.</summary>
    private LiftedRow Shifted(int variable, double shift) =>
        new([new(_frame.Columns[variable], _frame.Scale[variable])], _frame.Centre[variable] + shift)
        {
            Error = 4 * Rounded.Unit * (Math.Abs(_frame.Centre[variable]) + shift + _frame.Scale[variable]),
        };
}

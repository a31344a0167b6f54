using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>Defines the columns and rows of one relaxation in a proof, each when it first gets a multiplier.</summary>
internal sealed class BoxQuantities(BoxRelaxation relaxation, ProofLog log)
{
    /// <summary>
    /// Even a row with exact coefficients is rounded at corners that OBBT has moved. This is 2⁻⁴⁷, which is short.
    /// </summary>
    private const double ExactRowSlack = 1.0 / (1L << 47);

    private readonly BoxFrame _frame = relaxation.Frame;
    private readonly SplitModel _model = relaxation.Frame.Lifting.Presolved;
    private readonly Dictionary<int, Epigraph> _epigraphs = relaxation.Convex.Epigraphs.ToDictionary(epigraph => epigraph.Column);
    private readonly Dictionary<int, int> _columns = [];
    private readonly Dictionary<long, Multiple> _rows = [];
    private readonly Dictionary<LinearFactor, int> _factors = [];
    private readonly Dictionary<long, int> _equalities = [];
    private readonly Dictionary<int, int[]> _forms = [];
    private int[]? _variables;
    private (int First, int Second)[] _products = [];

    /// <summary>
    /// Makes the frame's coordinates those of the proof, once. A fixed variable's is its distance from its centre.
    /// </summary>
    public void Begin()
    {
        if (_variables is not null)
        {
            return;
        }

        _variables = [.. Enumerable.Range(0, _frame.Columns.Length).Select(DefineCoordinate)];
        log.Basis([.. _variables.Select((quantity, variable) => (quantity, Stated(variable)))]);
        _products = new (int, int)[_frame.ColumnCount];
        for (int product = 0; product < _frame.Lifting.Pattern.Count; product++)
        {
            if (_frame.ProductColumn(product) is >= 0 and int column)
            {
                _products[column] = _frame.Lifting.Pattern[product];
            }
        }
    }

    /// <summary>A variable's t.</summary>
    public int Of(int variable) => _variables![variable];

    /// <summary>A t, a square, or the sum of squares of a convex term.</summary>
    public int OfColumn(int column)
    {
        if (column < _frame.FreeVariables.Count)
        {
            return Of(_frame.FreeVariables[column]);
        }

        return Once(_columns, column, () => EpigraphOf(column) is { } epigraph
            ? log.Evaluate(log.Sum([.. FormsOf(column).Select(Square)]), BoxCertifier.RangeOf(_frame, epigraph))
            : log.Evaluate(log.Sum(Term(column, 1)), _frame.ColumnRange(column)));

        static ProofTerm Square(int form) => new(1, form, form);
    }

    /// <summary>The linear forms whose squares a column sums.</summary>
    public int[] FormsOf(int column) => Once(_forms, column, () => Array.ConvertAll(
        EpigraphOf(column)!.Forms, form => log.Evaluate(Define(form), BoxCertifier.RangeOf(_frame, form))));

    public Multiple Of(LiftedRow row, BoxCertifier certifier)
    {
        var (first, second) = RowKey.Indices(row.Key);
        return RowKey.Kind(row.Key) switch
        {
            RowKind.Model => Source(row),
            RowKind.Derived => _model.Model.Cost.Stated with { Factor = _model.Model.Cost.Stated.Factor * row.Factor },
            RowKind.Square when row.IsEquality => Once(_rows, row.Key, () => AtEnds(first)),
            RowKind.EqualityProduct =>
                Once(_rows, row.Key, () => EqualityProduct(certifier.ModelRow(RowKey.Of(RowKind.Model, first)), second)),
            RowKind.Product when row.Loosening > 0 => Once(_rows, row.Key, () => Product(row, certifier)),
            _ => Once(_rows, row.Key, () => OnCorners(row)),
        };
    }

    private static TValue Once<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, Func<TValue> define)
        where TKey : notnull => known.TryGetValue(key, out var value) ? value : known[key] = define();

    private int Stated(int variable) => SplitProof.Quantity(_model.Model.Variables[variable]);

    private int DefineCoordinate(int variable)
    {
        double centre = _frame.Centre[variable];
        if (!_frame.IsFree(variable))
        {
            return log.Evaluate(
                log.Sum(new(1, Stated(variable)), new(-centre)), new(-_frame.Reach[variable], _frame.Reach[variable]));
        }

        double slope = 1 / (_frame.Scale[variable] * (_frame.IsUnit(variable) ? 1 + BoxCertifier.Drift(_frame, variable) : 1));
        return log.Evaluate(log.Sum(new(slope, Stated(variable)), new(-slope * centre)), BoxCertifier.SpanOf(_frame, variable));
    }

    private ProofTerm Term(int column, double coefficient) => column < _frame.FreeVariables.Count
        ? new(coefficient, Of(_frame.FreeVariables[column]))
        : new(coefficient, Of(_products[column].First), Of(_products[column].Second));

    private int Define(LiftedRow row, double slack = 0) =>
        log.Sum([new(row.Constant + slack), .. row.Terms.Select(term => Term(term.Variable, term.Coefficient))]);

    private Epigraph? EpigraphOf(int column) => _epigraphs.GetValueOrDefault(column);

    private Multiple Source(LiftedRow modelRow)
    {
        var stated = _model.Rows[RowKey.Factors(modelRow.Key).First.Owner - _frame.Columns.Length].Function.Stated;
        return stated with { Factor = stated.Factor * modelRow.Factor };
    }

    /// <summary>A row in a few variables that is concave in all but the last.</summary>
    private Multiple OnCorners(LiftedRow row)
    {
        int[] corners = [.. row.Terms.Select(term => Term(term.Variable, 1))
            .SelectMany(term => new[] { term.First, term.Second })
            .Where(quantity => quantity != ModelStatement.One)
            .Distinct()];
        return new(log.Evaluate(Define(row), Interval.AtLeast(-ExactRowSlack - (2 * row.Loosening)), corners), 1);
    }

    /// <summary>1 − t² = 0 is a multiple of (x − lower)·(upper − x), which the checker evaluates at both values of x.</summary>
    private Multiple AtEnds(int variable)
    {
        var (lower, upper) = _model.Bounds[variable];
        int x = Stated(variable);
        int product = log.Sum(new(-lower * upper), new(lower + upper, x), new(-1, x, x));
        double rounding = 2e-15 * Math.Pow(_model.Bounds[variable].LargestMagnitude, 2);
        return new(log.Evaluate(product, new(-rounding, rounding), x), 1 / Math.Pow(_frame.Scale[variable], 2));
    }

    /// <summary>A variable beyond the last stands for the constant 1.</summary>
    private Multiple EqualityProduct(LiftedRow equality, int variable)
    {
        var error = new Interval(-equality.Error, equality.Error).Times(BoxCertifier.ErrorWeight / 2);
        var (source, factor) = Source(equality);
        int linear = Once(_equalities, equality.Key, () => log.Derive(Define(equality), error, factor, source));
        if (variable == _frame.Columns.Length)
        {
            return new(linear, 1);
        }

        var claim = error.Times(BoxCertifier.SpanOf(_frame, variable)).Widen();
        return new(log.Evaluate(log.Sum(new ProofTerm(1, linear, Of(variable))), claim), 1);
    }

    private Multiple Product(LiftedRow row, BoxCertifier certifier)
    {
        var (first, second) = RowKey.Factors(row.Key);
        var product = new ProofTerm(1, Factor(first, certifier), Factor(second, certifier));
        return new(log.Evaluate(log.Sum(product), Interval.AtLeast(0)), row.Factor);
    }

    private int Factor(LinearFactor factor, BoxCertifier certifier) => Once(_factors, factor, () =>
    {
        var row = relaxation.Factors[factor]!;
        int linear = Define(row, certifier.SlackOf(factor));
        if (factor.Owner < _frame.Columns.Length)
        {
            return log.Evaluate(linear, Interval.AtLeast(0));
        }

        var source = Source(certifier.ModelRow(row.Key));
        return log.Derive(linear, Interval.AtLeast(0), source.Factor * row.Factor, source.Quantity);
    });
}

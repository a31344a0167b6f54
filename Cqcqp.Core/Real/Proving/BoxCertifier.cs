using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>
/// Tells what the multipliers of a <see cref="BoxProblem"/> prove to the checker, whose rows differ from it by rounding.
/// </summary>
internal sealed class BoxCertifier
{
    /// <summary>
    /// The checker multiplies a row out in intervals, which can be this many times as wide as its error bound here.
    /// </summary>
    public const double ErrorWeight = 4;

    /// <summary>A convex block's factor is off by this share of its terms' sizes, times its order.</summary>
    private const double FactorRounding = 1e-15;

    private readonly BoxProblem _problem;
    private readonly BoxFrame _frame;
    private readonly Dictionary<long, LiftedRow> _modelRows;
    private readonly HashSet<int> _epigraphs;
    private readonly Certifier _certifier;

    public BoxCertifier(BoxProblem problem)
    {
        _problem = problem;
        var relaxation = problem.Relaxation;
        _frame = relaxation.Frame;
        _modelRows = relaxation.FixedRows.Where(row => RowKey.Kind(row.Key) == RowKind.Model).ToDictionary(row => row.Key);
        _epigraphs = [.. relaxation.Convex.Epigraphs.Select(epigraph => epigraph.Column)];
        Squares = SquaresOf(problem);
        double[] lower = [.. problem.Lower];
        double[] upper = [.. problem.Upper];
        foreach (int variable in _frame.FreeVariables)
        {
            (lower[_frame.Columns[variable]], upper[_frame.Columns[variable]]) = SpanOf(_frame, variable);
        }

        foreach (var epigraph in relaxation.Convex.Epigraphs)
        {
            upper[epigraph.Column] = RangeOf(_frame, epigraph).Upper;
        }

        int order = relaxation.Convex.Epigraphs.Select(epigraph => epigraph.Forms.Length).DefaultIfEmpty().Max();
        double[] errors = [.. problem.Rows.Concat(relaxation.Cones.SelectMany(cone => cone)).Select(ErrorOf)];
        _certifier = new(problem.Conic, lower, upper, errors)
        {
            CostError = ErrorWeight * relaxation.Cost.Error,
            CoefficientError = FactorRounding * order,
            HasErrorsInBlocks = true,
        };
    }

    /// <summary>The variables in blocks, in an order without fill.</summary>
    public int[] Squares { get; }

    /// <summary>How far the proof's t may be from the frame's, since its two coefficients are rounded.</summary>
    public static double Drift(BoxFrame frame, int variable) =>
        1e-15 * (1 + (Math.Abs(frame.Centre[variable]) / frame.Scale[variable]));

    /// <summary>The range of a free variable's t in the proof. A unit one is scaled down to fit.</summary>
    public static Interval SpanOf(BoxFrame frame, int variable)
    {
        var (lower, upper) = frame.Span(variable);
        double drift = frame.IsUnit(variable) ? 0 : Drift(frame, variable);
        return new(lower - (drift * (1 + Math.Abs(lower))), upper + (drift * (1 + Math.Abs(upper))));
    }

    /// <summary>
    /// A range for a linear form in the proof. It counts on no cancellation, since the checker bounds what is left of the form's
    /// square term by term.
    /// </summary>
    public static Interval RangeOf(BoxFrame frame, LiftedRow form)
    {
        double size = form.Terms.Sum(
            term => SpanOf(frame, frame.FreeVariables[term.Variable]).Times(term.Coefficient).LargestMagnitude);
        return ProofLog.WithMargin(new(-size, size));
    }

    /// <summary>The same for the sum of the squares of some forms.</summary>
    public static Interval RangeOf(BoxFrame frame, Epigraph epigraph) =>
        new(0, (1 + Certifier.Rounding) * epigraph.Forms.Sum(form => RangeOf(frame, form).Squared().Upper));

    /// <summary>What a solve proves of the cost, or of other costs; or that there is no point.</summary>
    public Certificate Of(ConicResult result, double[] costs, double slack, bool isRefutation) => Checked(isRefutation
        ? _certifier.Refutation(Multipliers(result), _epigraphs.Contains)
        : _certifier.Of(Multipliers(result), costs, _epigraphs.Contains, slack));

    /// <summary>The same for the cost, with the reduced cost of each variable as a multiplier of its own.</summary>
    public Certificate WithReducedCosts(ConicResult result) => Checked(
        _certifier.Of(Multipliers(result), [], column => column < _frame.FreeVariables.Count || _epigraphs.Contains(column), 0));

    /// <summary>The model's row that a row, a linear factor or an equality comes from.</summary>
    public LiftedRow ModelRow(long key) => _modelRows[key];

    /// <summary>By how much the proof loosens a linear factor, so that it is nonnegative there too.</summary>
    public double SlackOf(LinearFactor factor)
    {
        var row = _problem.Relaxation.Factors[factor]!;
        if (factor.Owner < _frame.Columns.Length)
        {
            return _frame.IsUnit(factor.Owner) ? 0 : 2 * Drift(_frame, factor.Owner) * (1 + Math.Abs(row.Constant));
        }

        var source = ModelRow(row.Key);
        return ErrorWeight * ((Math.Abs(row.Factor) * (source.Error + source.Loosening)) + row.Loosening);
    }

    private static int[] SquaresOf(BoxProblem problem)
    {
        // A clique comes before its parent, so each variable belongs to the last one that holds it.
        var lastFirst = problem.BlockVariables.AsEnumerable().Reverse().SelectMany(block => block.Reverse()).Distinct();
        return [.. lastFirst.Reverse()];
    }

    /// <summary>Along a missing side, a term that rounding has hidden from a row is beyond any bound.</summary>
    private Certificate Checked(Certificate certificate) =>
        _frame.HiddenColumns.Count == 0 ? certificate : certificate with { Bound = double.NegativeInfinity };

    /// <summary>Without the rows of the bounds, their multipliers go to the box, where a missing side needs them.</summary>
    private double[] Multipliers(ConicResult result)
    {
        double[] multipliers = [.. result.Multipliers];
        for (int row = 0; row < _problem.Rows.Length; row++)
        {
            var (key, terms) = (_problem.Rows[row].Key, _problem.Rows[row].Terms);
            bool isBound = RowKey.Kind(key) == RowKind.Bound && !_certifier.IsInBlock(terms[0].Variable);
            multipliers[row] = isBound ? 0 : multipliers[row];
        }

        return multipliers;
    }

    private double ErrorOf(LiftedRow row)
    {
        double error = ErrorWeight * (row.Error + row.Loosening);
        switch (RowKey.Kind(row.Key))
        {
            case RowKind.Square when row.IsEquality:
                double drift = Drift(_frame, RowKey.Indices(row.Key).First);
                return 1e16 * drift * drift;
            case RowKind.Product when row.Loosening > 0:
                var (first, second) = RowKey.Factors(row.Key);
                return error + (Math.Abs(row.Factor) * (Loosened(first, second) + Loosened(second, first)));
            default:
                return error;
        }

        double Loosened(LinearFactor factor, LinearFactor other) => SlackOf(factor) is > 0 and double slack
            ? slack * (_frame.RangeOf(_problem.Relaxation.Factors[other]!).LargestMagnitude + SlackOf(other))
            : 0;
    }
}

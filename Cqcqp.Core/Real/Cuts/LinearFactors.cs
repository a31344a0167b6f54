using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>One side of a variable's range or of a model row, as a factor of the products that RLT forms.</summary>
/// <param name="Owner">The variable; the rows are numbered after the variables.</param>
/// <param name="Side">Which side.</param>
internal readonly record struct LinearFactor(int Owner, Side Side);

/// <summary>The affine functions of lifted variables that are nonnegative, or zero, at one node.</summary>
internal sealed class LinearFactors
{
    /// <summary>A row that the box violates by less than this says no more than the bounds do.</summary>
    private const double LeastStrength = 1e-6;

    private readonly BoxFrame _frame;
    private readonly Dictionary<LinearFactor, LiftedRow> _ofRows = [];

    public LinearFactors(BoxFrame frame, List<LiftedRow> modelRows)
    {
        _frame = frame;
        if (frame.Lifting.Kind == RelaxationKind.Auto && frame.Lifting.Pattern.Count > 0)
        {
            modelRows.ForEach(Add);
        }
    }

    public List<(LinearFactor Factor, LiftedRow Row)> Inequalities { get; } = [];

    /// <summary>Each with the key of its model row.</summary>
    public List<LiftedRow> Equalities { get; } = [];

    /// <summary>The factor in the node's columns, or null if it is missing here.</summary>
    public LiftedRow? this[LinearFactor factor]
    {
        get
        {
            var (owner, side) = factor;
            if (owner >= _frame.Columns.Length)
            {
                return _ofRows.GetValueOrDefault(factor);
            }

            double end = _frame.IsFree(owner) ? _frame.Span(owner).End(side) : double.NaN;
            return double.IsFinite(end)
                ? new([new(_frame.Columns[owner], side.Sign())], -side.Sign() * end) { Key = RowKey.Of(RowKind.Bound, factor) }
                : null;
        }
    }

    /// <summary>Keeps a linear row's lifted variables, and replaces the others by their most favourable values.</summary>
    private void Add(LiftedRow row)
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

        if (kept.Count < 2)
        {
            return;
        }

        if (row.IsEquality && others.Count == 0)
        {
            Equalities.Add(row);
            return;
        }

        var factor = RowKey.Factors(row.Key).First;
        var rest = _frame.RangeOf(row with { Terms = [.. others] });
        var lifted = new LiftedRow([.. kept], 0);
        AddInequality(factor, lifted.Constrain(row.Key, 1, -rest.Upper));
        if (row.IsEquality)
        {
            AddInequality(factor with { Side = Side.Upper }, lifted.Constrain(row.Key, -1, -rest.Lower));
        }
    }

    private void AddInequality(LinearFactor factor, LiftedRow row)
    {
        if (double.IsFinite(row.Constant) && _frame.RangeOf(row).Lower < -LeastStrength)
        {
            _ofRows[factor] = row;
            Inequalities.Add((factor, row));
        }
    }
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Narrows the ranges of a real model with integers by propagation and by probing its binaries, shrinks the coefficients by which
/// they switch rows off, and drops the rows that then hold anyway. Every feasible point stays feasible, and keeps its cost.
/// </summary>
internal sealed class IntegerPresolve
{
    // The terms that probing may visit: so many for each of the model's, within limits.
    private const double WorkPerTerm = 1000;
    private const double MostWork = 2e7;
    private const int MostRounds = 3;

    /// <summary>In a longer row, one binary seldom makes the difference.</summary>
    private const int LongestRow = 200;

    /// <summary>A coefficient is changed only by more than this share of itself.</summary>
    private const double LeastChange = 1e-3;

    // Its coefficients and sides are changed in place, so that each step builds on the last.
    private readonly SparseModel _model;
    private readonly Propagator _ranges;
    private readonly bool[] _isInProduct;
    private readonly bool[] _isChanged;

    private IntegerPresolve(Model model)
    {
        _model = new(model);
        _ranges = new(_model);
        _isChanged = new bool[_model.Sides.Length];
        _isInProduct = new bool[_model.Entries.Length];
        foreach (var (entry, _) in _model.Partners.SelectMany(partners => partners))
        {
            _isInProduct[entry] = true;
        }
    }

    /// <summary>Null also where no point is left, since only the search can tell a near miss from infeasibility.</summary>
    public static Restatement? Apply(Model model, CancellationToken token)
    {
        if (model.Constraints.Length == 0 || !model.Variables.Any(variable => variable.IsInteger) || !SparseModel.Suits(model))
        {
            return null;
        }

        var presolve = new IntegerPresolve(model);
        return presolve._ranges.PropagateAll() && presolve.ProbeAll(token) ? Restatement.Of(presolve.Restate()) : null;
    }

    private bool ProbeAll(CancellationToken token)
    {
        double limit = _ranges.Work + Math.Min(WorkPerTerm * _model.Size, MostWork);
        for (int round = 0, mark = -1; round < MostRounds && mark < _ranges.Mark; round++)
        {
            mark = _ranges.Mark;
            foreach (int variable in _model.Integers.TakeWhile(_ => _ranges.Work < limit))
            {
                token.ThrowIfCancellationRequested();
                if (_ranges.Ranges[variable] == new Interval(0, 1) && !Probe(variable))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Keeps what holds for both values of a binary. False if neither leaves a point.</summary>
    private bool Probe(int binary)
    {
        var off = Suppose(binary, 0);
        var on = Suppose(binary, 1);
        if (off is null || on is null)
        {
            return _ranges.TryNarrow(binary, Interval.Exactly(off is null ? 1 : 0));
        }

        foreach (var (variable, range) in off.OrderBy(entry => entry.Key))
        {
            var known = _ranges.Ranges[variable];
            var hull = on.TryGetValue(variable, out var other) ? range.Hull(other).Intersect(known) : known;
            if (hull != known && !_ranges.TryNarrow(variable, hull))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The ranges that a value narrows, or null if it leaves no point. Rows with slack are tightened.</summary>
    private Dictionary<int, Interval>? Suppose(int binary, int value)
    {
        int mark = _ranges.Mark;
        if (!_ranges.TryNarrow(binary, Interval.Exactly(value)))
        {
            return null;
        }

        var narrowed = new Dictionary<int, Interval>();
        for (int change = mark; change < _ranges.Mark; change++)
        {
            narrowed[_ranges.Changed(change)] = _ranges.Ranges[_ranges.Changed(change)];
        }

        Array.ForEach(_model.Columns[binary], entry => TakeUpSlack(entry, value));
        _ranges.Undo(mark);
        return narrowed;
    }

    /// <summary>
    /// With a binary at one value, a row ≤ b reaches b − slack at most. So the slack can be added to the row at that value: as
    /// slack·z for 1, and as slack·(1 − z) for 0.
    /// </summary>
    private void TakeUpSlack(int entry, int value)
    {
        var (row, _, slope, square) = _model.Entries[entry];
        var sides = _model.Sides[row];
        int sign = double.IsFinite(sides.Upper) ? 1 : -1;
        bool switchesOff = value == 1 == (sign * slope < 0);
        if (sides.IsBounded || sides == Interval.All || !switchesOff || square != 0 || _isInProduct[entry]
            || _model.TermCount(row) > LongestRow)
        {
            return;
        }

        double side = sign > 0 ? sides.Upper : -sides.Lower;
        double most = Activity(row).Times(sign).Upper;
        double size = Math.Abs(sign * slope);
        double slack = Math.Min(SumDown(side, -most), size);
        if (!(slack > LeastChange * size))
        {
            return;
        }

        // Both numbers are rounded so as to weaken the row. A coefficient that is nearly cancelled would only do harm.
        double signed = SumDown(sign * slope, value == 1 ? slack : -slack);
        side = value == 1 ? side : -SumDown(slack, -side);
        if (signed == 0 || Math.Abs(signed) > 1e-9 * size)
        {
            _model.Entries[entry] = _model.Entries[entry] with { Slope = sign * signed };
            _model.Sides[row] = sign > 0 ? Interval.AtMost(side) : Interval.AtLeast(-side);
            _isChanged[row] = true;
        }
    }

    /// <summary>At most the exact sum, and equal to it where a double holds that.</summary>
    private static double SumDown(double a, double b) => Unrounded.Sum(a, b) is var sum && double.IsNaN(sum)
        ? Math.BitDecrement(a + b)
        : sum;

    /// <summary>Exact where it can be, so that whole coefficients stay whole.</summary>
    private Interval Activity(int row)
    {
        var outer = _ranges.Activity(row);
        double least = _model.IsLinear[row] ? _model.Constants[row] : double.NaN;
        double most = least;
        foreach (var (_, variable, slope, _) in _model.EntriesOf(row))
        {
            var (lower, upper) = _ranges.Ranges[variable];
            least = Unrounded.Sum(least, Unrounded.Product(slope, slope > 0 ? lower : upper));
            most = Unrounded.Sum(most, Unrounded.Product(slope, slope > 0 ? upper : lower));
        }

        return new(double.IsFinite(least) ? least : outer.Lower, double.IsFinite(most) ? most : outer.Upper);
    }

    private Model Restate()
    {
        var model = _model.Model;
        var variables = model.Variables.Zip(_ranges.Ranges, (old, range) => new Variable(
            old.Owner!,
            old.Index,
            old.Name,
            range.Width == 0 ? VariableKind.Real : old.IsInteger && range == new Interval(0, 1) ? VariableKind.Binary : old.Kind)
        {
            RealRange = range,
        });
        var rows = new List<Constraint>();
        foreach (var (row, constraint) in model.Constraints.Cast<RangeConstraint>().Index())
        {
            var (sides, reach) = (_model.Sides[row], Activity(row));
            if (!(reach.Lower >= sides.Lower && reach.Upper <= sides.Upper))
            {
                rows.Add(constraint with { Function = FunctionOf(row, constraint.Function), Range = sides });
            }
        }

        return model.With(variables, rows, FunctionOf(_model.CostRow, model.Cost));
    }

    /// <summary>With its new slopes, and without the terms in variables that are fixed at zero.</summary>
    private QuadraticFunction FunctionOf(int row, QuadraticFunction old)
    {
        bool IsZero(int variable) => _ranges.Ranges[variable] == default;
        SparseEntry[] entries = [.. _model.EntriesOf(row)];
        return !_isChanged[row] && (old.Squares is not null || !Array.Exists(entries, entry => IsZero(entry.Variable)))
            ? old
            : new(
                old.Constant,
                [.. entries.Where(entry => entry.Slope != 0 && !IsZero(entry.Variable))
                    .Select(entry => new LinearTerm(entry.Variable, entry.Slope))],
                Array.FindAll(old.Hermitian, term => !IsZero(term.First) && !IsZero(term.Second)),
                []);
    }
}

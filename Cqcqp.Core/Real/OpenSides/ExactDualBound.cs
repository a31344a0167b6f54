using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// Proves a bound however far the cheap points reach. The multipliers of the rows are repaired in rational arithmetic until every
/// open column has a reduced cost that is exactly zero, or pushes it to the side that it has. That needs exact coefficients in
/// those columns, so rows and cones without them get no multiplier.
/// </summary>
internal sealed class ExactDualBound(BoxProblem problem)
{
    /// <summary>An interior-point method leaves multipliers of this relative size on rows that do not bind.</summary>
    private const double Negligible = 1e-9;

    private readonly BoxFrame _frame = problem.Relaxation.Frame;

    /// <summary>What a solve with the problem's own cost proves: a bound, +∞ if there is no point, or −∞.</summary>
    public double From(ConicResult result, CancellationToken token)
    {
        bool isEmpty = result.Status == ConicStatus.Infeasible;
        var cost = isEmpty ? new([], 0) : problem.Relaxation.Cost;
        if (token.IsCancellationRequested || !Array.TrueForAll(result.Multipliers, double.IsFinite)
            || !(isEmpty || IsExact(cost, _frame.Lifting.Presolved.Cost))
            || Repair(cost, result.Multipliers, token) is not { } multipliers)
        {
            return double.NegativeInfinity;
        }

        double bound = Bound(cost, multipliers);
        return isEmpty && bound > 0 ? double.PositiveInfinity : isEmpty || double.IsNaN(bound) ? double.NegativeInfinity : bound;
    }

    private bool IsOpen(int variable) => _frame.IsOpen(_frame.Columns[variable]);

    private bool IsClosed(LiftedRow row) =>
        _frame.HiddenColumns.Count == 0 && !Array.Exists(row.Terms, term => _frame.IsOpen(term.Variable));

    /// <summary>A linear term times a power of two is not rounded, and then a row's error does not grow along it.</summary>
    private bool IsExact(LiftedRow row, SplitRow source) =>
        !Array.Exists(source.Function.Products, product => IsOpen(product.First) || IsOpen(product.Second))
        && Array.TrueForAll(row.Terms, term => !_frame.IsOpen(term.Variable)
            || (term.Variable < _frame.FreeVariables.Count && double.IsNormal(term.Coefficient)
                && double.IsPow2(_frame.Scale[_frame.FreeVariables[term.Variable]])));

    private bool IsExact(LiftedRow row) => RowKey.Kind(row.Key) == RowKind.Model
        ? IsExact(row, _frame.Lifting.Presolved.Rows[RowKey.Factors(row.Key).First.Owner - _frame.Columns.Length])
        : IsClosed(row);

    /// <summary>The unknowns are the multipliers of the linear rows, a one for the cost, and the open reduced costs.</summary>
    private double[]? Repair(LiftedRow cost, double[] found, CancellationToken token)
    {
        int one = problem.Rows.Length;
        var values = new double[one + 1 + _frame.ColumnCount];
        var signs = new Interval[values.Length];
        double least = Negligible * found.Concat(cost.Terms.Select(term => term.Coefficient)).Append(0).Max(Math.Abs);
        var entries = cost.Terms.Select(term => (Column: term.Variable, Term: new ConicTerm(one, term.Coefficient))).ToList();
        (values[one], signs[one]) = (1, Interval.Exactly(1));
        foreach (var (place, row) in problem.Rows.Index().Where(row => IsExact(row.Item)))
        {
            signs[place] = row.IsEquality ? Interval.All : Interval.AtLeast(0);
            bool isOpen = Array.Exists(row.Terms, term => _frame.IsOpen(term.Variable));
            values[place] = isOpen && Math.Abs(found[place]) <= least ? 0 : Math.Max(signs[place].Lower, found[place]);
            entries.AddRange(row.Terms.Select(term => (term.Variable, new ConicTerm(place, -term.Coefficient))));
        }

        var system = new ExactMultipliers(values, signs);
        entries.RemoveAll(entry => !_frame.IsOpen(entry.Column));
        foreach (var terms in entries.GroupBy(entry => entry.Column, entry => entry.Term))
        {
            var range = _frame.ColumnRange(terms.Key);
            int reducedCost = one + 1 + terms.Key;
            signs[reducedCost] = double.IsFinite(range.Lower) ? Interval.AtLeast(0)
                : double.IsFinite(range.Upper) ? Interval.AtMost(0)
                : Interval.Exactly(0);
            system.Add(terms.Append(new(reducedCost, -1)), reducedCost);
        }

        if (!system.Solve(token))
        {
            return null;
        }

        double[] multipliers = [.. values[..one], .. found[one..]];
        foreach (var (cone, shape) in problem.Relaxation.Cones.Zip(problem.Conic.SecondOrderCones))
        {
            Array.Clear(multipliers, shape.Offset, Array.TrueForAll(cone, IsClosed) ? 0 : cone.Length);
        }

        return problem.Conic.BlockCount == 0 || problem.Relaxation.Blocks.All(block => !block.Any(IsOpen)) ? multipliers : null;
    }

    /// <summary>With exact multipliers, each open column is cheapest at its side, or costs nothing. So it is put there.</summary>
    private double Bound(LiftedRow cost, double[] multipliers)
    {
        double[] lower = [.. problem.Lower];
        double[] upper = [.. problem.Upper];
        foreach (int column in Enumerable.Range(0, lower.Length).Where(_frame.IsOpen))
        {
            double side = double.IsFinite(lower[column]) ? lower[column] : double.IsFinite(upper[column]) ? upper[column] : 0;
            (lower[column], upper[column]) = (side, side);
        }

        double Size(LiftedRow row) => Math.Abs(row.Constant)
            + row.Terms.Sum(term => Math.Abs(term.Coefficient) * _frame.ColumnRange(term.Variable).FiniteSize());
        double rounding = 8 * Rounded.Unit * problem.Rows.Zip(multipliers, (row, value) => Math.Abs(value) * Size(row)).Sum();
        var costs = new double[lower.Length];
        Array.ForEach(cost.Terms, term => costs[term.Variable] = term.Coefficient);
        double bound = new SafeBound().Bound(problem.Conic, costs, multipliers, lower, upper, []);
        double allowance = Rounded.Up(cost.Error + rounding + problem.Allowance(multipliers));
        return Rounded.Down(Rounded.Down(bound + cost.Constant) - allowance);
    }
}

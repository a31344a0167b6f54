using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// Proves a bound on a problem in which some columns are open: they lack a side, so the safe bound has no box to charge its
/// residuals to. The proof finds such a box.
/// <list type="number">
/// <item>A point that costs more than a ceiling, a little above the solution, needs no further bound.</item>
/// <item>The other points are proven to lie within some stretch (<see cref="OpenExtent"/>). A point's stretch is its largest
/// open column in units of <see cref="BoxFrame.OpenReach"/>, and at least one.</item>
/// <item>The safe bound is taken on that box, and is charged for each row's rounding, which grows with the stretch.</item>
/// </list>
/// </summary>
internal sealed class OpenSideBound(BoxProblem problem, Func<ConicProblem, ConicResult> solve, CancellationToken token)
{
    /// <summary>The ceiling's relative distance from the solution: far above the solver's error, so that there is room.</summary>
    private const double CeilingMargin = 1e-3;

    /// <summary>Added to each row's constant, so that the origin lies strictly inside all of them.</summary>
    private const double LeastRoom = 1e-3;

    /// <summary>Covers the rounding in the proof's own sums of positive terms.</summary>
    private const double Safety = 1.01;

    private readonly BoxFrame _frame = problem.Relaxation.Frame;

    /// <summary>What a solve proves: a bound, +∞ if there is no point, or −∞.</summary>
    /// <param name="result">The answer.</param>
    /// <param name="costs">The costs that took the place of the problem's, or none.</param>
    public double From(ConicResult result, double[] costs)
    {
        try
        {
            token.ThrowIfCancellationRequested();
            return result.Status == ConicStatus.Unbounded ? double.NegativeInfinity : Prove(result, costs);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return double.NegativeInfinity;
        }
    }

    private double Prove(ConicResult result, double[] costs)
    {
        if (result.Status == ConicStatus.Infeasible)
        {
            // A positive bound on a cost of zero leaves no point.
            bool isEmpty = Least(new([], 0), double.PositiveInfinity, hasDefect: false, result.Multipliers) > 0;
            return isEmpty ? double.PositiveInfinity : double.NegativeInfinity;
        }

        var terms = costs.Select((value, column) => new ConicTerm(column, value)).Where(term => term.Coefficient != 0);
        var cost = costs.Length == 0 ? problem.Relaxation.Cost : new([.. terms], 0);

        // A cost with a defect cannot serve as a row, so the constraints alone must then limit the stretch.
        bool hasDefect = costs.Length == 0 && problem.Relaxation.CostHasDefect;
        double ceiling = hasDefect
            ? double.PositiveInfinity
            : result.Objective + (CeilingMargin * (1 + Math.Abs(result.Objective)));
        double bound = Math.Min(ceiling, Least(cost, ceiling, hasDefect, result.Multipliers));
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    /// <summary>A bound on the cost of the points that cost at most the ceiling.</summary>
    private double Least(LiftedRow cost, double ceiling, bool hasDefect, double[] allMultipliers)
    {
        var conditions = OpenConditions.ThatCanBind(problem, cost, token);
        var rows = conditions.SelectMany(condition => condition.Entries).Append(cost);
        var used = rows.SelectMany(row => row.Terms).Select(term => term.Variable).Concat(_frame.HiddenColumns);
        int[] open = [.. used.Where(_frame.IsOpen).Distinct().Order()];
        OpenCondition[] belowCeiling = double.IsFinite(ceiling) ? [new([cost.Constrain(0, -1, ceiling)], -1)] : [];
        double stretch = open.Length == 0 ? 1 : MostStretch([.. conditions, .. belowCeiling], open);
        if (!double.IsFinite(stretch))
        {
            return double.NegativeInfinity;
        }

        var multipliers = new double[allMultipliers.Length];
        foreach (var (entries, row) in conditions)
        {
            Array.Copy(allMultipliers, row, multipliers, row, entries.Length);
        }

        int firstBlockRow = problem.Conic.BlockCount > 0 ? problem.Conic.Blocks[0].Offset : multipliers.Length;
        allMultipliers.AsSpan(firstBlockRow).CopyTo(multipliers.AsSpan(firstBlockRow));
        double bound = BoundWithin(stretch * BoxFrame.OpenReach, open, cost, multipliers);

        // Rounding grows in proportion to the stretch, and a defect in convexity with its square.
        double ofRows = conditions.Sum(condition => Math.Abs(multipliers[condition.Row]) * condition.Allowance);
        double ofCost = cost.Error * (hasDefect ? stretch : 1);
        return Rounded.Down(bound - (Safety * stretch * (ofRows + ofCost)));
    }

    /// <summary>The safe bound on the box whose open columns go no further than a radius.</summary>
    private double BoundWithin(double radius, int[] open, LiftedRow cost, double[] multipliers)
    {
        double[] lower = [.. problem.Lower];
        double[] upper = [.. problem.Upper];
        foreach (int column in open)
        {
            lower[column] = Math.Max(lower[column], -radius);
            upper[column] = Math.Min(upper[column], radius);
        }

        var costs = new double[lower.Length];
        Array.ForEach(cost.Terms, term => costs[term.Variable] = term.Coefficient);
        return Rounded.Down(new SafeBound().Bound(problem.Conic, costs, multipliers, lower, upper, []) + cost.Constant);
    }

    /// <summary>A limit on the stretch s of the points that meet the conditions, or +∞.</summary>
    private double MostStretch(List<OpenCondition> conditions, int[] open)
    {
        // A condition's room covers all but its open terms, and its rounding is at most growth · s · room. So the open part of
        // a point, divided by 1 + growth · s, lies in a set whose data are exact.
        var exactSet = new List<(ConicTerm[][] Forms, double Room)>();
        double growth = 0;
        foreach (var condition in conditions)
        {
            var forms = Array.ConvertAll(condition.Entries, row => OpenPart(row, open));
            if (Array.TrueForAll(forms, form => form.Length == 0))
            {
                continue;
            }

            double room = LeastRoom + (Safety * condition.Entries.Sum(SizeOfClosedPart));
            growth = Math.Max(growth, condition.Allowance / room);
            exactSet.Add((forms, room));
            if (condition.IsEquality)
            {
                exactSet.Add(([Array.ConvertAll(forms[0], term => term with { Coefficient = -term.Coefficient })], room));
            }
        }

        // s ≤ extent · (1 + growth · s), solved for s.
        double extent = OpenExtent.Of(exactSet, open.Length, solve, token) / BoxFrame.OpenReach;
        return extent * growth < 0.5 ? Math.Max(1, Safety * extent / (1 - (extent * growth))) : double.PositiveInfinity;
    }

    /// <summary>A row's terms in open columns, numbered by their places among those.</summary>
    private ConicTerm[] OpenPart(LiftedRow row, int[] open) => [.. row.Terms
        .Where(term => _frame.IsOpen(term.Variable))
        .Select(term => term with { Variable = Array.BinarySearch(open, term.Variable) })];

    private double SizeOfClosedPart(LiftedRow row) => Math.Abs(row.Constant) + row.Terms
        .Where(term => !_frame.IsOpen(term.Variable))
        .Sum(term => Math.Abs(term.Coefficient) * _frame.ColumnRange(term.Variable).LargestMagnitude);
}

using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Lifting.Box;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Relaxation.Box;

/// <summary>
/// Proves a bound on a problem in which columns lack a side. Call a point's stretch its largest open column in units of
/// <see cref="BoxFrame.OpenReach"/>, or one if that is more: the rounding in a row is at most its allowance times the stretch.
/// The proof first limits the stretch of all points that cost little more than the solution, and then charges the rounding and
/// the reduced costs that far out.
/// </summary>
internal sealed class OpenProof
{
    private readonly BoxProblem _problem;
    private readonly BoxFrame _frame;
    private readonly List<Condition> _conditions = [];
    private readonly double[] _multipliers;

    private OpenProof(BoxProblem problem, double[] multipliers)
    {
        _problem = problem;
        _frame = problem.Relaxation.Frame;
        _multipliers = [.. multipliers];
        _conditions.AddRange(problem.Rows.Select((row, place) => new Condition([row], place)));
        _conditions.AddRange(
            problem.Conic.SecondOrderCones.Select((cone, place) => new Condition(problem.Relaxation.Cones[place], cone.Offset)));
    }

    /// <summary>What a solve proves: a bound, +∞ if there is no point, or −∞.</summary>
    /// <param name="problem">What was solved.</param>
    /// <param name="costs">The costs that took the place of the problem's, or none.</param>
    /// <param name="result">The answer.</param>
    /// <param name="solve">Solves a further problem.</param>
    public static double Bound(BoxProblem problem, double[] costs, ConicResult result, Func<ConicProblem, ConicResult> solve)
    {
        if (result.Status == ConicStatus.Unbounded)
        {
            return double.NegativeInfinity;
        }

        var proof = new OpenProof(problem, result.Multipliers);
        if (result.Status == ConicStatus.Infeasible)
        {
            bool isEmpty = proof.Least(new([], 0), double.PositiveInfinity, false, solve) > 0;
            return isEmpty ? double.PositiveInfinity : double.NegativeInfinity;
        }

        var cost = costs.Length == 0
            ? problem.Relaxation.Cost
            : new([.. costs.Select((value, column) => new ConicTerm(column, value)).Where(term => term.Coefficient != 0)], 0);
        bool hasDefect = costs.Length == 0 && problem.Relaxation.CostHasDefect;
        double ceiling = hasDefect ? double.PositiveInfinity : result.Objective + (1e-3 * (1 + Math.Abs(result.Objective)));
        double bound = Math.Min(ceiling, proof.Least(cost, ceiling, hasDefect, solve));
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    /// <summary>A bound on the cost of the points that cost at most the ceiling. A defect grows quadratically.</summary>
    private double Least(LiftedRow cost, double ceiling, bool hasDefect, Func<ConicProblem, ConicResult> solve)
    {
        DropSlackConditions(cost);
        List<LiftedRow[]> kept = _conditions.ConvertAll(condition => condition.Entries);
        int[] open =
        [
            .. kept.SelectMany(entries => entries).Append(cost).SelectMany(row => row.Terms).Select(term => term.Variable)
                .Concat(_frame.HiddenColumns).Where(_frame.IsOpen).Distinct().Order(),
        ];
        if (double.IsFinite(ceiling))
        {
            kept.Add([cost.Constrain(0, -1, ceiling)]);
        }

        double stretch = open.Length == 0 ? 1 : Stretch(kept, open, solve);
        if (!double.IsFinite(stretch))
        {
            return double.NegativeInfinity;
        }

        double[] lower = [.. _problem.Lower];
        double[] upper = [.. _problem.Upper];
        foreach (int column in open)
        {
            lower[column] = Math.Max(lower[column], -stretch * BoxFrame.OpenReach);
            upper[column] = Math.Min(upper[column], stretch * BoxFrame.OpenReach);
        }

        var costs = new double[lower.Length];
        Array.ForEach(cost.Terms, term => costs[term.Variable] = term.Coefficient);
        double bound = new SafeBound().Bound(_problem.Conic, costs, _multipliers, lower, upper, []);
        double rounding = _conditions.Sum(condition => Math.Abs(_multipliers[condition.Row]) * Allowance(condition.Entries[0]));
        double charge = 1.01 * stretch * (rounding + (cost.Error * (hasDefect ? stretch : 1)));
        return Rounded.Down(Rounded.Down(bound + cost.Constant) - charge);
    }

    private static double Allowance(LiftedRow row) => row.IsEquality ? row.Error : row.Loosening;

    /// <summary>
    /// Leaves out the conditions that an open column can meet at no cost. They cannot help the bound, and would let that column
    /// run off.
    /// </summary>
    private void DropSlackConditions(LiftedRow cost)
    {
        var costly = cost.Terms.Select(term => term.Variable).ToHashSet();
        var dropped = new HashSet<Condition>();
        var uses = _conditions
            .SelectMany(condition => condition.Entries.SelectMany(
                (row, entry) => row.Terms.Select(term => (Condition: condition, Entry: entry, Term: term))))
            .Where(use => _frame.IsOpen(use.Term.Variable) && !costly.Contains(use.Term.Variable))
            .ToLookup(use => use.Term.Variable);
        for (int before = -1; before < dropped.Count;)
        {
            before = dropped.Count;
            foreach (var column in uses)
            {
                var groups = column.Where(use => !dropped.Contains(use.Condition)).GroupBy(use => use.Condition).ToList();
                bool Helps(int way) => groups.TrueForAll(group => !group.Key.Entries[0].IsEquality
                    && group.Sum(use => use.Entry == 0 ? way * use.Term.Coefficient : -Math.Abs(use.Term.Coefficient)) >= 0);
                if (Helps(1) || Helps(-1) || groups is [{ Key.Entries.Length: 1 }])
                {
                    dropped.UnionWith(groups.Select(group => group.Key));
                }
            }
        }

        _conditions.RemoveAll(dropped.Contains);
        foreach (var (entries, row) in dropped)
        {
            Array.Clear(_multipliers, row, entries.Length);
        }
    }

    /// <summary>A limit on the stretch of the points that meet the conditions, or +∞.</summary>
    private double Stretch(List<LiftedRow[]> conditions, int[] open, Func<ConicProblem, ConicResult> solve)
    {
        // All but the open columns goes into a row's room. The open part of a point, divided by 1 + growth × stretch, then lies
        // in a set whose data are exact.
        var cones = new List<(ConicTerm[][] Forms, double Room)>();
        double growth = 0;
        bool HasOpenTerm(LiftedRow row) => row.Terms.Any(term => _frame.IsOpen(term.Variable));
        foreach (var entries in conditions.Where(entries => entries.Any(HasOpenTerm)))
        {
            var forms = Array.ConvertAll(entries, row => row.Terms.Where(term => _frame.IsOpen(term.Variable))
                .Select(term => term with { Variable = Array.BinarySearch(open, term.Variable) }).ToArray());
            double room = 1e-3 + (1.01 * entries.Sum(Rest));
            growth = Math.Max(growth, Allowance(entries[0]) / room);
            cones.Add((forms, room));
            if (entries[0].IsEquality)
            {
                cones.Add(([Array.ConvertAll(forms[0], term => term with { Coefficient = -term.Coefficient })], room));
            }
        }

        double extent = OpenExtent.Of(cones, open.Length, solve) / BoxFrame.OpenReach;
        return extent * growth < 0.5 ? Math.Max(1, 1.01 * extent / (1 - (extent * growth))) : double.PositiveInfinity;
    }

    private double Rest(LiftedRow row) => Math.Abs(row.Constant) + row.Terms.Where(term => !_frame.IsOpen(term.Variable))
        .Sum(term => Math.Abs(term.Coefficient) * _frame.ColumnRange(term.Variable).LargestMagnitude);

    /// <summary>A linear row or the entries of a cone, and the place of the first multiplier.</summary>
    private sealed record Condition(LiftedRow[] Entries, int Row);
}

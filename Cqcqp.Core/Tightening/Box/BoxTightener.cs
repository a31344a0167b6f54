using Cqcqp.Conic;
using Cqcqp.Core.Cuts.Box;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Relaxation.Box;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Box;

/// <summary>Narrows a node's ranges to what its relaxation allows at a cost of at most the cutoff.</summary>
internal sealed class BoxTightener(BoxRelaxation relaxation, BoxEngine engine, Ranges ranges, double cutoff)
{
    /// <summary>A side that some solution comes this near to, in t, is not worth a solve.</summary>
    private const double Near = 0.02;

    /// <summary>Whether a range became empty, so that no point of the node costs at most the cutoff.</summary>
    public bool IsEmpty { get; private set; }

    /// <summary>A column cannot move from its cheapest side by more than the gap over its reduced cost.</summary>
    public void FromMultipliers(BoxSolution solution)
    {
        var problem = solution.Problem;
        if (!problem.IsBounded || !double.IsFinite(cutoff))
        {
            return;
        }

        double[] multipliers = [.. solution.Result.Multipliers];
        for (int row = 0; row < problem.Rows.Length; row++)
        {
            multipliers[row] = RowKey.Kind(problem.Rows[row].Key) == RowKind.Bound ? 0 : multipliers[row];
        }

        var reducedCosts = new double[problem.Lower.Length];
        double gap = Rounded.Up(cutoff - engine.Bound(problem, multipliers, reducedCosts));
        foreach (int variable in relaxation.Frame.FreeVariables)
        {
            double cost = reducedCosts[relaxation.Frame.Columns[variable]];
            if (cost != 0 && double.IsFinite(gap))
            {
                var span = relaxation.Frame.Span(variable);
                var allowed = cost > 0 ? Interval.AtMost(span.Lower + (gap / cost)) : Interval.AtLeast(span.Upper + (gap / cost));
                Narrow(variable, allowed.Widen(Math.Abs(gap / cost)));
            }
        }
    }

    /// <summary>Minimises and maximises the given variables in turn, until the work is spent.</summary>
    public void ByOptimisation(BoxSolution solution, IReadOnlyList<int> variables, double workBudget, CancellationToken token)
    {
        var frame = relaxation.Frame;
        bool usesSimplex = BoxEngine.SuitsSimplex(relaxation);
        var planes = usesSimplex ? relaxation.SupportingPlanes(solution.Result) : null;
        var problem = usesSimplex && relaxation.Cones.Count == 0
            ? solution.Problem
            : new BoxProblem(relaxation, new(relaxation, eliminate: true), engine.Builder, cutoff, planes);
        var reached = new Interval[frame.FreeVariables.Count];
        Array.Fill(reached, Intervals.Empty);
        Note(solution.Columns);
        var costs = new double[frame.ColumnCount];
        double workLimit = engine.Work + workBudget;
        double[] last = solution.Columns;

        // A side is a variable and the sign of its cost: twice the variable for the lower one, and one more for the upper.
        List<int> sides = [.. variables.SelectMany(variable => (int[])[2 * variable, (2 * variable) + 1])];
        while (!IsEmpty && engine.Work <= workLimit && !token.IsCancellationRequested)
        {
            sides.RemoveAll(side => IsReached(side, reached[frame.Columns[side / 2]]));
            if (sides.Count == 0)
            {
                break;
            }

            // The simplex method needs the fewest pivots for the side that its last vertex is nearest to.
            int next = usesSimplex ? sides.MinBy(side => Distance(side, last[frame.Columns[side / 2]])) : sides[0];
            sides.Remove(next);
            int variable = next / 2;
            int sign = next % 2 == 0 ? 1 : -1;
            costs[frame.Columns[variable]] = sign;
            var extreme =
                engine.Solve(problem, new() { Costs = costs, Tolerance = 1e-3, UsefulBound = Near - Distance(next, 0) }, token);
            costs[frame.Columns[variable]] = 0;
            Narrow(variable, sign > 0 ? Interval.AtLeast(extreme.Bound) : Interval.AtMost(-extreme.Bound));
            if (extreme.Result.Status is ConicStatus.Optimal or InternalStatus.Stopped)
            {
                Note(last = extreme.Columns);
            }
        }

        double Distance(int side, double value) =>
            side % 2 == 0 ? value - frame.Span(side / 2).Lower : frame.Span(side / 2).Upper - value;

        bool IsReached(int side, Interval values) => Distance(side, side % 2 == 0 ? values.Lower : values.Upper) <= Near;

        void Note(double[] columns)
        {
            for (int column = 0; column < reached.Length; column++)
            {
                reached[column] = reached[column].Hull(Interval.Exactly(columns[column]));
            }
        }
    }

    private void Narrow(int variable, Interval span)
    {
        var old = ranges[variable];
        var range = old.Intersect(relaxation.Frame.ToRange(variable, span));
        if (relaxation.Frame.Lifting.Presolved.AtEnds[variable] && !range.IsEmpty)
        {
            range = BoundPropagator.KeepEnds(old, range);
        }

        IsEmpty |= range.IsEmpty;
        if (!range.IsEmpty && range.Width < 0.999 * old.Width)
        {
            ranges[variable] = range;
        }
    }
}

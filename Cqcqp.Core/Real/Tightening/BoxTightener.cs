using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Real;

/// <summary>Narrows a node's ranges to what its relaxation allows below the cutoff: by reduced costs, and by OBBT.</summary>
internal sealed class BoxTightener(
    BoxRelaxation relaxation, BoxEngine engine, Ranges ranges, double cutoff, BoxProof? proof = null)
{
    /// <summary>What one pass of OBBT may spend, in operations, at the root and in the tree.</summary>
    private const double RootWork = 1e10;
    private const double TreeWork = 1e9;

    /// <summary>Below the root, only this many variables with the highest scores get OBBT.</summary>
    private const int MostVariablesInTree = 12;

    /// <summary>Up to this size, a linear program is cheap enough to try variables whose products have no error.</summary>
    private const int MostCheapColumns = 200;

    private readonly BoxFrame _frame = relaxation.Frame;
    private readonly SplitModel _model = relaxation.Frame.Lifting.Presolved;
    private readonly RangeNarrower _narrower = new(relaxation.Frame, ranges, proof);

    public bool IsEmpty => _narrower.IsEmpty;

    public TighteningResult Run(BoxSolution solution, double[] scores, bool isRoot, CancellationToken token)
    {
        ByReducedCosts(solution);

        // Without blocks solves are cheap, and from the last vertex so cheap that the root can try every variable.
        bool isCheap = BoxEngine.SuitsSimplex(relaxation) && _frame.ColumnCount <= MostCheapColumns;
        double budget = isRoot ? RootWork : TreeWork;
        if (isCheap || ((isRoot || relaxation.Blocks.Length == 0) && solution.Result.Work < budget / 10))
        {
            var variables = _frame.FreeVariables
                .Where(variable => _model.IsLifted[variable] && !_model.AtEnds[variable] && (isCheap || scores[variable] > 0))
                .OrderByDescending(variable => scores[variable])
                .Take(isRoot ? int.MaxValue : MostVariablesInTree);
            ByObbt(solution, variables, budget, token);
        }

        return _narrower.Result;
    }

    public void ByReducedCosts(BoxSolution solution)
    {
        var problem = solution.Problem;
        if (!problem.IsBounded || !double.IsFinite(cutoff))
        {
            return;
        }

        var proven = proof?.ReducedCosts(solution);
        var (bound, reducedCosts) = proven is null ? ReducedCosts(solution) : (proven.Value.Bound, proven.Value.Costs);
        var spans = new List<(int Variable, Interval Span)>();
        foreach (int variable in _frame.FreeVariables)
        {
            double cost = reducedCosts[_frame.Columns[variable]];
            double slack = ReducedCostTightening.MostSlack(bound, cutoff, Math.Abs(cost));
            var whole = proof is null ? _frame.Span(variable) : BoxCertifier.SpanOf(_frame, variable);
            var span = ReducedCostTightening.Near(whole, cost > 0 ? Side.Lower : Side.Upper, slack);
            if (double.IsFinite(slack) && _narrower.Narrows(variable, span))
            {
                spans.Add((variable, span));
            }
        }

        if (spans.Count > 0)
        {
            proven?.Write(spans);
            spans.ForEach(found => _narrower.Narrow(found.Variable, found.Span));
        }
    }

    /// <summary>Minimises and maximises the given variables in turn, until the work is spent.</summary>
    public void ByObbt(BoxSolution solution, IEnumerable<int> variables, double workBudget, CancellationToken token)
    {
        bool usesSimplex = BoxEngine.SuitsSimplex(relaxation);
        var planes = usesSimplex ? relaxation.Convex.SupportingPlanes(solution.Result) : null;
        var problem = usesSimplex && relaxation.Cones.Count == 0
            ? solution.Problem
            : new BoxProblem(relaxation, new(relaxation, eliminate: true), engine.Builder, cutoff, planes);
        var sweep = new ObbtSweep(variables.Select(variable => _frame.Columns[variable]), _frame.ColumnRange, solution.Columns);
        var costs = new double[_frame.ColumnCount];
        double workLimit = engine.Work + workBudget;
        while (!IsEmpty && engine.Work <= workLimit && !token.IsCancellationRequested
            && sweep.Next(nearestFirst: usesSimplex) is var (column, side))
        {
            var span = _frame.ColumnRange(column);
            double useful = (side.Sign() * span.End(side)) + ObbtSweep.Touching;
            costs[column] = side.Sign();
            var extreme = engine.Solve(problem, new() { Costs = costs, Tolerance = 1e-3, UsefulBound = useful }, token);
            int variable = _frame.FreeVariables[column];
            var found = Interval.AtLeast(extreme.Bound + _frame.Lifting.Fault.At(FaultSite.Obbt)).Times(side.Sign());
            var proven = _narrower.Narrows(variable, found) ? proof?.Extreme(extreme, costs, variable, side) : null;
            found = proven?.Span ?? found;
            if (_narrower.Narrows(variable, found))
            {
                proven?.Write();
                _narrower.Narrow(variable, found);
            }

            costs[column] = 0;
            if (extreme.Result.Status is ConicStatus.Optimal or InternalStatus.Stopped)
            {
                sweep.Filter(extreme.Columns);
            }
        }
    }

    /// <summary>Without the rows of the bounds, their multipliers show as reduced costs.</summary>
    private (double Bound, double[] Costs) ReducedCosts(BoxSolution solution)
    {
        var problem = solution.Problem;
        double[] multipliers = [.. solution.Result.Multipliers];
        for (int row = 0; row < problem.Rows.Length; row++)
        {
            multipliers[row] = RowKey.Kind(problem.Rows[row].Key) == RowKind.Bound ? 0 : multipliers[row];
        }

        var reducedCosts = new double[problem.Lower.Length];
        return (engine.Bound(problem, multipliers, reducedCosts), reducedCosts);
    }
}

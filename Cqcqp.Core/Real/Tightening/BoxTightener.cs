using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Real;

/// <summary>What tightening did to a node.</summary>
internal enum TighteningResult
{
    /// <summary>No range shrank enough to solve again.</summary>
    Unchanged,
    Narrowed,

    /// <summary>No point of the node costs at most the cutoff.</summary>
    Empty,
}

/// <summary>Narrows a node's ranges to what its relaxation allows below the cutoff: by reduced costs, and by OBBT.</summary>
internal sealed class BoxTightener(BoxRelaxation relaxation, BoxEngine engine, Ranges ranges, double cutoff)
{
    /// <summary>What one pass of OBBT may spend, in operations, at the root and in the tree.</summary>
    private const double RootWork = 1e10;
    private const double TreeWork = 1e9;

    /// <summary>Below the root, only this many variables with the highest scores get OBBT.</summary>
    private const int MostVariablesInTree = 12;

    // Shares of its width that a range must lose for the change to be kept, and to be worth another solve.
    private const double LeastShrink = 1e-3;
    private const double ShrinkWorthASolve = 0.1;

    private readonly BoxFrame _frame = relaxation.Frame;
    private readonly SplitModel _model = relaxation.Frame.Lifting.Presolved;

    public bool IsEmpty { get; private set; }

    public TighteningResult Run(BoxSolution solution, double[] scores, bool isRoot, CancellationToken token)
    {
        var before = ranges.Clone();
        ByReducedCosts(solution);

        // Without blocks solves are cheap, and from the last vertex so cheap that the root can try every variable.
        bool isCheap = BoxEngine.SuitsSimplex(relaxation);
        double budget = isRoot ? RootWork : TreeWork;
        if (isCheap || ((isRoot || relaxation.Blocks.Length == 0) && solution.Result.Work < budget / 10))
        {
            var variables = _frame.FreeVariables
                .Where(variable => _model.IsLifted[variable] && !_model.AtEnds[variable] && (isCheap || scores[variable] > 0))
                .OrderByDescending(variable => scores[variable])
                .Take(isRoot ? int.MaxValue : MostVariablesInTree);
            ByObbt(solution, variables, budget, token);
        }

        bool HasShrunk(int variable) => (_model.IsLifted[variable] || _model.AtEnds[variable])
            && ranges[variable].Width < (1 - ShrinkWorthASolve) * before[variable].Width;
        return IsEmpty ? TighteningResult.Empty
            : _frame.FreeVariables.Exists(HasShrunk) ? TighteningResult.Narrowed
            : TighteningResult.Unchanged;
    }

    public void ByReducedCosts(BoxSolution solution)
    {
        var problem = solution.Problem;
        if (!problem.IsBounded || !double.IsFinite(cutoff))
        {
            return;
        }

        // Without the rows of the bounds, their multipliers show as reduced costs.
        double[] multipliers = [.. solution.Result.Multipliers];
        for (int row = 0; row < problem.Rows.Length; row++)
        {
            multipliers[row] = RowKey.Kind(problem.Rows[row].Key) == RowKind.Bound ? 0 : multipliers[row];
        }

        var reducedCosts = new double[problem.Lower.Length];
        double bound = engine.Bound(problem, multipliers, reducedCosts);
        foreach (int variable in _frame.FreeVariables)
        {
            double cost = reducedCosts[_frame.Columns[variable]];
            double slack = ReducedCostTightening.MostSlack(bound, cutoff, Math.Abs(cost));
            if (double.IsFinite(slack))
            {
                Narrow(variable, ReducedCostTightening.Near(_frame.Span(variable), cost > 0 ? Side.Lower : Side.Upper, slack));
            }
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
            costs[column] = 0;
            double least = extreme.Bound + _frame.Lifting.Fault.At(FaultSite.Obbt);
            Narrow(_frame.FreeVariables[column], Interval.AtLeast(least).Times(side.Sign()));
            if (extreme.Result.Status is ConicStatus.Optimal or InternalStatus.Stopped)
            {
                sweep.Filter(extreme.Columns);
            }
        }
    }

    private void Narrow(int variable, Interval span)
    {
        var old = ranges[variable];
        var range = old.Intersect(_frame.ToRange(variable, span));
        if (_model.AtEnds[variable] && !range.IsEmpty)
        {
            range = Intervals.KeepEnds(old, range);
        }

        IsEmpty |= range.IsEmpty;
        if (!range.IsEmpty && range.Width < (1 - LeastShrink) * old.Width)
        {
            ranges[variable] = range;
        }
    }
}

using System.Diagnostics;
using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Real;

/// <summary>
/// Bounds a box of the polyhedral lifting by the simplex method, from its parent's basis: FBBT, rounds of cuts, and tightening,
/// again while the gap falls fast. One thread.
/// </summary>
internal sealed class LinearNodeSolver(RealFormulation formulation, BoxFbbt fbbt, BoxOutcome outcome, double tolerance)
{
    /// <summary>A pass of tightening is followed by another if it closed this share of the gap.</summary>
    private const double LeastProgress = 0.15;
    private const int MostPasses = 30;

    /// <summary>What one pass of OBBT may spend, in operations, at the root and in the tree.</summary>
    private const double RootWork = 5e9;
    private const double TreeWork = 1e8;

    /// <summary>Below the root, only one level in so many gets OBBT, on the variables with the highest scores.</summary>
    private const int ObbtLevels = 4;
    private const int MostVariablesInTree = 12;

    private const int TrialPivots = 30;

    private static readonly NodeSolution NoPoint = new(double.PositiveInfinity) { Converged = true };

    private readonly NodeProgram _program = new(formulation.Lifting);
    private LinearCuts? _cuts;

    /// <summary>What the node that the program still holds has passed on, and that node's ranges.</summary>
    private (BasisMemory Memory, Ranges Ranges)? _held;

    /// <summary>The part of the last solve that went into OBBT.</summary>
    public TimeSpan TighteningTime { get; private set; }

    /// <summary>The operations of the last solve.</summary>
    public double Work { get; private set; }

    private SimplexSolver Simplex => _program.Simplex;

    private LinearCuts Cuts => _cuts ??= new(_program, formulation, tolerance);

    /// <summary>Null where the simplex method proves too little. The ranges may have been narrowed all the same.</summary>
    public NodeSolution? Solve(NodeRequest request, CancellationToken token)
    {
        (TighteningTime, Work) = (TimeSpan.Zero, 0);
        if (request.Purpose == NodePurpose.Probe && _held is var (memory, ranges) && ReferenceEquals(request.WarmStart, memory))
        {
            return Probe(request, ranges, token);
        }

        _held = null;
        double bound = double.NegativeInfinity;
        for (int pass = 0; ; pass++)
        {
            var start = BasisMemory.Of(request.WarmStart);
            bool isFeasible = start is not null && request.SplitRange >= 0
                ? fbbt.TightenAfter(request.Ranges, [request.SplitRange, .. start.Unsettled], request.Cutoff, token)
                : fbbt.Tighten(request.Ranges, request.Cutoff, token);
            if (!isFeasible)
            {
                return NoPoint;
            }

            _program.Write(request.Ranges, start);
            var relaxation = _program.Relaxation;
            if (relaxation.IsInfeasible)
            {
                return NoPoint;
            }

            if (relaxation.IsSlice || relaxation.CostHasDefect || relaxation.Frame.HasFreeColumn)
            {
                return null;
            }

            _program.Start(request.Ranges, request.Cuts, start);
            var status = Cuts.Run(request, token);
            Work += Simplex.Work;
            Audit(request);
            double gain = Cuts.Bound - bound;
            bound = Math.Max(bound, Cuts.Bound);
            if (bound >= request.Cutoff || token.IsCancellationRequested)
            {
                return new(bound) { Converged = bound >= request.Cutoff, Cuts = request.Cuts, WarmStart = request.WarmStart };
            }

            double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - bound : Math.Abs(bound);
            if (status != ConicStatus.Optimal || !double.IsFinite(Simplex.Bound)
                || Simplex.Objective - Simplex.Bound > (0.1 * gap) + (10 * tolerance * (0.01 + Math.Abs(bound))))
            {
                return null;
            }

            if (request.Purpose != NodePurpose.Search)
            {
                return new(bound);
            }

            var (keys, basis) = _program.Remember(isRoot: request.Depth == 0);
            double[] point = relaxation.Frame.ToPoint(Simplex.Point, request.Ranges);
            double[] scores = BoxScores.Of(relaxation, Simplex, _program.RowMultipliers, request.Cutoff);
            bool isFirstLook = request is { Depth: 0, Round: 0 };
            bool hasPaid = pass == 0 || (pass < MostPasses && gain > LeastProgress * (gap + gain));
            var narrower = new RangeNarrower(relaxation.Frame, request.Ranges);
            bool isDue = request.Depth % ObbtLevels == 0;
            var result = Tighten(request, narrower, point, scores, withObbt: hasPaid && !isFirstLook && isDue, token);
            basis = basis with { Unsettled = narrower.Changed };
            if (result == TighteningResult.Empty)
            {
                return NoPoint;
            }

            request = request with { Cuts = keys, WarmStart = basis };
            if (result == TighteningResult.Unchanged || !hasPaid || isFirstLook)
            {
                _held = (basis, request.Ranges);
                _program.Mark();
                return outcome.OfVertex(request, bound, point, scores) with
                {
                    Converged = Cuts.IsExact,
                    NeedsAnotherRound = isFirstLook,
                };
            }
        }
    }

    /// <summary>A few dual pivots from the vertex of the node that the program holds.</summary>
    private NodeSolution Probe(NodeRequest request, Ranges parent, CancellationToken token)
    {
        if (!fbbt.TightenAfter(request.Ranges, [request.SplitRange], request.Cutoff, token))
        {
            return NoPoint;
        }

        _program.NarrowWithProducts(request.SplitRange, request.Ranges[request.SplitRange]);
        foreach (var (variable, range) in request.Ranges.ChangesFrom(parent))
        {
            if (variable != request.SplitRange && _program.Frame.IsFree(variable))
            {
                _program.Narrow(variable, range);
            }
        }

        var goal = Cuts.GoalFor(request) with { PivotLimit = request.Depth <= 1 ? 10 * TrialPivots : TrialPivots };
        var status = Simplex.Solve(goal, token);
        double bound = Simplex.Bound;
        if (status == ConicStatus.Optimal && bound < request.Cutoff && Cuts.AddTangents() > 0)
        {
            Simplex.Solve(goal, token);
            bound = Math.Max(bound, Simplex.Bound);
        }

        _program.Return();
        return new(bound);
    }

    private void Audit(NodeRequest request)
    {
        if (request.Audit is { } audit)
        {
            BoxAudit.CheckRows(audit, formulation.Represent(audit.Point), _program.Relaxation, _program.Rows());
        }
    }

    private TighteningResult Tighten(
        NodeRequest request, RangeNarrower narrower, double[] point, double[] scores, bool withObbt, CancellationToken token)
    {
        var (frame, model) = (_program.Frame, formulation.Lifting.Presolved);
        foreach (int variable in double.IsFinite(request.Cutoff) ? frame.FreeVariables : [])
        {
            int column = frame.Columns[variable];
            double cost = Simplex.ReducedCosts[column];
            var whole = new Interval(Simplex.Program.Lower[column], Simplex.Program.Upper[column]);
            if (Math.Abs(cost) * whole.Width > request.Cutoff - Simplex.Bound && whole == frame.Span(variable))
            {
                double slack = ReducedCostTightening.MostSlack(Simplex.Bound, request.Cutoff, Math.Abs(cost));
                var span = ReducedCostTightening.Near(whole, cost > 0 ? Side.Lower : Side.Upper, slack);
                if (narrower.Narrows(variable, span))
                {
                    narrower.Narrow(variable, span);
                }
            }
        }

        bool isRoot = request.Depth == 0;
        if (!withObbt || formulation.Options.KeepsNodesCheap || narrower.IsEmpty
            || (!isRoot && BoxScores.HasFraction(model, point)))
        {
            return narrower.Result;
        }

        var variables = frame.FreeVariables.FindAll(variable => model.IsLifted[variable] && !model.AtEnds[variable]
            && request.Ranges[variable].IsBounded && !BoxFrame.IsFixed(request.Ranges[variable], model.Bounds[variable]));
        variables = isRoot ? variables : [.. variables.OrderByDescending(variable => scores[variable]).Take(MostVariablesInTree)];
        if (variables.Count > 0)
        {
            long started = Stopwatch.GetTimestamp();
            Work -= Simplex.Work;
            LinearObbt.Run(_program, narrower, variables, request.Cutoff, isRoot ? RootWork : TreeWork, token);
            Work += Simplex.Work;
            TighteningTime += Stopwatch.GetElapsedTime(started);
        }

        return narrower.Result;
    }
}

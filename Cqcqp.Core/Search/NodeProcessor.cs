using Cqcqp.Core.Branching;
using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>A node with a snapshot of all that its processing may depend on.</summary>
internal sealed record NodeJob(NodeRequest Request, BranchStep? Step, Pseudocosts Pseudocosts, bool SolveLocally);

/// <summary>What became of a node.</summary>
/// <param name="Ranges">Its tightened ranges.</param>
/// <param name="Solution">Its relaxation, with a bound no weaker than the one it came with.</param>
/// <param name="DiscardedBound">The bound of the points that tightening discarded for their cost.</param>
/// <param name="Point">The best checked point found on the way.</param>
/// <param name="Children">None when the node is closed or asks for another visit.</param>
/// <param name="Gains">What was learnt about splits.</param>
internal sealed record NodeOutcome(
    Ranges Ranges, NodeSolution Solution, double DiscardedBound, FeasiblePoint? Point, Child[] Children, BranchGain[] Gains);

/// <summary>Bounds a node, looks for points in it and splits it, on one thread.</summary>
internal sealed class NodeProcessor(Run run, IFormulation formulation, Audit? audit)
{
    private readonly INodeSolver _solver = formulation.CreateNodeSolver();
    private readonly PointFinder _points = new(run);
    private readonly IBranchingRule _rule = BranchingRules.Create(run.Options.Branching, formulation.StrongBranchingTrials);
    private double _discardedBound;

    public NodeOutcome Process(NodeJob job)
    {
        var request = job.Request;
        _discardedBound = double.PositiveInfinity;
        var solution = Solve(request, run.RelaxationTime);
        var point = FindPoint(solution, request.Cutoff, job.SolveLocally);
        double cutoff = Math.Min(request.Cutoff, run.Incumbent.CutoffFor(point?.MostCostKept ?? double.PositiveInfinity));
        NodeSolution ProbeChild(RangeChange change) => Probe(request, solution, cutoff, change);
        var split = new Split(solution, job.Pseudocosts, cutoff, request.Ranges, ProbeChild);
        if (job.Step is BranchStep step)
        {
            split.Learn(step, request.KnownBound, solution.Bound);
        }

        bool isOpen = solution.Bound < cutoff;
        bool revisit = isOpen && (solution.Revisit || run.Token.IsCancellationRequested);
        var children = isOpen && !revisit && solution.Candidates.Count > 0 ? split.Children(_rule.Choose(split)) : [];
        AuditChildren(request, children);
        return new(request.Ranges, solution with { Revisit = revisit }, _discardedBound, point, children, [.. split.Gains]);
    }

    private NodeSolution Probe(NodeRequest parent, NodeSolution solution, double cutoff, RangeChange change) => Solve(
        parent with
        {
            Ranges = parent.Ranges.With(change),
            Cutoff = cutoff,
            Purpose = NodePurpose.Probe,
            Depth = parent.Depth + 1,
            Visit = 0,
            KnownBound = solution.Bound,
            Cuts = solution.Cuts,
            WarmStart = solution.WarmStart,
            ReportBound = null,
        },
        run.ProbingTime);

    private NodeSolution Solve(NodeRequest request, TimeAccount account)
    {
        // Even a solve that stops at once must first be set up, and strong branching may have thousands left.
        if (run.Token.IsCancellationRequested)
        {
            return new(request.KnownBound) { Cuts = request.Cuts, WarmStart = request.WarmStart };
        }

        var watching = AuditFor(request);
        var solution = account.Measure(() => _solver.Solve(request with { Audit = watching }, run.Token));
        account.Add(-solution.TighteningTime);
        run.ProbingTime.Add(solution.TighteningTime);

        // Written so that a bound that is not a number falls back to the known one.
        solution = solution with { Bound = solution.Bound > request.KnownBound ? solution.Bound : request.KnownBound };
        if (solution.UsedCutoff)
        {
            _discardedBound = Math.Min(_discardedBound, request.Cutoff);
        }

        if (watching is not null && solution.Bound > watching.CostLimit)
        {
            watching.Report(FormattableString.Invariant(
                $"The bound {solution.Bound} at depth {request.Depth} passes the point's cost {watching.Cost}."));
        }
        else if (watching is not null && !formulation.Contains(request.Ranges, watching.Point))
        {
            watching.Report(FormattableString.Invariant($"Tightening at depth {request.Depth} excludes the point."));
        }

        return solution;
    }

    private FeasiblePoint? FindPoint(NodeSolution solution, double cutoff, bool solveLocally)
    {
        if (solution.Bound >= cutoff || solution.Points.Count == 0)
        {
            return null;
        }

        FeasiblePoint? best = null;
        bool isLastChance = solution.Candidates.Count == 0 && !solution.Revisit;
        if (solveLocally || isLastChance)
        {
            best = _points.SolveFrom(solution.Points[0], thorough: false);
        }

        foreach (var guess in solution.Points)
        {
            best = FeasiblePoint.Better(best, _points.Check(guess));
        }

        return best;
    }

    private Audit? AuditFor(NodeRequest request) =>
        audit is not null && audit.CostLimit < request.Cutoff && formulation.Contains(request.Ranges, audit.Point) ? audit : null;

    private void AuditChildren(NodeRequest request, Child[] children)
    {
        if (children.Length > 0 && AuditFor(request) is Audit watching
            && !children.Any(child => formulation.Contains(request.Ranges.With(child.Change), watching.Point)))
        {
            watching.Report(
                FormattableString.Invariant($"Branching at depth {request.Depth} leaves the point in neither child."));
        }
    }
}

using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>A node with a snapshot of all that its processing may depend on.</summary>
internal sealed record NodeJob(
    NodeRequest Request, BranchStep? Step, Pseudocosts Pseudocosts, PointEffort Effort, bool IsAudited);

/// <summary>What became of a node.</summary>
/// <param name="Ranges">Its tightened ranges.</param>
/// <param name="Solution">Its relaxation, with a bound no weaker than the one it came with.</param>
/// <param name="DiscardedBound">The bound of the points that tightening discarded for their cost.</param>
/// <param name="Point">The best checked point found on the way.</param>
/// <param name="Children">None when the node is closed or asks for another round.</param>
/// <param name="Gains">What was learnt about splits.</param>
internal sealed record NodeOutcome(
    Ranges Ranges, NodeSolution Solution, double DiscardedBound, FeasiblePoint? Point, Child[] Children, BranchGain[] Gains)
{
    /// <summary>Whether the tightened ranges hold the audit point.</summary>
    public bool IsAudited { get; init; }

    public NodeWork Work { get; init; }
}

/// <summary>Bounds a node, looks for points in it and splits it, on one thread.</summary>
internal sealed class NodeProcessor(Run run, IFormulation formulation, TreeAudit? audit, ProofSetting? proof = null)
{
    private readonly INodeSolver _solver = formulation.CreateNodeSolver();
    private readonly PointFinder _points = new(run);
    private readonly IBranchingRule _rule = BranchingRules.Create(run.Options.Branching, formulation.StrongBranchingTrials);
    private PrimalHeuristics? _heuristics;
    private double _discardedBound;
    private NodeWork _work;

    public NodeOutcome Process(NodeJob job)
    {
        var request = job.Request;
        _discardedBound = double.PositiveInfinity;
        _work = new(job.Effort, 0, 0, 0);
        var (solution, isAudited) = Solve(request, job.IsAudited, run.RelaxationTime);
        var point = FindPoint(solution, request, job.Effort);
        double cutoff = Math.Min(request.Cutoff, run.Incumbent.CutoffFor(point?.MostCostKept ?? double.PositiveInfinity));
        var split = new Split(solution, job.Pseudocosts, cutoff, request.Ranges, SolveChildren);
        if (job.Step is BranchStep step)
        {
            split.Learn(step, request.KnownBound, solution.Bound);
        }

        bool isOpen = solution.Bound < cutoff;
        bool goesOn = isOpen && (solution.NeedsAnotherRound || run.Token.IsCancellationRequested);
        Child[] children = [];
        if (isOpen && !goesOn && solution.Candidates.Count > 0)
        {
            var choice = _rule.Choose(split);
            children = split.Children(choice, Audited(choice.Candidate));
        }

        solution = solution with { NeedsAnotherRound = goesOn };
        return new(request.Ranges, solution, _discardedBound, point, children, [.. split.Gains])
        {
            IsAudited = isAudited,
            Work = _work,
        };

        (bool Down, bool Up) Audited(BranchCandidate candidate) => isAudited ? audit!.CheckSplit(request, candidate) : default;

        (NodeSolution Down, NodeSolution Up) SolveChildren(BranchCandidate candidate)
        {
            var audited = Audited(candidate);
            var trial = request with { Purpose = candidate.Fraction > 0 ? NodePurpose.Probe : NodePurpose.StrongBranching };
            return (
                SolveChild(trial, solution, cutoff, new(candidate.Range, candidate.Down), audited.Down),
                SolveChild(trial, solution, cutoff, new(candidate.Range, candidate.Up), audited.Up));
        }
    }

    private NodeSolution SolveChild(NodeRequest parent, NodeSolution solution, double cutoff, RangeChange change, bool isAudited)
    {
        var child = parent with
        {
            Ranges = parent.Ranges.With(change),
            Cutoff = cutoff,
            Depth = parent.Depth + 1,
            Round = 0,
            SplitRange = change.Index,
            KnownBound = solution.Bound,
            Cuts = solution.Cuts,
            WarmStart = solution.WarmStart,
            ReportBound = null,
        };
        return Solve(child, isAudited, run.TighteningTime).Solution;
    }

    private (NodeSolution Solution, bool IsAudited) Solve(NodeRequest request, bool isAudited, TimeAccount account)
    {
        // Even a solve that stops at once must first be set up, and strong branching may have thousands left.
        if (run.Token.IsCancellationRequested)
        {
            return (new(request.KnownBound) { Cuts = request.Cuts, WarmStart = request.WarmStart }, isAudited);
        }

        if (!isAudited || audit is null)
        {
            return (Solve(request, account), false);
        }

        // The node is still closed by the true cutoff, since that makes no claim about its points.
        var before = request.Ranges.Clone();
        var solution =
            Solve(request with { Cutoff = Math.Max(request.Cutoff, audit.Audit.Cutoff), Audit = audit.Audit }, account);
        return (solution, audit.CheckSolve(before, request, solution.Bound));
    }

    private NodeSolution Solve(NodeRequest request, TimeAccount account)
    {
        var log = proof?.NewLog();
        var solution = account.Measure(() => _solver.Solve(request with { Proof = log }, run.Token));
        account.Add(-solution.TighteningTime);
        run.TighteningTime.Add(solution.TighteningTime);
        _work = _work with { Bound = _work.Bound + (run.PrimalForm?.WorkOf(solution) ?? 0) };

        // A proof supposes a point below its bound, which may therefore pass no cutoff that a step has used.
        if (solution.UsedCutoff || log is not null)
        {
            _discardedBound = Math.Min(_discardedBound, request.Cutoff);
        }

        // Written so that a bound that is not a number falls back to the known one.
        double bound = solution.Bound > request.KnownBound ? solution.Bound : request.KnownBound;
        return solution with { Bound = bound, Proof = log is null ? null : ProofPart.Of(log, bound) };
    }

    private FeasiblePoint? FindPoint(NodeSolution solution, NodeRequest request, PointEffort effort)
    {
        double cutoff = request.Cutoff;
        if (solution.Bound >= cutoff || solution.Points.Count == 0)
        {
            return null;
        }

        FeasiblePoint? best = null;
        var form = formulation.Kind == LiftingKind.Real ? run.PrimalForm : null;
        PrimalHeuristics Heuristics() => _heuristics ??= new(run, form!, _points);
        if (effort.SolvesLocally && form is { HasIntegers: true })
        {
            best = Heuristics().Round(solution.Points[0], request.Seed, cutoff);
            _work = _work with { Local = Heuristics().Work };
        }

        bool isLastChance = solution.Candidates.Count == 0 && !solution.NeedsAnotherRound;
        if (isLastChance || (effort.SolvesLocally && form is not { HasIntegers: true }))
        {
            best = FeasiblePoint.Better(best, _points.SolveFrom(solution.Points[0], thorough: false, cutoff));
            _work = _work with { Local = form is null ? 0 : _work.Local + _points.Work };
        }

        // Work is not spent on a node that its own point closes.
        if (effort.Heuristic is not null && solution.Bound < run.Incumbent.CutoffFor(best?.Cost ?? double.PositiveInfinity))
        {
            best = FeasiblePoint.Better(best, Heuristics().Run(effort, request, solution));
            _work = _work with { Heuristic = Heuristics().Work, FreeShare = Heuristics().FreeShare };
        }

        foreach (var guess in solution.Points)
        {
            best = FeasiblePoint.Better(best, _points.Check(guess));
        }

        return best;
    }
}

using System.Diagnostics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// One round at a node of the Hermitian lifting: FBBT, the relaxation, and then separation, OBBT or candidates for a split.
/// After separation or OBBT the node asks for another round.
/// </summary>
internal sealed class HermitianNodeSolver : INodeSolver
{
    private const int MostCutRounds = 8;
    private const int PairRoundsInTree = 2;

    private readonly HermitianFormulation _formulation;
    private readonly PolarModel _model;
    private readonly RelaxationSolver _relaxations;
    private readonly PolarFbbt _fbbt;
    private readonly PolarObbtRound _obbt;

    // While a proof is written: this round's steps, and its best relaxation until the step for that is taken.
    private PolarLog? _proof;
    private RelaxedPoint? _unproven;

    public HermitianNodeSolver(HermitianFormulation formulation)
    {
        _formulation = formulation;
        _model = formulation.Model;
        _fbbt = new PolarFbbt(_model, formulation.Cycles);
        var solver = new ConicSolver();
        _relaxations = new RelaxationSolver(formulation, solver);
        _obbt = new PolarObbtRound(formulation, solver);
    }

    public ConicProblem RootRelaxation() =>
        _relaxations.Write(_formulation.InitialRanges, WholeRelaxation(hasAllPairs: true), null).Problem;

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        if (request.Purpose == NodePurpose.Relax)
        {
            return Relax(request, WholeRelaxation(hasAllPairs: _model.Flows.Count > 0), token);
        }

        _proof = request.Proof is { } steps ? new(_formulation.Quantities!, steps, _formulation.Space) : null;
        _unproven = null;
        var trialRanges = _proof is not null && request.Purpose == NodePurpose.StrongBranching ? request.Ranges.Clone() : null;
        var spare = request.WarmStart as SpareObbt;
        using var sparePool = spare?.Pool;
        var solution = Search(request with { WarmStart = spare?.History ?? request.WarmStart }, spare, token);
        if (_unproven is not null)
        {
            _proof?.Conclude(_unproven, []);
        }

        if (trialRanges is not null)
        {
            _proof?.Release(request.Ranges, trialRanges);
        }

        return solution;
    }

    private NodeSolution Search(NodeRequest request, SpareObbt? spare, CancellationToken token)
    {
        var cuts = new CutSet(_formulation, request.Cuts);
        var ranges = request.Ranges;
        double cutoff = _formulation.GoesBeyondPaper ? request.Cutoff : double.PositiveInfinity;
        var closed = new NodeSolution(double.PositiveInfinity) { UsedCutoff = double.IsFinite(cutoff) };
        if (_formulation.IsInfeasible || !_fbbt.Tighten(ranges, cutoff, _proof))
        {
            return closed;
        }

        var (relaxed, bound) = SolveWithPairs(request, cuts, token);
        var solution = closed with { Bound = bound, Cuts = request.Cuts, WarmStart = request.WarmStart };
        request.ReportBound?.Invoke(Math.Min(bound, request.Cutoff));
        if (bound >= request.Cutoff || token.IsCancellationRequested)
        {
            return solution;
        }

        ObbtPlan? plan = null;
        if (_model.Flows.Count > 0 && request.Purpose == NodePurpose.Search)
        {
            plan = new(request, relaxed.Bound, _formulation.Space.VertexCount, _formulation.Uses(Techniques.Neighbourhoods));
        }

        if (plan is { IsSlow: true } or { EndsSeparation: true })
        {
            var trials = new StrongerRelaxations(_formulation, request, (relaxed, cuts, plan.History.Bound));
            trials.Run(triesStars: plan.IsSlow, stronger =>
            {
                var trial = bound >= request.Cutoff || token.IsCancellationRequested
                    ? null
                    : _relaxations.TrySolve(request with { KnownBound = bound }, stronger, trials.MostBytes, token);
                bound = Raise(bound, trial);
                request.ReportBound?.Invoke(Math.Min(bound, request.Cutoff));
                return trial;
            });
            plan.RecordTrial(trials.Kept.Cuts == cuts ? null : trials.Kept.Bound);
            (relaxed, cuts, _) = trials.Kept;
            solution = solution with { Bound = bound };
            if (bound >= request.Cutoff || token.IsCancellationRequested)
            {
                return solution;
            }
        }

        var analysis = new GapAnalysis(_formulation, relaxed, ranges, Gap(request, plan?.History.Bound ?? bound));
        solution = solution with { PairViolations = analysis.Violations };
        if (request.Purpose == NodePurpose.StrongBranching)
        {
            return solution;
        }

        solution = solution with { Points = _formulation.WithNearZeros(relaxed.Complete()) };
        if (_formulation.GoesBeyondPaper)
        {
            solution = Strengthen(request, solution, (relaxed, analysis, cuts), plan, spare, token);
        }

        bool needsSplit = !solution.NeedsAnotherRound && solution.Bound < request.Cutoff;
        var candidates = needsSplit ? new PolarCandidates(_formulation, relaxed, ranges, analysis).List() : [];
        Array.ForEach(candidates, candidate => cuts.Watch(candidate.Range));
        return solution with { Candidates = candidates, Cuts = cuts.Keys };
    }

    /// <summary>The gap to share among the ranges. Without an incumbent any positive amount will do.</summary>
    private static double Gap(NodeRequest request, double bound) =>
        double.IsFinite(request.Cutoff - bound) ? request.Cutoff - bound
        : double.IsFinite(bound) ? 1 + (0.01 * Math.Abs(bound))
        : 1;

    /// <summary>The higher bound. If it is the relaxation's, a proof now owes the step for that.</summary>
    private double Raise(double bound, RelaxedPoint? relaxed)
    {
        (_unproven, bound) = relaxed?.Bound > bound ? (relaxed, relaxed.Bound) : (_unproven, bound);
        return bound;
    }

    /// <summary>The cuts of a relaxation with whole cliques.</summary>
    private CutSet WholeRelaxation(bool hasAllPairs)
    {
        var cuts = new CutSet(_formulation, []) { OrderLimit = int.MaxValue };
        for (int pair = 0; hasAllPairs && pair < _model.Pairs.Count; pair++)
        {
            cuts.SetPair(pair, true);
        }

        return cuts;
    }

    private NodeSolution Strengthen(
        NodeRequest request,
        NodeSolution solution,
        (RelaxedPoint Relaxed, GapAnalysis Analysis, CutSet Cuts) node,
        ObbtPlan? plan,
        SpareObbt? spare,
        CancellationToken token)
    {
        var (relaxed, analysis, cuts) = node;
        long started = Stopwatch.GetTimestamp();
        var editor = new RangeEditor(_model, request.Ranges, _proof);
        if (_formulation.Uses(Techniques.MultiplierTightening))
        {
            bool isProven = MultiplierTightening.Apply(_formulation, relaxed, request.Ranges.Clone(), request.Cutoff, editor);
            _unproven = isProven && _unproven == relaxed ? null : _unproven;
        }

        if (plan is not null && !editor.IsEmpty)
        {
            int added = FlowSeparator.Separate(_formulation, relaxed, analysis, request.Ranges, cuts)
                + PairSeparator.SeparateBesideFlows(_model, relaxed, request.Ranges, cuts);
            bool isSeparation = plan.WantsSeparationRound(added);
            PolarObbtRound.Harvest(spare, cuts, plan, editor);
            var (due, further) = isSeparation || editor.IsEmpty || !_formulation.Uses(Techniques.Obbt)
                ? ([], [])
                : plan.NextRound(analysis.ObbtScores());
            Array.ForEach(due, target => cuts.Watch(target.Range));
            var pool = due.Length > 0 ? _obbt.Run(request, (relaxed, cuts), (due, further), plan, editor, token) : null;

            // What a worker had in hand when this round began.
            PolarObbtRound.Harvest(spare, cuts, plan, editor);
            solution = solution with
            {
                NeedsAnotherRound = isSeparation || due.Length > 0,
                WarmStart = pool is null ? plan.History : new SpareObbt(plan.History, pool),
            };
        }

        return solution with
        {
            Bound = editor.IsEmpty ? double.PositiveInfinity : solution.Bound,
            TighteningTime = Stopwatch.GetElapsedTime(started),
        };
    }

    private NodeSolution Relax(NodeRequest request, CutSet cuts, CancellationToken token)
    {
        var solution = new NodeSolution(double.NegativeInfinity);
        double termByTerm = new ConstraintPropagation(_model).Evaluate(_model.Cost, request.Ranges).Lower;
        for (int round = 0; round < MostCutRounds; round++)
        {
            var (relaxed, bound) = SolveWithPairs(request, cuts, token);

            // Dependent equalities can get multipliers so large that their rounding costs more than the solve has gained.
            double fallback = Math.Min(termByTerm, relaxed.Result.Objective);
            bound = fallback > bound ? fallback : bound;
            double gain = bound - solution.Bound;
            solution = new(Math.Max(solution.Bound, bound))
            {
                Converged = relaxed.Result.Status == ConicStatus.Optimal && !relaxed.Pattern.IsThin,
            };
            request.ReportBound?.Invoke(solution.Bound);
            bool hasGained = gain > 1e-6 * Math.Abs(bound);
            if (!hasGained || token.IsCancellationRequested || !AddsFlows(relaxed, request.Ranges, cuts))
            {
                break;
            }
        }

        return solution;
    }

    private bool AddsFlows(RelaxedPoint relaxed, Ranges ranges, CutSet cuts) => _model.Flows.Count > 0
        && FlowSeparator.Separate(_formulation, relaxed, new GapAnalysis(_formulation, relaxed, ranges, 1), ranges, cuts) > 0;

    /// <summary>Solves, and on a dense model solves again while that brings in violated pairs and raises the bound.</summary>
    private (RelaxedPoint Relaxed, double Bound) SolveWithPairs(NodeRequest request, CutSet cuts, CancellationToken token)
    {
        double bound = request.KnownBound;
        int rounds = request.Purpose == NodePurpose.StrongBranching ? 1 : request.Depth == 0 ? MostCutRounds : PairRoundsInTree;
        for (int round = 1; ; round++)
        {
            var relaxed = _relaxations.Solve(request, cuts, token);
            bound = Raise(bound, relaxed);
            bool isDone = !_formulation.HasLazyPairs || bound >= request.Cutoff || token.IsCancellationRequested;

            // The last round separates too, for the children's sake.
            if (isDone || PairSeparator.Separate(_model, relaxed, request.Ranges, cuts) == 0 || round == rounds)
            {
                return (relaxed, bound);
            }
        }
    }
}

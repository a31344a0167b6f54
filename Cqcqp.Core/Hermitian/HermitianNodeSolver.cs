using System.Diagnostics;
using Cqcqp.Conic;
using Cqcqp.Conic.Dualisation;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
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

    // The relative accuracy of a solve: this share of the gap that is left, within these limits.
    private const double ShareOfGap = 1e-2;
    private const double FinestTolerance = 1e-8;
    private const double CoarsestTolerance = 1e-4;
    private const double ToleranceWithoutGap = 1e-6;

    // OBBT starts from the first iterate that is this feasible, and costs at most this share of the way to the cutoff.
    private const double InnerResidual = 1e-9;
    private const double InnerShare = 0.8;

    // A solve goes this far past the cutoff, relative to it, so that what is charged afterwards does not take it back.
    private const double CutoffMargin = 1e-8;
    private const double CutoffMarginForProof = 1e-7;

    // Cuts may grow cliques to this order. The cost of a clique grows with the sixth power of it.
    private const int AffordableOrder = 10;

    private readonly HermitianFormulation _formulation;
    private readonly PolarModel _model;
    private readonly LiftedProgram _program;
    private readonly RelaxationWriter _writer;
    private readonly PolarFbbt _fbbt;
    private readonly PolarObbtRound _obbt;
    private readonly DualisingSolver _solver = new();
    private CliquePattern _lastPattern;

    // While a proof is written: this round's steps, and its best relaxation until the step for that is taken.
    private PolarLog? _proof;
    private RelaxedPoint? _unproven;

    public HermitianNodeSolver(HermitianFormulation formulation)
    {
        _formulation = formulation;
        _model = formulation.Model;
        _program = new LiftedProgram(formulation);
        _writer = new RelaxationWriter(formulation, _program);
        _fbbt = new PolarFbbt(_model, formulation.Cycles);
        _obbt = new PolarObbtRound(formulation);
        _lastPattern = formulation.BasePattern;
    }

    public ConicProblem RootRelaxation()
    {
        var cuts = new CutSet(_formulation, []);
        for (int pair = 0; pair < _model.Pairs.Count; pair++)
        {
            cuts.SetPair(pair, true);
        }

        return Write(_formulation.InitialRanges, cuts, null).Problem;
    }

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        var cuts = new CutSet(_formulation, request.Cuts);
        if (request.Purpose == NodePurpose.Relax)
        {
            return Relax(request, cuts, token);
        }

        _proof = request.Proof is { } steps ? new(_formulation.Quantities!, steps, _formulation.Space) : null;
        _unproven = null;
        var trialRanges = _proof is not null && request.Purpose == NodePurpose.StrongBranching ? request.Ranges.Clone() : null;
        var solution = Search(request, cuts, token);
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

    private NodeSolution Search(NodeRequest request, CutSet cuts, CancellationToken token)
    {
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

        var analysis = new GapAnalysis(_formulation, relaxed, ranges, Gap(request, bound));
        solution = solution with { PairViolations = analysis.Violations };
        if (request.Purpose == NodePurpose.StrongBranching)
        {
            return solution;
        }

        solution = solution with { Points = _formulation.WithNearZeros(relaxed.Complete()) };
        if (_formulation.GoesBeyondPaper)
        {
            solution = Strengthen(request, solution, relaxed, analysis, cuts, token);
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

    /// <summary>A bound that is far from the cutoff needs few digits.</summary>
    private static double Tolerance(NodeRequest request)
    {
        double gap = (request.Cutoff - request.KnownBound) / Math.Abs(request.Cutoff);
        return request.Purpose == NodePurpose.Relax ? FinestTolerance
            : double.IsFinite(gap) ? Math.Clamp(ShareOfGap * gap, FinestTolerance, CoarsestTolerance)
            : ToleranceWithoutGap;
    }

    private NodeSolution Strengthen(
        NodeRequest request,
        NodeSolution solution,
        RelaxedPoint relaxed,
        GapAnalysis analysis,
        CutSet cuts,
        CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        var editor = new RangeEditor(_model, request.Ranges, _proof);
        if (_formulation.Uses(Techniques.MultiplierTightening))
        {
            bool isProven = MultiplierTightening.Apply(_formulation, relaxed, request.Ranges.Clone(), request.Cutoff, editor);
            _unproven = isProven && _unproven == relaxed ? null : _unproven;
        }

        if (_model.Flows.Count > 0 && !editor.IsEmpty)
        {
            var plan = new ObbtPlan(
                request, solution.Bound, _formulation.Space.VertexCount, _formulation.Uses(Techniques.Neighbourhoods));
            int added = FlowSeparator.Separate(_formulation, relaxed, analysis, request.Ranges, cuts);
            bool isSeparation = plan.WantsSeparationRound(added);
            var targets = isSeparation || !_formulation.Uses(Techniques.Obbt) ? [] : plan.NextRound(analysis.ObbtScores());
            if (targets.Length > 0)
            {
                Array.ForEach(targets, target => cuts.Watch(target.Range));
                var setting = new ObbtSetting(relaxed, request.Ranges.Clone(), cuts, request.Cutoff, request.Audit);
                _obbt.Run(targets, setting, plan, editor, request.Threads, token);
            }

            solution = solution with { NeedsAnotherRound = isSeparation || targets.Length > 0, WarmStart = plan.History };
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
            solution = new(Math.Max(solution.Bound, bound)) { Converged = relaxed.Result.Status == ConicStatus.Optimal };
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
            var relaxed = SolveOnce(request, cuts, token);
            _unproven = relaxed.Bound > bound ? relaxed : _unproven;
            bound = relaxed.Bound > bound ? relaxed.Bound : bound;
            bool isDone = !_formulation.HasLazyPairs || bound >= request.Cutoff || token.IsCancellationRequested;

            // The last round separates too, for the children's sake.
            if (isDone || PairSeparator.Separate(_model, relaxed, request.Ranges, cuts) == 0 || round == rounds)
            {
                return (relaxed, bound);
            }
        }
    }

    private RelaxedPoint SolveOnce(NodeRequest request, CutSet cuts, CancellationToken token)
    {
        var problem = Write(request.Ranges, cuts, request.Audit);
        double margin = problem.Proof is null ? CutoffMargin : CutoffMarginForProof;
        double cutoff = request.Cutoff + (margin * Math.Abs(request.Cutoff));
        var options = problem.Options with
        {
            Cutoff = cutoff,
            Tolerance = Tolerance(request),
            AcceptableGap = 1e-5,
            Threads = request.Threads,
        };
        double[]? inner = null;
        bool KeepInnerPoint(in ConicProgress progress, ReadOnlySpan<double> point)
        {
            bool isTooDear = progress.Objective - progress.Bound > InnerShare * (cutoff - progress.Bound);
            inner ??= progress.PrimalResidual < InnerResidual && !isTooDear ? problem.ToColumns(point) : null;
            return false;
        }

        options = _model.Flows.Count > 0 ? options with { Monitor = KeepInnerPoint } : options;
        var result = _solver.Solve(problem.Problem, options, token);
        inner ??= problem.ToColumns(result.Point.AsSpan());
        var certificate = problem.Proof?.Certify(result, [], Certifier.SlackBeside(result.SafeBound, request.Cutoff));
        return new RelaxedPoint(_formulation, _lastPattern, problem, result, certificate) { InnerPoint = inner };
    }

    private LiftedProblem Write(Ranges ranges, CutSet cuts, Audit? audit)
    {
        int[] wideFlows = [.. Enumerable.Range(0, _model.Flows.Count)
            .Where(flow => cuts.HasFlow(flow) && !_formulation.BasePattern.Covers(_formulation.Space.Currents[flow]))];
        if (!wideFlows.AsSpan().SequenceEqual(_lastPattern.WideFlows))
        {
            int largestOrder = Math.Max(AffordableOrder, _formulation.BasePattern.LargestOrder + 2);
            _lastPattern = new CliquePattern(_model, _formulation.Space, wideFlows, largestOrder);
        }

        _program.Begin(_lastPattern, null, audit);
        _program.Plus(1, _formulation.Space.Cost).IsObjective();
        _writer.Write(ranges, cuts, _lastPattern);
        return _program.Finish(_lastPattern, ranges, Neighbourhood.Whole(_lastPattern).Blocks);
    }
}

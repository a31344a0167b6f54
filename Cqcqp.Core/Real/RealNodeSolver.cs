using System.Diagnostics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Bounds one box: FBBT, the relaxation with its cuts, and tightening from it, again while the gap falls fast.</summary>
internal sealed class RealNodeSolver(RealFormulation formulation) : INodeSolver
{
    /// <summary>A pass of tightening is followed by another if it closed this share of the gap.</summary>
    private const double LeastProgress = 0.15;
    private const int MostPasses = 30;

    // Rounds of ADMM: for a trial of strong branching, for the first look at the root, and for a node.
    private const int TrialRounds = 4;
    private const int FirstLookRounds = 8;
    private const int NodeRounds = 3000;

    /// <summary>
    /// For a proof, a solve goes this share of the allowed gap past the cutoff, to pay for the checker's rounding.
    /// </summary>
    private const double ProofMargin = 1e-3;

    private static readonly NodeSolution NoPoint = new(double.PositiveInfinity) { Converged = true };

    private readonly RealLifting _lifting = formulation.Lifting;
    private readonly BoxFbbt _fbbt = formulation.Lifting.Presolved.CreateFbbt();
    private readonly BoxEngine _engine = new();
    private readonly BoxOutcome _outcome = new(formulation);
    private readonly double _tolerance = Math.Clamp(formulation.Options.Gap / 100, 1e-9, 1e-6);
    private LinearNodeSolver? _linear;
    private TimeSpan _tighteningTime;

    // While a proof is written: how many quantities a node begins and ends with, and the steps of its last relaxation.
    private int _quantityCount;
    private BoxProof? _proof;

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        if (token.IsCancellationRequested)
        {
            return new(double.NegativeInfinity) { Cuts = request.Cuts, WarmStart = request.WarmStart };
        }

        _engine.Work = 0;
        _tighteningTime = TimeSpan.Zero;
        var before = request.Ranges.Clone();
        _quantityCount = request.Proof?.Count ?? 0;
        var solution = BySimplex(request, token) ?? Bound(request, token);
        request.Proof?.Forget(_quantityCount);
        bool hasNarrowed = double.IsPositiveInfinity(solution.Bound) || request.Ranges.ChangesFrom(before).Length > 0;

        // Inferred bounds leave out what costs more than the known point. Until the search has that point, its cost is the bound.
        if (formulation.KnownPoint is { } known && known.Cost < request.Cutoff && solution.Bound > known.Cost)
        {
            solution = new(known.Cost) { Converged = solution.Converged, Points = [known.Values] };
        }

        return solution with
        {
            UsedCutoff = hasNarrowed && !formulation.IsPlain && double.IsFinite(request.Cutoff),
            TighteningTime = _tighteningTime,
            Work = _engine.Work,
        };
    }

    /// <summary>Null for a node that is left to the conic engines.</summary>
    private NodeSolution? BySimplex(NodeRequest request, CancellationToken token)
    {
        if (!formulation.UsesSimplex || request.Purpose == NodePurpose.Relax)
        {
            return null;
        }

        _linear ??= new(formulation, _fbbt, _outcome, _tolerance);
        var solution = _linear.Solve(request, token);
        _tighteningTime += _linear.TighteningTime;
        _engine.Work += _linear.Work;

        // Where nothing is left to split, the bound has to be as good as it can be.
        bool isLast =
            solution is { Candidates: [], Points: [_, ..], NeedsAnotherRound: false } && solution.Bound < request.Cutoff;
        return isLast ? null : solution;
    }

    private NodeSolution Bound(NodeRequest request, CancellationToken token)
    {
        SolvedBox? last = null;
        for (int pass = 0; ; pass++)
        {
            if (!Propagate(request, token) || RelaxAccurately(request, last, token) is not { } solved)
            {
                return NoPoint;
            }

            var solution = solved.Solution;
            if (solution.Bound >= request.Cutoff)
            {
                return NoPoint with { Bound = solution.Bound };
            }

            if (!solution.HasPoint)
            {
                return _outcome.WithoutPoint(request, solution.Bound);
            }

            double[] scores = BoxScores.Of(solved.Relaxation, solution, request.Cutoff);
            bool tightens = pass < MostPasses && !token.IsCancellationRequested && IsWorthTightening(request, solved, last);
            var result = tightens ? Tighten(request, solved, scores, token) : TighteningResult.Unchanged;
            if (result == TighteningResult.Empty)
            {
                return NoPoint;
            }

            if (result == TighteningResult.Unchanged)
            {
                return _outcome.Of(request, solved, scores) with { NeedsAnotherRound = IsFirstLook(request) };
            }

            request = request with { Cuts = CuttingLoop.BindingCuts(solution), WarmStart = null };
            last = solved;
        }
    }

    private bool GoesBeyondPaper(NodeRequest request) => request.Purpose == NodePurpose.Search && !formulation.IsPlain;

    /// <summary>The root is first solved roughly, since a better incumbent makes all that follows cheaper.</summary>
    private bool IsFirstLook(NodeRequest request) => GoesBeyondPaper(request) && request is { Depth: 0, Round: 0 };

    /// <summary>False if the node has no point of interest.</summary>
    private bool Propagate(NodeRequest request, CancellationToken token)
    {
        double cutoff = formulation.IsPlain ? double.PositiveInfinity : request.Cutoff;
        return !_lifting.Presolved.IsInfeasible
            && (request.Purpose == NodePurpose.Relax || _fbbt.Tighten(request.Ranges, cutoff, request.Proof, token));
    }

    /// <summary>
    /// Solves the relaxation, and again in other coordinates while rounding loses too much. Null if empty.
    /// </summary>
    private SolvedBox? RelaxAccurately(NodeRequest request, SolvedBox? last, CancellationToken token)
    {
        var solved = Relax(request, last?.Relaxation.Focus, last, token);
        if (solved is { Solution.Result.Status: ConicStatus.Unbounded, Relaxation.Frame.IgnoresFarSide: true })
        {
            return Relax(request, Focus.Panorama, solved, token);
        }

        while (solved is not null && solved.Solution.Bound < request.Cutoff && !token.IsCancellationRequested && IsCoarse(solved)
            && Focus.After(solved.Relaxation.Focus, solved.Point) is { } focus
            && !(focus.DropsFarSides && request.Proof is not null))
        {
            solved = Relax(request, focus, solved, token);
        }

        return solved;
    }

    /// <summary>
    /// One relaxation with its rounds of separation. Its bound is no weaker than the last one's. Null if empty.
    /// </summary>
    private SolvedBox? Relax(NodeRequest request, Focus? focus, SolvedBox? last, CancellationToken token)
    {
        var relaxation = new BoxRelaxation(_lifting, request.Ranges, focus);
        relaxation.Inherit(request.Cuts);
        request.Proof?.Forget(_quantityCount);
        _proof = request.Proof is { } log ? new(relaxation, log) : null;
        if (relaxation.Contradiction is { } contradiction)
        {
            _proof?.Refute(contradiction);
            return null;
        }

        bool isExact = request.Purpose == NodePurpose.Relax;
        var admm = !isExact && AdmmLoop.Suits(relaxation) ? new AdmmLoop(relaxation, request.Cuts, request.WarmStart) : null;
        int rounds = request.Purpose == NodePurpose.StrongBranching ? TrialRounds
            : IsFirstLook(request) ? FirstLookRounds
            : NodeRounds;
        var aim = _proof is null ? request : request with { Cutoff = PastCutoff(request.Cutoff) };
        _engine.Best = null;
        var solution = isExact ? ExactRelaxation.Solve(relaxation, _engine, aim, token)
            : admm?.Run(_engine, aim, rounds, _tolerance, token) ?? CuttingLoop.Run(relaxation, _engine, aim, _tolerance, token);
        if (request.Audit is { } audit && !relaxation.IsSlice)
        {
            BoxAudit.CheckRows(audit, formulation.Represent(audit.Point), solution.Problem);
        }

        double before = last?.Solution.Bound ?? double.NegativeInfinity;
        bool isRefutation = double.IsPositiveInfinity(solution.Bound);
        double bound = _proof?.Bound(_engine.Best!, isRefutation, Math.Max(before, request.KnownBound), request.Cutoff)
            ?? solution.Bound;
        return new(solution with { Bound = Math.Max(bound, before) }, admm);
    }

    private double PastCutoff(double cutoff) => double.IsFinite(cutoff)
        ? cutoff + (ProofMargin * Math.Max(formulation.Options.Gap * Math.Abs(cutoff), formulation.Options.AbsoluteGap))
        : cutoff;

    /// <summary>
    /// Whether convex terms or wide ranges were solved on too coarse a scale for the bound to come near the solution.
    /// </summary>
    private bool IsCoarse(SolvedBox solved)
    {
        var (problem, result, bound) = solved.Solution;
        if ((solved.Relaxation.Cones.Count == 0 && !solved.Relaxation.Frame.HasWideRange) || !solved.Solution.HasPoint)
        {
            return false;
        }

        double lost = Math.Abs(result.Objective - bound) + solved.Relaxation.Cost.Error;
        for (int row = problem.Conic.EqualityCount; row < problem.Rows.Length; row++)
        {
            lost += result.Multipliers[row] * problem.Rows[row].Loosening;
        }

        return !(lost <= 10 * _tolerance * (0.01 + Math.Abs(result.Objective)));
    }

    /// <summary>ADMM gains more from a split than from narrower ranges, for which it would have to start again.</summary>
    private bool IsWorthTightening(NodeRequest request, SolvedBox solved, SolvedBox? last)
    {
        double bound = solved.Solution.Bound;
        double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - bound : Math.Abs(bound);
        double gain = bound - last?.Solution.Bound ?? 0;
        bool hasPaid = last is null ? double.IsFinite(bound) : gain > LeastProgress * (gap + Math.Min(gain, double.MaxValue));
        return GoesBeyondPaper(request) && !IsFirstLook(request) && solved.Admm is null && hasPaid;
    }

    private TighteningResult Tighten(NodeRequest request, SolvedBox solved, double[] scores, CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        var tightener = new BoxTightener(solved.Relaxation, _engine, request.Ranges, request.Cutoff, _proof);
        var result = tightener.Run(solved.Solution, scores, isRoot: request.Depth == 0, token);
        _tighteningTime += Stopwatch.GetElapsedTime(started);
        return result;
    }
}

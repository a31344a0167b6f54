using System.Diagnostics;
using Cqcqp.Core.Branching.Box;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Relaxation.Box;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening.Box;

namespace Cqcqp.Core.Lifting.Box;

/// <summary>Bounds one box: propagates, relaxes and cuts, tightens, and does so again while the gap falls fast.</summary>
internal sealed class BoxNodeSolver(BoxFormulation formulation) : INodeSolver
{
    /// <summary>A pass of tightening is followed by another if it closed this share of the gap.</summary>
    private const double LeastProgress = 0.15;

    /// <summary>What one pass of tightening may spend, in operations, at the root and in the tree.</summary>
    private const double RootTightening = 1e10;
    private const double TreeTightening = 1e9;

    /// <summary>Below the root, only this many variables with the highest scores are minimised and maximised.</summary>
    private const int MostVariablesInTree = 12;

    private readonly BoxLifting _lifting = formulation.Lifting;
    private readonly BoundPropagator _propagator = formulation.Lifting.Presolved.CreatePropagator();
    private readonly BoxEngine _engine = new();
    private readonly double _tolerance = Math.Clamp(formulation.Options.Gap / 100, 1e-9, 1e-6);
    private TimeSpan _tighteningTime;

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        if (token.IsCancellationRequested)
        {
            return new(double.NegativeInfinity) { Cuts = request.Cuts, WarmStart = request.WarmStart };
        }

        _engine.Work = 0;
        _tighteningTime = TimeSpan.Zero;
        var before = request.Ranges.Clone();
        var solution = Bound(request, token);
        bool hasNarrowed = double.IsPositiveInfinity(solution.Bound) || request.Ranges.ChangesFrom(before).Length > 0;
        return solution with
        {
            UsedCutoff = hasNarrowed && !formulation.IsPlain && double.IsFinite(request.Cutoff),
            TighteningTime = _tighteningTime,
        };
    }

    private NodeSolution Bound(NodeRequest request, CancellationToken token)
    {
        var audit = request.Audit is null
            ? null
            : new BoxAudit(request.Audit, formulation.Represent(request.Audit.Point), request.Depth);
        bool isSearch = request.Purpose == NodePurpose.Search && !formulation.IsPlain;

        // The root is first solved roughly, since a better incumbent makes all that follows cheaper.
        bool isFirstLook = isSearch && request is { Depth: 0, Visit: 0 };
        double bound = double.NegativeInfinity;
        Focus? focus = null;
        for (int pass = 0; ; pass++)
        {
            var relaxation = Relax(request, focus, audit, token);
            if (relaxation is null)
            {
                return new(double.PositiveInfinity) { Converged = true };
            }

            var (solution, firstOrder) = Cut(relaxation, request, isFirstLook, token);
            (relaxation.IsSlice ? null : audit)?.CheckRows(relaxation, solution.Problem);
            double gain = solution.Bound - bound;
            bound = Math.Max(bound, solution.Bound);
            if (bound >= request.Cutoff || !solution.HasPoint)
            {
                return Unsolved(request, bound);
            }

            if (!token.IsCancellationRequested && NeedsFocus(relaxation, solution)
                && focus is not { DropsFarSides: true, Point: not null })
            {
                // First magnified, then without far sides, and then both.
                focus = focus is { DropsFarSides: false }
                    ? new(null, DropsFarSides: true)
                    : new(relaxation.Frame.ToPoint(solution.Columns, request.Ranges), DropsFarSides: focus is not null);
                continue;
            }

            double[] scores = BoxScores.Of(relaxation, solution, request.Cutoff);
            double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - bound : Math.Abs(bound);
            bool goesOn = isSearch && !isFirstLook && firstOrder is null && !token.IsCancellationRequested && pass < 30
                && gain > LeastProgress * (gap + Math.Min(gain, double.MaxValue));
            bool? hasShrunk = goesOn ? Tighten(relaxation, solution, scores, request, token) : false;
            audit?.CheckRanges(request.Ranges, "tightening by the relaxation");
            if (hasShrunk is null)
            {
                return new(double.PositiveInfinity) { Converged = true };
            }

            if (hasShrunk == false)
            {
                var report = Report(relaxation, solution with { Bound = bound }, firstOrder, scores, request);
                return report with { Revisit = isFirstLook };
            }

            request = request with { Cuts = CuttingLoop.BindingCuts(solution), WarmStart = [] };
        }
    }

    /// <summary>The node's relaxation after propagation, or null if it has no point of interest.</summary>
    private BoxRelaxation? Relax(NodeRequest request, Focus? focus, BoxAudit? audit, CancellationToken token)
    {
        double cutoff = formulation.IsPlain ? double.PositiveInfinity : request.Cutoff;
        if (_lifting.Presolved.IsInfeasible
            || (request.Purpose != NodePurpose.Relax && !_propagator.Tighten(request.Ranges, cutoff, token)))
        {
            return null;
        }

        audit?.CheckRanges(request.Ranges, "propagation");
        var relaxation = new BoxRelaxation(_lifting, request.Ranges, focus);
        relaxation.Inherit(request.Cuts);
        return relaxation.IsInfeasible ? null : relaxation;
    }

    private (BoxSolution Solution, FirstOrderLoop? Loop) Cut(
        BoxRelaxation relaxation, NodeRequest request, bool isRough, CancellationToken token)
    {
        if (request.Purpose == NodePurpose.Relax)
        {
            return (ExactRelaxation.Solve(relaxation, _engine, request, token), null);
        }

        if (!FirstOrderLoop.Suits(relaxation))
        {
            return (CuttingLoop.Run(relaxation, _engine, request, _tolerance, token), null);
        }

        var loop = new FirstOrderLoop(relaxation, request.Cuts, request.WarmStart);
        int rounds = request.Purpose == NodePurpose.Probe ? 4 : isRough ? 8 : 3000;
        return (loop.Run(_engine, request, rounds, _tolerance, token), loop);
    }

    /// <summary>
    /// Whether convex terms were solved on too coarse a scale for the bound to come near the relaxation's value.
    /// </summary>
    private bool NeedsFocus(BoxRelaxation relaxation, BoxSolution solution)
    {
        double lost = Math.Abs(solution.Result.Objective - solution.Bound) + relaxation.Cost.Error;
        for (int row = solution.Problem.Conic.EqualityCount; row < solution.Problem.Rows.Length; row++)
        {
            lost += solution.Result.Multipliers[row] * solution.Problem.Rows[row].Loosening;
        }

        return relaxation.Cones.Count > 0 && !(lost <= 10 * _tolerance * (0.01 + Math.Abs(solution.Result.Objective)));
    }

    /// <summary>Whether the ranges shrank enough to solve again; null if they became empty.</summary>
    private bool? Tighten(
        BoxRelaxation relaxation, BoxSolution solution, double[] scores, NodeRequest request, CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        var before = request.Ranges.Clone();
        var presolved = _lifting.Presolved;
        var tightener = new BoxTightener(relaxation, _engine, request.Ranges, request.Cutoff);
        tightener.FromMultipliers(solution);

        // Without blocks solves are cheap, and from the last vertex so cheap that the root can try every variable.
        bool isCheap = BoxEngine.SuitsSimplex(relaxation);
        double budget = request.Depth == 0 ? RootTightening : TreeTightening;
        if (isCheap || ((request.Depth == 0 || relaxation.Blocks.Length == 0) && solution.Result.Work < budget / 10))
        {
            var variables = relaxation.Frame.FreeVariables
                .Where(variable => presolved.IsLifted[variable] && !presolved.AtEnds[variable])
                .Where(variable => isCheap || scores[variable] > 0)
                .OrderByDescending(variable => scores[variable])
                .Take(request.Depth == 0 ? int.MaxValue : MostVariablesInTree);
            tightener.ByOptimisation(solution, [.. variables], budget, token);
        }

        _tighteningTime += Stopwatch.GetElapsedTime(started);
        return tightener.IsEmpty ? null : relaxation.Frame.FreeVariables.Exists(variable =>
            (presolved.IsLifted[variable] || presolved.AtEnds[variable])
                && request.Ranges[variable].Width < 0.9 * before[variable].Width);
    }

    /// <summary>A node that is pruned, or whose relaxation gave no point: then the widest range is split.</summary>
    private NodeSolution Unsolved(NodeRequest request, double bound)
    {
        if (bound >= request.Cutoff)
        {
            return new(bound) { Converged = true };
        }

        var middle = new double[request.Ranges.Count];
        for (int variable = 0; variable < middle.Length; variable++)
        {
            middle[variable] = request.Ranges[variable].IsBounded ? request.Ranges[variable].Middle : 0;
        }

        // Splitting cannot bound a relaxation that is unbounded along variables that are not lifted.
        bool isHopeless = double.IsNegativeInfinity(Math.Max(bound, request.KnownBound)) && request.Depth >= 6;
        return new(bound)
        {
            Candidates = isHopeless ? [] : BoxScores.Candidates(_lifting, request.Ranges, middle, new double[middle.Length]),
        };
    }

    private NodeSolution Report(
        BoxRelaxation relaxation, BoxSolution solution, FirstOrderLoop? firstOrder, double[] scores, NodeRequest request)
    {
        var frame = relaxation.Frame;
        double[] point = frame.ToPoint(solution.Columns, request.Ranges);
        var moments = relaxation.Blocks is [var block] ? Moments.Of(frame, block, solution.Columns, point) : new(point, []);
        var (cuts, warmStart) = firstOrder?.Bequeath(moments) ?? (CuttingLoop.BindingCuts(solution), []);
        List<double[]> guesses = formulation.IsPlain
            ? [point]
            : formulation.Rounding.Guess(moments, request.Depth == 0 ? 200 : 20, request.Seed);
        var points = guesses.ConvertAll(guess => _lifting.Presolved.Model.Join(guess));
        if (request.Depth == 0 && formulation.KnownPoint is not null)
        {
            points.Add(formulation.KnownPoint);
        }

        bool usesPairs = formulation.Options.Branching != BranchingRule.Auto || formulation.Options.Preset == Preset.Paper;
        var pairs = usesPairs ? new BoxPairs(frame, solution.Columns, point) : null;
        return new(solution.Bound)
        {
            Converged = solution.IsExact,
            Cuts = cuts,
            WarmStart = warmStart,
            Points = points,
            PairViolations = pairs?.Violations ?? [],
            Candidates = pairs?.Candidates(request.Ranges, scores) is [_, ..] offered
                ? offered
                : BoxScores.Candidates(_lifting, request.Ranges, point, scores),
        };
    }
}

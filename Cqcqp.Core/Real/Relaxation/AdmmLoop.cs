using Cqcqp.Conic;
using Cqcqp.Conic.Admm;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// Bounds a node with one large block by ADMM. It does not wait for convergence: after every few iterations it
/// drops the cuts without a multiplier and adds violated ones, until the bound prunes the node or rises too slowly.
/// </summary>
internal sealed class AdmmLoop
{
    /// <summary>Below this many variables in the block, the interior-point method is faster.</summary>
    private const int SmallestBlock = 18;

    private const int IterationsPerRound = 25;

    /// <summary>
    /// The node is split once this many rounds close less than a share of its gap: a smaller share at the root.
    /// </summary>
    private const int Window = 2;
    private const double LeastProgress = 0.2;
    private const double LeastRootProgress = 0.12;

    /// <summary>For this many rounds, slow progress is excused while the point and the bound still disagree.</summary>
    private const int PatientRounds = 24;

    /// <summary>The terms of the cuts that one round may add, for each variable of the block.</summary>
    private const int TermsPerVariable = 35;

    /// <summary>A cut that is violated by this much is added however inaccurate the point is.</summary>
    private const double ClearViolation = 1e-3;

    /// <summary>
    /// How far the origin moves towards the parent's solution. Where rows hold the solution near a corner, as on a simplex, the
    /// method barely converges around the middle of the box.
    /// </summary>
    private const double OriginShare = 0.9;

    private readonly BoxRelaxation _relaxation;
    private readonly AdmmState _state;
    private readonly Dictionary<long, double> _multipliers = [];

    /// <param name="relaxation">The node's relaxation, with its inherited cuts.</param>
    /// <param name="keys">The rows that the warm start has multipliers for.</param>
    /// <param name="warmStart">What the parent left, if anything.</param>
    public AdmmLoop(BoxRelaxation relaxation, long[] keys, NodeMemory? warmStart)
    {
        _relaxation = relaxation;
        if (AdmmStart.Of(warmStart, keys.Length, relaxation.Frame.Columns.Length) is not var (multipliers, moments))
        {
            _state = new();
            return;
        }

        for (int row = 0; row < keys.Length; row++)
        {
            _multipliers[keys[row]] = multipliers[row];
        }

        double[] point = moments.ToColumns(relaxation.Frame, relaxation.Blocks[0]);
        _state = new() { Point = point, Origin = Array.ConvertAll(point, value => OriginShare * value) };
    }

    /// <summary>The keys of the rows that have multipliers.</summary>
    public long[] BindingRows => [.. _multipliers.Keys];

    public static bool Suits(BoxRelaxation relaxation) =>
        relaxation is { Blocks: [var block], Cones.Count: 0, Frame: { IsBounded: true, Lifting.IsDense: true } }
        && block.Length >= SmallestBlock;

    /// <summary>The last solve, with the best bound of all.</summary>
    /// <param name="engine">The solvers.</param>
    /// <param name="request">The node.</param>
    /// <param name="roundLimit">The most rounds.</param>
    /// <param name="tolerance">The relative accuracy beyond which there is no need to go.</param>
    /// <param name="token">Ends the loop early.</param>
    public BoxSolution Run(BoxEngine engine, NodeRequest request, int roundLimit, double tolerance, CancellationToken token)
    {
        var reduction = new EqualityReduction(_relaxation, eliminate: false);
        _state.NullVectors = [.. reduction.NullVectors];
        var options = new ConicOptions { IterationLimit = IterationsPerRound, Tolerance = tolerance };

        // The multipliers of an infeasible problem grow without end, and soon prove more than any point could cost.
        double ceiling = _relaxation.Frame.RangeOf(_relaxation.Cost).Upper;
        var bounds = new List<double>();
        while (true)
        {
            var problem = new BoxProblem(_relaxation, reduction, engine.Builder);
            double[] start = Array.ConvertAll(problem.Rows, row => _multipliers.GetValueOrDefault(row.Key));
            var solution = engine.Iterate(problem, options, _state, start, token);
            double best = solution.Bound > ceiling ? double.PositiveInfinity : solution.Bound;
            bounds.Add(best = Math.Max(best, bounds.Count == 0 ? best : bounds[^1]));
            request.ReportBound?.Invoke(best);
            Keep(solution);
            if (best >= request.Cutoff || bounds.Count >= roundLimit || token.IsCancellationRequested || !solution.HasPoint
                || (request.Purpose != NodePurpose.Relax && HasStalled(bounds, solution.Result, request)))
            {
                return solution with { Bound = best };
            }

            _relaxation.Cuts.RemoveAll(cut => !_multipliers.ContainsKey(cut.Key));
            double threshold = Math.Clamp(solution.Result.PrimalResidual, tolerance, ClearViolation);
            int budget = TermsPerVariable * _relaxation.Blocks[0].Length;
            int added = _relaxation.Separator.Separate(solution.Columns, threshold, budget, _relaxation.Cuts, token);
            if (added == 0 && solution.Result.Status == ConicStatus.Optimal)
            {
                return solution with { Bound = best, IsExact = !token.IsCancellationRequested };
            }
        }
    }

    /// <summary>What the children start from, with <see cref="BindingRows"/> as their cuts.</summary>
    public AdmmStart WarmStart(Moments moments) => new([.. _multipliers.Values], moments);

    private static bool HasStalled(List<double> bounds, ConicResult result, NodeRequest request)
    {
        if (bounds.Count <= Window)
        {
            return false;
        }

        double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - bounds[^1] : 0.02 * Math.Abs(bounds[^1]);
        double gain = bounds[^1] - bounds[^(Window + 1)];
        bool isFarFromConverged = Math.Abs(result.Objective - bounds[^1]) > 0.5 * gap && bounds.Count < PatientRounds;
        return !isFarFromConverged && gain <= (request.Depth == 0 ? LeastRootProgress : LeastProgress) * gap;
    }

    private void Keep(BoxSolution solution)
    {
        _multipliers.Clear();
        var rows = solution.Problem.Rows;
        for (int row = _state.NullVectors.Sum(vector => vector.Entries.Length); row < rows.Length; row++)
        {
            if (solution.Result.Multipliers[row] != 0)
            {
                _multipliers[rows[row].Key] = solution.Result.Multipliers[row];
            }
        }
    }
}

using Cqcqp.Conic;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Relaxation.Box;

/// <summary>
/// Bounds a node with one large block by the first-order method. It does not wait for convergence: after every few iterations it
/// drops the cuts without a multiplier and adds violated ones, until the bound prunes the node or rises too slowly.
/// </summary>
internal sealed class FirstOrderLoop
{
    /// <summary>Below this many variables in the block, the interior-point method is faster.</summary>
    private static readonly int SmallestBlock = (int)Tune.Get("small", 18);

    private static readonly int IterationsPerRound = (int)Tune.Get("iters", 25);
    private static readonly int Window = (int)Tune.Get("window", 2);
    private static readonly double LeastProgress = Tune.Get("prog", 0.2);
    private static readonly double RootProgress = Tune.Get("rprog", 0.12);
    private static readonly int Budget = (int)Tune.Get("budget", 35);
    private static readonly double Threshold = Tune.Get("thr", 1e-3);

    private readonly BoxRelaxation _relaxation;
    private readonly FirstOrderState _state;
    private readonly Dictionary<long, double> _multipliers = [];

    /// <param name="relaxation">The node's relaxation, with its inherited cuts.</param>
    /// <param name="keys">The rows that the warm start has multipliers for.</param>
    /// <param name="warmStart">Empty, or the penalty, the stiffness, those multipliers, and the parent's <see cref="Moments"/>.</param>
    public FirstOrderLoop(BoxRelaxation relaxation, long[] keys, double[] warmStart)
    {
        _relaxation = relaxation;
        if (warmStart.Length == 0)
        {
            _state = new() { Origin = Tune.Get("theta", 0) < 0 ? [.. Enumerable.Repeat(Tune.Get("theta", 0), relaxation.Frame.ColumnCount)] : [] };
            return;
        }

        for (int row = 0; row < keys.Length; row++)
        {
            _multipliers[keys[row]] = warmStart[2 + row];
        }

        var moments = Moments.Unpack(warmStart.AsSpan(2 + keys.Length), relaxation.Frame.Columns.Length);
        double[] point = moments.ToColumns(relaxation.Frame, relaxation.Blocks[0]);
        double theta = Tune.Get("theta", 0.9);
        _state = new() { Penalty = warmStart[0], Stiffness = warmStart[1], Point = point, Origin = Array.ConvertAll(point, v => Tune.Log == 9 ? 0 : theta < 0 ? theta : theta * v) };
    }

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
        double ceiling = _relaxation.Cost.RangeIn(_relaxation.Frame).Upper;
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
            if (Tune.Log > 1) Console.Error.WriteLine($"  d{request.Depth} round {bounds.Count} bound {solution.Bound:f5} dual {solution.Result.DualObjective:f5} obj {solution.Result.Objective:f5} res {solution.Result.PrimalResidual:g2} rho {_state.Penalty:g3} rows {problem.Rows.Length} active {_multipliers.Count} cutoff {request.Cutoff:f5}");
            if (best >= request.Cutoff || bounds.Count >= roundLimit || token.IsCancellationRequested || !solution.HasPoint
                || (request.Purpose != NodePurpose.Relax && HasStalled(bounds, solution.Result, request)))
            {
                return solution with { Bound = best };
            }

            _relaxation.Cuts.RemoveAll(cut => !_multipliers.ContainsKey(cut.Key));
            double threshold = Math.Clamp(solution.Result.PrimalResidual, tolerance, Threshold);
            int added = _relaxation.Separator.Separate(solution.Columns, threshold, Budget * _relaxation.Blocks[0].Length, _relaxation.Cuts);
            if (added == 0 && solution.Result.Status == ConicStatus.Optimal)
            {
                return solution with { Bound = best, IsExact = true };
            }
        }
    }

    /// <summary>What the children start from.</summary>
    public (long[] Keys, double[] WarmStart) Bequeath(Moments moments)
    {
        var values = new List<double>([_state.Penalty, _state.Stiffness]);
        values.AddRange(_multipliers.Values);
        values.AddRange(moments.Mean);
        Array.ForEach(moments.Directions, values.AddRange);
        return ([.. _multipliers.Keys], [.. values]);
    }

    private static bool HasStalled(List<double> bounds, ConicResult result, NodeRequest request)
    {
        if (bounds.Count <= Window)
        {
            return false;
        }

        double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - bounds[^1] : 0.02 * Math.Abs(bounds[^1]);
        double gain = bounds[^1] - bounds[^(Window + 1)];
        bool isFarFromConverged = Math.Abs(result.Objective - bounds[^1]) > Tune.Get("far", 0.5) * gap && bounds.Count < 24;
        return !isFarFromConverged && gain <= (request.Depth == 0 ? RootProgress : LeastProgress) * gap;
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

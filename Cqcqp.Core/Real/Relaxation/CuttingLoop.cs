using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Solves a relaxation to its optimum, adds violated cuts, and goes on while that helps.</summary>
internal static class CuttingLoop
{
    /// <summary>Another round follows one that closed this share of the gap.</summary>
    private const double LeastProgress = 0.1;

    /// <summary>The last solve, with the best bound of all.</summary>
    public static BoxSolution Run(
        BoxRelaxation relaxation, BoxEngine engine, NodeRequest request, double tolerance, CancellationToken token)
    {
        bool isExact = request.Purpose == NodePurpose.Relax;
        AddCheapCuts(relaxation);
        var reduction = new EqualityReduction(relaxation, eliminate: true);
        var options = new ConicOptions { Tolerance = tolerance, Cutoff = request.Cutoff, Threads = request.Threads };

        // With the cutoff as a row, tightening can go on from this solve's last vertex.
        double costLimit = relaxation.Cones.Count == 0 && BoxEngine.SuitsSimplex(relaxation)
            ? request.Cutoff
            : double.PositiveInfinity;
        double best = double.NegativeInfinity;
        for (int round = 1; ; round++)
        {
            var solution = engine.Solve(new(relaxation, reduction, engine.Builder, costLimit), options, token);
            double gain = solution.Bound - best;

            // Under that row, a bound past the cutoff shows only that no point costs less than the cutoff.
            best = Math.Max(best, double.IsFinite(solution.Bound) ? Math.Min(solution.Bound, costLimit) : solution.Bound);
            request.ReportBound?.Invoke(best);
            double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - best : 0.1 * Math.Abs(best);
            bool isWorthwhile = isExact
                ? round < 100
                : request.Purpose == NodePurpose.Search && round < 30 && gain > LeastProgress * gap;
            int budget = 300 + relaxation.Frame.ColumnCount;
            if (best >= request.Cutoff || !isWorthwhile || !solution.HasPoint || token.IsCancellationRequested)
            {
                return solution with { Bound = best };
            }

            if (relaxation.Separator.Separate(solution.Columns, isExact ? 1e-7 : 1e-5, budget, relaxation.Cuts, token) == 0)
            {
                return solution with { Bound = best, IsExact = solution.IsSolved && !token.IsCancellationRequested };
            }
        }
    }

    /// <summary>
    /// Where the system of an iteration is over the entries anyway, all McCormick inequalities cost less than a second solve.
    /// </summary>
    public static void AddCheapCuts(BoxRelaxation relaxation)
    {
        if (relaxation.Frame.Lifting.Kind is RelaxationKind.Auto or RelaxationKind.Rlt
            && (relaxation.Blocks is not [var block] || block.Length <= 24))
        {
            relaxation.Inherit(relaxation.Separator.AllMcCormickCuts(hasBlocks: relaxation.Blocks.Length > 0));
        }
    }

    /// <summary>The keys of the cuts that bind, for the children.</summary>
    public static long[] BindingCuts(BoxSolution solution)
    {
        var keys = new List<long>();
        foreach (LiftedRow row in solution.Problem.Rows)
        {
            if (RowKey.IsCut(row.Key) && row.Evaluate(solution.Columns) < 1e-3)
            {
                keys.Add(row.Key);
            }
        }

        return [.. keys];
    }
}

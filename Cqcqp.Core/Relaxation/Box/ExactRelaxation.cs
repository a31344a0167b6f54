using Cqcqp.Conic;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Relaxation.Box;

/// <summary>Solves a relaxation with all its cuts to full accuracy, for its own sake rather than to prune.</summary>
internal static class ExactRelaxation
{
    /// <summary>
    /// Beyond this many variables in a block with cuts, the interior-point method is too slow to finish the solve.
    /// </summary>
    private const int LargestInteriorBlock = 130;

    private const double Tolerance = 1e-7;

    public static BoxSolution Solve(BoxRelaxation relaxation, BoxEngine engine, NodeRequest request, CancellationToken token)
    {
        // The first-order method finds the cuts that bind at little cost, and often converges as well.
        if (relaxation.Frame.Lifting.Kind != RelaxationKind.Sdp && FirstOrderLoop.Suits(relaxation))
        {
            bool isLarge = relaxation.Blocks[0].Length > LargestInteriorBlock;
            var rough = new FirstOrderLoop(relaxation, [], []).Run(engine, request, isLarge ? 3000 : 40, Tolerance, token);
            if (isLarge || rough.IsExact || double.IsPositiveInfinity(rough.Bound) || token.IsCancellationRequested)
            {
                return rough;
            }

            var finished = CuttingLoop.Run(relaxation, engine, request, Tolerance / 10, token);
            return finished with { Bound = Math.Max(finished.Bound, rough.Bound) };
        }

        // The safe bound knows the box of the entries, which the plain relaxation does not, and can pass its value.
        var solution = CuttingLoop.Run(relaxation, engine, request, Tolerance / 10, token);
        return solution.Result.Status == ConicStatus.Optimal
            ? solution with { Bound = Math.Min(solution.Bound, solution.Result.Objective) }
            : solution;
    }
}

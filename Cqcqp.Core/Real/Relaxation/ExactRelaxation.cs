using Cqcqp.Conic;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Solves a relaxation with all its cuts to full accuracy, for its own sake rather than to prune.</summary>
internal static class ExactRelaxation
{
    /// <summary>
    /// Beyond this many variables in a block with cuts, the interior-point method is too slow to finish the solve.
    /// </summary>
    private const int LargestInteriorBlock = 130;

    /// <summary>The same with triangle inequalities, of which thousands bind.</summary>
    private const int LargestAutoBlock = 50;

    private const double Tolerance = 1e-7;

    public static BoxSolution Solve(BoxRelaxation relaxation, BoxEngine engine, NodeRequest request, CancellationToken token)
    {
        // ADMM finds the cuts that bind at little cost, and often converges as well.
        if (relaxation.Frame.Lifting.Kind != RelaxationKind.Sdp && AdmmLoop.Suits(relaxation))
        {
            bool isAuto = relaxation.Frame.Lifting.Kind == RelaxationKind.Auto;
            bool isLarge = relaxation.Blocks[0].Length > (isAuto ? LargestAutoBlock : LargestInteriorBlock);
            int rounds = !isLarge ? 40 : isAuto ? 200 : 3000;
            var rough = new AdmmLoop(relaxation, [], null).Run(engine, request, rounds, Tolerance, token);
            if (isLarge || rough.IsExact || double.IsPositiveInfinity(rough.Bound) || token.IsCancellationRequested)
            {
                return rough;
            }

            var finished = CuttingLoop.Run(relaxation, engine, request, Tolerance / 10, token);
            return Capped(finished with { Bound = Math.Max(finished.Bound, rough.Bound) });
        }

        return Capped(CuttingLoop.Run(relaxation, engine, request, Tolerance / 10, token));
    }

    /// <summary>The safe bound knows the entries' box, which a plain relaxation does not, and can pass its value.</summary>
    private static BoxSolution Capped(BoxSolution solution) => solution.Result.Status == ConicStatus.Optimal
        ? solution with { Bound = Math.Min(solution.Bound, solution.Result.Objective) }
        : solution;
}

using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// Where the cost is a whole multiple of a step at every point, a node is closed once its bound passes the last multiple below
/// the cutoff.
/// </summary>
internal sealed class WholeCostFormulation(IFormulation inner, double step) : IFormulation
{
    /// <summary>Halves and quarters of whole coefficients are common, since files state ½xᵀQx.</summary>
    private const double Finest = 1.0 / 1024;

    /// <summary>
    /// Up to this many of the finest steps, sums of coefficients are exact and a millionth of a step is not lost.
    /// </summary>
    private const double MostSteps = 1L << 50;

    public LiftingKind Kind => inner.Kind;

    public IFormulation Innermost => inner.Innermost;

    public IReadOnlyList<string> Notes => inner.Notes;

    public Ranges InitialRanges => inner.InitialRanges;

    public int StrongBranchingTrials => inner.StrongBranchingTrials;

    public bool UsesDominance => inner.UsesDominance;

    /// <summary>The formulation itself if the model's cost has no step.</summary>
    public static IFormulation Around(IFormulation inner, Model model)
    {
        long divisor = 0;
        double size = 0;
        foreach (var (first, second, coefficient) in model.Cost.Terms(model.Variables))
        {
            double steps = Math.Abs(coefficient.Real) / Finest;
            size += steps;
            if (!IsWhole(first.Variable) || !IsWhole(second.Variable) || !double.IsInteger(steps) || size > MostSteps)
            {
                return inner;
            }

            for (long rest = (long)steps; rest != 0;)
            {
                (divisor, rest) = (rest, divisor % rest);
            }
        }

        return divisor == 0 ? inner : new WholeCostFormulation(inner, divisor * Finest);

        bool IsWhole(int variable) => variable < 0 || model.Variables[variable].IsInteger;
    }

    public INodeSolver CreateNodeSolver() => new NodeSolver(inner.CreateNodeSolver(), step);

    public double[] Misses(Ranges ranges, Complex[] point) => inner.Misses(ranges, point);

    public ConicProblem RootRelaxation() => inner.RootRelaxation();

    private sealed class NodeSolver(INodeSolver inner, double step) : INodeSolver
    {
        public NodeSolution Solve(NodeRequest request, CancellationToken token)
        {
            // The quotient may round down to a whole number, which only makes the multiple too low to be used.
            double reached = step * Math.Ceiling(request.Cutoff / step);
            double enough = Math.BitIncrement(reached - (step * (1 - 1e-6)));
            if (!(enough < request.Cutoff && reached >= request.Cutoff) || enough < request.Audit?.Cutoff)
            {
                return inner.Solve(request, token);
            }

            var solution = inner.Solve(request with { Cutoff = enough }, token);
            return solution.Bound >= enough ? solution with { Bound = Math.Max(solution.Bound, reached) } : solution;
        }
    }
}

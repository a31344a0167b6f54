using System.Numerics;
using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>Starts from a given point: its slacks, moved inside their cones where they are not, and multipliers μS⁻¹.</summary>
internal sealed class WarmStart(Scales scales, NewtonDirection newton, DenseWorkspace workspace)
{
    /// <summary>Relative to a cone's size. A slack much below this would be mostly rounding error.</summary>
    private const double SmallestSlack = 1e-11;

    private double[] _real = [];
    private Complex[] _hermitian = [];
    private double[] _gradient = [];

    /// <summary>
    /// Replaces a cold start, and leaves the Newton system factored. False, with the iterate spoilt, if the arithmetic fails.
    /// </summary>
    public bool TryApply(
        ConicProblem problem, ReadOnlySpan<double> costs, ReadOnlySpan<double> start, Iterate iterate,
        CancellationToken cancellation)
    {
        for (int j = 0; j < start.Length; j++)
        {
            iterate.Point[j] = double.IsFinite(start[j]) ? start[j] : iterate.Point[j];
        }

        problem.Evaluate(iterate.Point, 1, iterate.Slack);
        MoveInside(problem, iterate.Slack);
        if (!newton.Cones.Prepare(iterate.SlackArray, iterate.DualArray))
        {
            return false;
        }

        // With no direction and a target of −1, the cones' response is S⁻¹.
        Iterate zero = newton.Step;
        zero.Slack.Clear();
        newton.Cones.SetSource(null);
        newton.Cones.SetTarget(-1, 0, zero.SlackArray, zero.SlackArray);
        newton.Cones.Apply(null, targeted: true, zero.DualArray);
        zero.Dual[problem.EqualityCount..].CopyTo(iterate.Dual[problem.EqualityCount..]);
        if (!newton.Cones.Prepare(iterate.SlackArray, iterate.DualArray)
            || !newton.Factor(1, scales.ProximalWeights, 1e-4, cancellation))
        {
            return false;
        }

        // On the central path the costs are μ times the barrier's gradient. At the centre the gradient is zero, and μ is instead
        // how far the costs vary over the Dikin ellipsoid. A third of that takes the fewest iterations.
        problem.MultiplyTransposed(iterate.Dual, Buffers.Grow(ref _gradient, problem.VariableCount));
        for (int j = 0; j < problem.VariableCount; j++)
        {
            _gradient[j] -= scales.ProximalWeights[j] * (iterate.Point[j] - scales.Centres[j]);
        }

        Span<double> equalities = iterate.Dual[..problem.EqualityCount];
        Span<double> costEqualities = zero.Dual[..problem.EqualityCount];
        costEqualities.Clear();
        double gradientNorm = newton.LocalNorm(_gradient, -1, equalities);
        double mu = 0.3 * newton.LocalNorm(costs, 1, costEqualities) / Math.Max(1, gradientNorm);
        mu = mu == 0 ? 1 : mu;
        Vectors.Scale<double>(mu, iterate.Dual);
        Vectors.Axpy<double>(1, costEqualities, equalities);
        newton.Rescale(mu);
        return double.IsFinite(mu);
    }

    /// <summary>What to add to a cone's diagonal: a violated constraint gets a slack in proportion to its violation.</summary>
    private static double Shift(double smallest, double weight) =>
        Math.Max(0, Math.Max(-2 * smallest, (SmallestSlack / weight) - smallest));

    private void MoveInside(ConicProblem problem, Span<double> slack)
    {
        ReadOnlySpan<double> weights = scales.RowWeights;
        slack[..problem.EqualityCount].Clear();
        for (int row = problem.EqualityCount; row < problem.EqualityCount + problem.InequalityCount; row++)
        {
            slack[row] += Shift(slack[row], weights[row]);
        }

        foreach ((int offset, int dimension) in problem.SecondOrderCones)
        {
            slack[offset] += Shift(
                slack[offset] - Vectors.Norm2<double>(slack.Slice(offset + 1, dimension - 1)), weights[offset]);
        }

        for (int index = 0; index < problem.BlockCount; index++)
        {
            BlockShape block = problem.Blocks[index];
            double floor = SmallestSlack / scales.BlockWeight(index);
            double smallest = block.IsHermitian
                ? Smallest(block, slack, floor, ref _hermitian)
                : Smallest(block, slack, floor, ref _real);
            double shift = Shift(smallest, scales.BlockWeight(index));
            for (int i = 0; i < block.Order; i++)
            {
                slack[block.RealRow(i, i)] += shift;
            }
        }
    }

    /// <summary>The smallest eigenvalue, or +∞ if it is above the floor.</summary>
    private double Smallest<T>(BlockShape block, ReadOnlySpan<double> slack, double floor, ref T[] storage)
        where T : unmanaged
    {
        Span<T> matrix = Buffers.Grow(ref storage, block.Order * block.Order);
        BlockPacking.UnpackLower(block, slack, 1, matrix);
        for (int place = 0; place < matrix.Length; place += block.Order + 1)
        {
            matrix[place] = Scalar.From<T>(Scalar.Real(matrix[place]) - floor);
        }

        if (Cholesky.Factor(block.Order, matrix, block.Order, workspace))
        {
            return double.PositiveInfinity;
        }

        BlockPacking.UnpackLower(block, slack, 1, matrix);
        return Eigen.Smallest<T>(block.Order, matrix, block.Order, workspace);
    }
}

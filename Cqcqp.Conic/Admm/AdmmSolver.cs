using Cqcqp.Conic.Bounds;
using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Admm;

/// <summary>What ADMM carries from one problem to the next that has the same variables and block.</summary>
internal sealed class AdmmState
{
    /// <summary>A guess of the variables, used while there is no iterate; or empty.</summary>
    public double[] Point { get; init; } = [];

    /// <summary>The origin of the <see cref="BlockCoordinates"/>; or empty.</summary>
    public double[] Origin { get; init; } = [];

    /// <summary>Null vectors of the block. Their equalities come first, and are kept by the cone rather than as rows.</summary>
    public NullVector[] NullVectors { get; set; } = [];

    /// <summary>The block minus its multiplier over the penalty, by slots.</summary>
    public double[] Iterate { get; set; } = [];

    /// <summary>Weighs the rows against the cost; set with the first iterate.</summary>
    public double Penalty { get; set; }
}

/// <summary>
/// The alternating direction method for one large real block and many linear rows. An iteration projects once onto the
/// semidefinite cone and approximately onto the rows, which costs far less than an interior-point iteration, and it starts well
/// from the solution with other cuts or of another node. Its multipliers give a safe bound at any time. Keep one for each thread.
/// </summary>
internal sealed class AdmmSolver
{
    private const double OverRelaxation = 1.3;

    /// <summary>The penalty is this times the ratio of the block multiplier's norm to the block's.</summary>
    private const double PenaltyFactor = 0.35;

    private readonly DenseWorkspace _workspace = new();
    private readonly AndersonAcceleration _acceleration = new();
    private readonly PolyhedronProjection _rows = new();
    private readonly SafeBound _safeBound = new();
    private double[] _matrix = [];

    /// <summary>Runs <see cref="ConicOptions.IterationLimit"/> iterations.</summary>
    /// <param name="problem">Has one block that suits <see cref="BlockCoordinates"/>, and no second-order cone.</param>
    /// <param name="options">
    /// Gives the box, the number of iterations, and the tolerance at which the result counts as optimal.
    /// </param>
    /// <param name="state">Read and updated.</param>
    /// <param name="start">The first multipliers of the linear rows.</param>
    /// <param name="token">Ends the iterations early.</param>
    public ConicResult Run(
        ConicProblem problem, ConicOptions options, AdmmState state, ReadOnlySpan<double> start, CancellationToken token)
    {
        var coordinates = new BlockCoordinates(problem, state.Origin);
        var face = new BlockFace(coordinates.Order, Array.ConvertAll(state.NullVectors, coordinates.Move));
        int skipped = state.NullVectors.Length * coordinates.Order;
        double[] costs = _rows.Load(problem, coordinates, skipped);
        start = start[skipped..];
        if (state.Iterate.Length == 0)
        {
            Begin(coordinates, costs, state, start);
        }

        // The unknowns are the iterate, and the rows' multipliers over the penalty.
        double penalty = state.Penalty;
        var unknowns = new double[costs.Length + start.Length];
        var iterate = unknowns.AsSpan(0, costs.Length);
        var rowMultipliers = unknowns.AsSpan(costs.Length);
        state.Iterate.CopyTo(iterate);
        Vectors.Axpy<double>(1 / penalty, start, rowMultipliers);
        var inCone = new double[costs.Length];
        var step = new double[costs.Length];
        _acceleration.Reset(unknowns.Length);
        Project(coordinates.Order, face, iterate, inCone);
        int iterations = 0;
        for (; iterations < options.IterationLimit && !token.IsCancellationRequested; iterations++)
        {
            iterate.CopyTo(step);
            Vectors.Axpby<double>(2, inCone, -1, step);
            Vectors.Axpy<double>(-1 / penalty, costs, step);
            _rows.Project(step, rowMultipliers);
            step[0] = 1;
            Vectors.Axpy<double>(-1, inCone, step);
            Vectors.Axpy<double>(OverRelaxation, step, iterate);
            if (iterations + 1 < options.IterationLimit)
            {
                _acceleration.Extrapolate(unknowns, step);
            }

            Project(coordinates.Order, face, iterate, inCone);
        }

        iterate.CopyTo(state.Iterate);
        Vectors.Scale<double>(penalty, rowMultipliers);
        double[] multipliers = coordinates.Multipliers(skipped, rowMultipliers, penalty * (inCone[0] - iterate[0]));
        if (skipped > 0)
        {
            MoveOntoFace(problem, coordinates, state.NullVectors, multipliers);
        }

        double[] point = coordinates.ToPoint(inCone);
        double dualObjective = problem.CostConstant - problem.ConstantProduct(multipliers);
        double bound = _safeBound.Bound(problem, [], multipliers, options.Lower.Span, options.Upper.Span, []);
        double objective = problem.CostConstant + Vectors.Dot<double>(problem.Costs, point);
        double residual = Vectors.Norm2<double>(step) / coordinates.Order;
        bool isOptimal = residual <= options.Tolerance
            && Math.Abs(objective - bound) <= options.Tolerance * (1 + Math.Abs(bound));
        Rebalance(state, inCone);
        return new(problem, point, multipliers)
        {
            Status = isOptimal ? ConicStatus.Optimal : ConicStatus.IterationLimit,
            Objective = objective,
            DualObjective = dualObjective,
            PrimalResidual = residual,
            Iterations = iterations,
            SafeBound = bound,
            Work =
                (iterations * ((10 * Math.Pow(coordinates.Order, 3)) + (400.0 * costs.Length))) + (40 * _rows.CoefficientsRead),
        };
    }

    private void Begin(BlockCoordinates coordinates, double[] costs, AdmmState state, ReadOnlySpan<double> start)
    {
        double[] iterate = state.Iterate = coordinates.ToSlots(state.Point);
        if (state.Point.Length == 0)
        {
            state.Penalty = PenaltyFactor * Math.Max(Vectors.Norm2<double>(costs), 1e-9) / coordinates.Order;
            return;
        }

        // Complementarity gives the multiplier of the corner.
        double[] slack = [.. costs];
        _rows.AddRows(-1, start, slack);
        slack.AsSpan(BlockShape.Triangle(coordinates.Order)).Clear();
        slack[0] = -Vectors.Dot<double>(slack, iterate);
        state.Penalty = PenaltyFactor * Math.Max(Vectors.Norm2<double>(slack), 1e-12) / Vectors.Norm2<double>(iterate);
        Vectors.Axpy<double>(-1 / state.Penalty, slack, iterate);
    }

    /// <summary>Moves the penalty towards the ratio of the multiplier's norm to the point's, keeping both as they are.</summary>
    private static void Rebalance(AdmmState state, double[] inCone)
    {
        Span<double> iterate = state.Iterate;
        Vectors.Axpy<double>(-1, inCone, iterate);
        double ratio = PenaltyFactor * Vectors.Norm2<double>(iterate) / Vectors.Norm2<double>(inCone);
        double change = double.IsFinite(ratio) ? Math.Clamp(Math.Sqrt(ratio), 0.5, 2) : 1;
        state.Penalty *= change;
        Vectors.Axpby<double>(1, inCone, 1 / change, iterate);
    }

    /// <summary>
    /// Lets the null vectors' equalities take the part of the block's multiplier that need not be semidefinite.
    /// </summary>
    private void MoveOntoFace(ConicProblem problem, BlockCoordinates coordinates, NullVector[] vectors, double[] multipliers)
    {
        int order = coordinates.Order;
        BlockPacking.UnpackLower<double>(problem.Blocks[0], multipliers, 0.5, _matrix);
        Matrices.MirrorLower<double>(order, _matrix, order);
        var face = new BlockFace(order, Array.ConvertAll(vectors, vector => vector.Entries));
        face.Absorb(_matrix, vectors, multipliers, _workspace);
        coordinates.Map.CompleteMultipliers(problem, problem.Costs, multipliers);
        multipliers[problem.Blocks[0].Offset] -= vectors.Sum(vector => vector.Entries[0] * multipliers[vector.FirstRow]);
    }

    private void Project(int order, BlockFace face, ReadOnlySpan<double> packed, double[] result)
    {
        if (_matrix.Length < order * order)
        {
            _matrix = new double[order * order];
        }

        double[] matrix = _matrix;
        double weight = BlockCoordinates.Root2;
        int slot = 0;
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column < row; column++)
            {
                matrix[row + (column * order)] = packed[slot++] * (weight / 2);
            }

            matrix[row * (order + 1)] = packed[slot++];
        }

        if (face.Rank > 0)
        {
            Matrices.MirrorLower<double>(order, matrix, order);
            face.Restrict(matrix, Vectors.Norm2(packed) / order, _workspace);
        }

        Eigen.ProjectPositive<double>(order, matrix, order, matrix, order, _workspace);
        slot = 0;
        for (int row = 0; row < order; row++)
        {
            Span<double> target = result.AsSpan(slot, row + 1);
            Vectors.Axpby<double>(weight, matrix.AsSpan(row * order, row + 1), 0, target);
            target[row] = matrix[row * (order + 1)];
            slot += row + 1;
        }

        packed[slot..].CopyTo(result.AsSpan(slot));
    }
}

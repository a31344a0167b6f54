using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Relaxation;

/// <summary>What the first-order method carries from one problem to the next that has the same variables and block.</summary>
internal sealed class FirstOrderState
{
    /// <summary>A guess of the variables, used while there is no iterate.</summary>
    public double[] Point { get; init; } = [];

    /// <summary>The block minus its multiplier over the penalty.</summary>
    public double[] Iterate { get; set; } = [];

    /// <summary>The ratio of the multipliers' scale to the point's; zero until it is known.</summary>
    public double Penalty { get; set; }
}

/// <summary>
/// The alternating direction method for one large real block and many linear rows. An iteration projects once onto the
/// semidefinite cone and approximately onto the rows, which costs far less than an interior-point iteration, and it starts well
/// from the solution with other cuts or of another node. Its multipliers give a safe bound at any time. Keep one for each thread.
/// </summary>
internal sealed class FirstOrderSolver
{
    private static readonly double OverRelaxation = Tune.Get("alpha", 1.6);
    private static readonly int Sweeps = (int)Tune.Get("sweeps", 3);
    private static readonly double PenaltyFactor = Tune.Get("rho", 1);

    private static readonly double Root2 = Math.Sqrt(2);

    private readonly DenseWorkspace _workspace = new();
    private readonly SafeBound _safeBound = new();
    private double[] _matrix = [];

    /// <summary>Runs <see cref="ConicOptions.IterationLimit"/> iterations.</summary>
    /// <param name="problem">Has one real block that suits <see cref="EntryMap"/>, and no second-order cone.</param>
    /// <param name="options">Gives the box, the number of iterations, and the tolerance at which the result counts as optimal.</param>
    /// <param name="state">Read and updated.</param>
    /// <param name="start">The first multipliers of the linear rows.</param>
    /// <param name="token">Ends the iterations early.</param>
    public ConicResult Run(
        ConicProblem problem, ConicOptions options, FirstOrderState state, ReadOnlySpan<double> start, CancellationToken token)
    {
        var layout = new Layout(problem);
        var rows = new PolyhedronProjection(problem, layout.Slots, layout.Scales);
        if (state.Iterate.Length == 0)
        {
            Begin(problem, layout, state, start);
        }

        double penalty = state.Penalty;
        double[] iterate = state.Iterate;
        var costs = new double[iterate.Length];
        for (int variable = 0; variable < problem.VariableCount; variable++)
        {
            costs[layout.Slots[variable]] = problem.Costs[variable] * layout.Scales[variable] / penalty;
        }

        for (int row = 0; row < start.Length; row++)
        {
            rows.Multipliers[row] = start[row] / penalty;
        }

        // Between iterations, the shift is the rows' multiples minus the costs.
        var shift = new double[iterate.Length];
        var inCone = new double[iterate.Length];
        var onRows = new double[iterate.Length];
        rows.AddRows(shift);
        Vectors.Axpy<double>(-1, costs, shift);
        Project(layout.Order, iterate, inCone);
        int iteration = 0;
        for (; iteration < options.IterationLimit && !token.IsCancellationRequested; iteration++)
        {
            Vectors.Axpy<double>(2, inCone, shift);
            Vectors.Axpy<double>(-1, iterate, shift);
            shift.CopyTo(onRows, 0);
            rows.SweepAll(onRows);
            for (int sweep = 1; sweep < Sweeps; sweep++)
            {
                rows.SweepActive(onRows, backwards: sweep % 2 == 1);
            }

            layout.SetConstants(onRows);
            for (int slot = 0; slot < iterate.Length; slot++)
            {
                shift[slot] = onRows[slot] - (2 * inCone[slot]) + iterate[slot];
                iterate[slot] += OverRelaxation * (onRows[slot] - inCone[slot]);
            }

            Project(layout.Order, iterate, inCone);
        }

        var multipliers = new double[problem.RowCount];
        Vectors.Axpy<double>(penalty, rows.Multipliers, multipliers.AsSpan(0, rows.Multipliers.Length));
        for (int slot = 0; slot < layout.Weights.Length; slot++)
        {
            multipliers[layout.Map.FirstBlockRow + slot] = penalty * (inCone[slot] - iterate[slot]) * layout.Weights[slot];
        }

        Vectors.Axpy<double>(-1, inCone, onRows);
        double residual = Vectors.Norm2<double>(onRows) / Vectors.Norm2<double>(inCone);
        Rebalance(state, inCone);
        double work = (iteration * ((10 * Math.Pow(layout.Order, 3)) + (400.0 * iterate.Length))) + (40 * rows.Visits);
        return Result(problem, options, layout, inCone, multipliers, (iteration, residual, work));
    }

    private static void Begin(ConicProblem problem, Layout layout, FirstOrderState state, ReadOnlySpan<double> start)
    {
        var multipliers = new double[problem.RowCount];
        start.CopyTo(multipliers);
        layout.Map.CompleteMultipliers(problem, problem.Costs, multipliers);
        double[] iterate = state.Iterate = new double[layout.SlotCount];
        for (int variable = 0; variable < state.Point.Length; variable++)
        {
            iterate[layout.Slots[variable]] = state.Point[variable] / layout.Scales[variable];
        }

        layout.SetConstants(iterate);
        var slack = new double[layout.SlotCount];
        for (int slot = 0; slot < layout.Weights.Length; slot++)
        {
            slack[slot] = multipliers[layout.Map.FirstBlockRow + slot] / layout.Weights[slot];
        }

        if (state.Penalty == 0)
        {
            state.Penalty = PenaltyFactor * Math.Max(Vectors.Norm2<double>(problem.Costs), 1e-9) / layout.Order;
            return;
        }

        // Complementarity gives the multiplier of a constant corner.
        if (layout.Map.VariableOf[0] < 0 && iterate[0] > 0)
        {
            slack[0] = -Vectors.Dot<double>(slack, iterate) / iterate[0];
        }

        Vectors.Axpy<double>(-1 / state.Penalty, slack, iterate);
    }

    /// <summary>Moves the penalty towards the ratio of the multiplier's norm to the point's, keeping both as they are.</summary>
    private static void Rebalance(FirstOrderState state, double[] inCone)
    {
        Span<double> iterate = state.Iterate;
        Vectors.Axpy<double>(-1, inCone, iterate);
        double ratio = PenaltyFactor * Vectors.Norm2<double>(iterate) / Vectors.Norm2<double>(inCone);
        double change = double.IsFinite(ratio) ? Math.Clamp(Math.Sqrt(ratio), 0.5, 2) : 1;
        state.Penalty *= change;
        Vectors.Axpby<double>(1, inCone, 1 / change, iterate);
    }

    private ConicResult Result(
        ConicProblem problem, ConicOptions options, Layout layout, double[] inCone, double[] multipliers,
        (int Iterations, double Residual, double Work) run)
    {
        var point = new double[problem.VariableCount];
        for (int variable = 0; variable < point.Length; variable++)
        {
            point[variable] = inCone[layout.Slots[variable]] * layout.Scales[variable];
        }

        // The residual is charged either entry by entry against the box, or by its least eigenvalue against the trace.
        double bound = _safeBound.Bound(problem, [], multipliers, options.Lower.Span, options.Upper.Span, []);
        layout.Map.CompleteMultipliers(problem, problem.Costs, multipliers);
        double dualObjective = problem.CostConstant - problem.ConstantProduct(multipliers);
        bound = Math.Max(bound, _safeBound.Bound(problem, [], multipliers, options.Lower.Span, options.Upper.Span, []));
        double objective = problem.CostConstant + Vectors.Dot<double>(problem.Costs, point);
        bool isOptimal = run.Residual <= options.Tolerance && Math.Abs(objective - bound) <= options.Tolerance * (1 + Math.Abs(bound));
        return new(problem, point, multipliers)
        {
            Status = isOptimal ? ConicStatus.Optimal : ConicStatus.IterationLimit,
            Objective = objective,
            DualObjective = dualObjective,
            PrimalResidual = run.Residual,
            Iterations = run.Iterations,
            SafeBound = bound,
            Work = run.Work,
        };
    }

    private void Project(int order, double[] packed, double[] result)
    {
        if (_matrix.Length < order * order)
        {
            _matrix = new double[order * order];
        }

        double[] matrix = _matrix;
        int slot = 0;
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column < row; column++)
            {
                matrix[row + (column * order)] = packed[slot++] * (Root2 / 2);
            }

            matrix[row * (order + 1)] = packed[slot++];
        }

        Eigen.ProjectPositive<double>(order, matrix, order, matrix, order, _workspace);
        slot = 0;
        for (int row = 0; row < order; row++)
        {
            Span<double> target = result.AsSpan(slot, row + 1);
            Vectors.Axpby<double>(Root2, matrix.AsSpan(row * order, row + 1), 0, target);
            target[row] = matrix[row * (order + 1)];
            slot += row + 1;
        }

        packed.AsSpan(slot).CopyTo(result.AsSpan(slot));
    }

    /// <summary>The slots of the iterate: the block's entries, weighted so that the norm is Frobenius', then other variables.</summary>
    private sealed class Layout
    {
        private readonly List<ConicTerm> _constants = [];

        public Layout(ConicProblem problem)
        {
            Map = EntryMap.Of(problem) ?? throw new ArgumentException("The variables must be the entries of the block.");
            Order = problem.Blocks[0].Order;
            Weights = new double[SlotCount = Map.VariableOf.Length];
            Array.Fill(Weights, Root2);
            for (int row = 0; row < Order; row++)
            {
                Weights[BlockShape.Triangle(row) + row] = 1;
            }

            Slots = new int[problem.VariableCount];
            Scales = new double[problem.VariableCount];
            for (int variable = 0; variable < Slots.Length; variable++)
            {
                bool isEntry = Map.RowOf[variable] >= 0;
                Slots[variable] = isEntry ? Map.RowOf[variable] - Map.FirstBlockRow : SlotCount++;
                Scales[variable] = isEntry ? 1 / (Weights[Slots[variable]] * Map.Coefficients[variable]) : 1;
            }

            var constants = new double[problem.RowCount];
            problem.Evaluate(new double[problem.VariableCount], 1, constants);
            for (int slot = 0; slot < Weights.Length; slot++)
            {
                if (Map.VariableOf[slot] < 0)
                {
                    _constants.Add(new(slot, Weights[slot] * constants[Map.FirstBlockRow + slot]));
                }
            }
        }

        public EntryMap Map { get; }

        public int Order { get; }

        public int SlotCount { get; }

        public double[] Weights { get; }

        public int[] Slots { get; }

        public double[] Scales { get; }

        public void SetConstants(double[] vector)
        {
            foreach (var (slot, value) in _constants)
            {
                vector[slot] = value;
            }
        }
    }
}

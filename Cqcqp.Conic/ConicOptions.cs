namespace Cqcqp.Conic;

/// <summary>
/// Decides after each iteration whether to end the solve with <see cref="InternalStatus.Stopped"/> at that iterate.
/// </summary>
internal delegate bool ConicMonitor(in ConicProgress progress, ReadOnlySpan<double> point);

/// <summary>
/// The state of one iterate. The residuals are relative, and the bound is an estimate that is not yet verified.
/// </summary>
internal readonly record struct ConicProgress(
    int Iteration, double Objective, double DualObjective, double Bound, double PrimalResidual, double DualResidual, double Gap);

/// <summary>Settings of <see cref="ConicSolver"/>.</summary>
public sealed record ConicOptions
{
    /// <summary>The relative gap and the relative residuals that the solver aims for. Positive; 1e-7 by default.</summary>
    public double Tolerance { get; init; } = 1e-7;

    /// <summary>
    /// The relative gap that still counts as optimal when rounding errors stop the progress. The residuals must meet
    /// <see cref="Tolerance"/> all the same. Zero by default, which accepts nothing beyond that tolerance.
    /// </summary>
    public double AcceptableGap { get; init; }

    /// <summary>The most iterations. Not negative; 100 by default.</summary>
    public int IterationLimit { get; init; } = 100;

    /// <summary>The most threads, for large dense kernels and for many small blocks. At least 1, which is the default.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether large sparse blocks are split into their cliques where that is estimated to pay. On by default.</summary>
    public bool ChordalConversion { get; init; } = true;

    /// <summary>
    /// With <see cref="Upper"/>, a box that is known to hold every point of interest; sides may be infinite. It is not enforced.
    /// With a box the result has a safe bound, the gap is measured to it, and infeasibility is reported only when proven.
    /// </summary>
    internal ReadOnlyMemory<double> Lower { get; init; }

    internal ReadOnlyMemory<double> Upper { get; init; }

    /// <summary>The solve stops once the safe bound is at least this.</summary>
    internal double Cutoff { get; init; } = double.PositiveInfinity;

    /// <summary>The solve stops once a nearly feasible iterate shows that the bound cannot reach this.</summary>
    internal double UsefulBound { get; init; } = double.NegativeInfinity;

    /// <summary>Costs that replace the problem's objective, and its constant by zero. Empty for the problem's own.</summary>
    internal ReadOnlyMemory<double> Costs { get; init; }

    /// <summary>
    /// A point to start from, with NaN where nothing is known; or empty. It should lie well inside the feasible set: best is the
    /// <see cref="ConicSolver.Centre"/> of this problem, then an early feasible iterate of a similar one. An optimum is a poor
    /// start.
    /// </summary>
    internal ReadOnlyMemory<double> Start { get; init; }

    /// <summary>The bytes beyond which the solve throws <see cref="InsufficientMemoryException"/> before it takes them.</summary>
    internal double MemoryLimit { get; init; } = double.PositiveInfinity;

    /// <summary>Set by <see cref="ConicSolver.Centre"/>.</summary>
    internal bool SeeksCentre { get; init; }

    /// <summary>Whether it is one of many that start from the centre. Once rounding halts its steps, its bound will do.</summary>
    internal bool IsOneOfMany { get; init; }

    internal ConicMonitor? Monitor { get; init; }

    /// <summary>
    /// Whether nothing here is sized by the problem's variables, so that a converted problem can stand in for it.
    /// </summary>
    internal bool IsPlain => Lower.IsEmpty && Costs.IsEmpty && Start.IsEmpty;

    internal void Validate(ConicProblem problem)
    {
        int count = problem.VariableCount;
        Require(Tolerance > 0, "The tolerance must be positive.");
        Require(AcceptableGap >= 0, "The acceptable gap must not be negative.");
        Require(IterationLimit >= 0, "The iteration limit must not be negative.");
        Require(Threads >= 1, "The number of threads must be at least 1.");
        Require(Lower.Length == Upper.Length && (Lower.IsEmpty || Lower.Length == count), "The box must fit the variables.");
        Require(Costs.IsEmpty || Costs.Length == count, "The costs need one value for each variable.");
        Require(Start.IsEmpty || Start.Length == count, "The start needs one value for each variable.");
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new ArgumentException(message);
        }
    }
}

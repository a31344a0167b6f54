using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>How a run ended.</summary>
public enum SolveStatus
{
    /// <summary>The gap is proven; for a relaxation alone, it is solved.</summary>
    Optimal,

    /// <summary>It is proven that no point is feasible.</summary>
    Infeasible,

    /// <summary>A feasible point and a ray along which the objective improves without end were found.</summary>
    Unbounded,

    /// <summary>The time limit struck.</summary>
    TimeLimit,

    /// <summary>The node limit struck.</summary>
    NodeLimit,

    /// <summary>The run was cancelled.</summary>
    Interrupted,

    /// <summary>No further progress was possible. The bound and any point still hold.</summary>
    Stalled,

    /// <summary>The local solver converged to a feasible point.</summary>
    LocallyOptimal,

    /// <summary>The local solver found no feasible point, which proves nothing.</summary>
    NoSolution,
}

/// <summary>Which products of the variables a relaxation turns into variables of their own.</summary>
public enum LiftingKind
{
    /// <summary>Products x·conj(y) of complex variables. Nodes are ranges of magnitudes, phases and flows.</summary>
    Hermitian,

    /// <summary>Products of real variables, and of the parts of complex ones. Nodes are boxes.</summary>
    Real,

    /// <summary>
    /// All products in one dense block, for a model without constraints over binaries, boxes, circles and constellations.
    /// </summary>
    Dense,

    /// <summary>
    /// No products, for the least power under limits on the magnitudes of linear forms. Nodes are their phases.
    /// </summary>
    LeastNorm,
}

/// <summary>The outcome of a run. Values are in the model's own sense; what is unknown or infinite is null.</summary>
public sealed record SolveResult
{
    internal SolveResult()
    {
    }

    /// <summary>How the run ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The options that applied, with what a preset implies filled in.</summary>
    public SolveOptions Options { get; internal init; } = new();

    /// <summary>The lifting that gave the bound; null when the run made none.</summary>
    public LiftingKind? Lifting { get; internal init; }

    /// <summary>What the solver assumed or could not do, in plain sentences. Usually empty.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>The objective of <see cref="Point"/>.</summary>
    public double? Objective { get; internal init; }

    /// <summary>A proven bound on the objective of every feasible point.</summary>
    public double? Bound { get; internal init; }

    /// <summary>|objective - bound| / |objective|.</summary>
    public double? Gap => SolveProgress.RelativeGap(Objective, Bound);

    /// <summary>The bound before any branching.</summary>
    public double? RootBound { get; internal init; }

    /// <summary>The best point found, one value for each variable, checked on the model as given.</summary>
    public IReadOnlyList<Complex>? Point { get; internal init; }

    /// <summary>The largest violation of <see cref="Point"/>.</summary>
    public double? MaxViolation { get; internal init; }

    /// <summary>The number of nodes solved.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The depth of the deepest node solved; the root has depth 0.</summary>
    public int MaxDepth { get; internal init; }

    /// <summary>Wall-clock time.</summary>
    public TimeSpan TotalTime { get; internal init; }

    /// <summary>Time in node relaxations, summed over threads.</summary>
    public TimeSpan RelaxationTime { get; internal init; }

    /// <summary>Time in local solves, summed over threads.</summary>
    public TimeSpan LocalTime { get; internal init; }

    /// <summary>Time in optimisation-based tightening (OBBT) and strong branching, summed over threads.</summary>
    public TimeSpan ProbingTime { get; internal init; }

    /// <summary>Objective and bound over time, thinned to a few hundred entries.</summary>
    public IReadOnlyList<SolveProgress> History { get; internal init; } = [];

    /// <summary>What wrongly excluded <see cref="SolveOptions.AuditPoint"/>. Empty when all is well.</summary>
    public IReadOnlyList<string> AuditFindings { get; internal init; } = [];

    /// <summary>How many rows, tightenings, bounds and splits were tested on <see cref="SolveOptions.AuditPoint"/>.</summary>
    public long AuditChecks { get; internal init; }

    /// <summary>What the search proved. <see cref="Bound"/> never passes the objective, which would hide a false proof.</summary>
    internal double? UnclippedBound { get; init; }

    /// <summary>
    /// For each constraint, the change of the objective per unit by which its range or radius moves up; for a box, the two parts
    /// belong to the real and the imaginary range. Null unless the point came from a converged local solve.
    /// </summary>
    public IReadOnlyList<Complex>? Multipliers { get; internal init; }

    /// <summary>
    /// For each variable, the change of the objective per unit by which its bounds move: the two parts belong to a move along the
    /// real and the imaginary axis. Null when <see cref="Multipliers"/> is.
    /// </summary>
    public IReadOnlyList<Complex>? ReducedCosts { get; private init; }

    private Model? Model { get; init; }

    private IReadOnlyList<Complex> KnownPoint =>
        Point ?? throw new InvalidOperationException($"The run ended as {Status} without a point.");

    /// <summary>The value of a variable in <see cref="Point"/>.</summary>
    /// <exception cref="InvalidOperationException">The run found no point.</exception>
    /// <exception cref="ArgumentException">The variable belongs to another model.</exception>
    public Complex this[Variable variable] => KnownPoint[RequireOwn(variable).Index];

    /// <summary>The value of a real variable, or of a real-valued expression, at <see cref="Point"/>.</summary>
    /// <exception cref="InvalidOperationException">The run found no point.</exception>
    /// <exception cref="ArgumentException">The expression belongs to another model.</exception>
    /// <exception cref="ModelException">The expression is not real-valued.</exception>
    public double Value(Expression expression)
    {
        ModelValidation.RequireRealValued(RequireOwn(expression).ToPolynomial(), "The expression");
        return expression.Evaluate(KnownPoint).Real;
    }

    /// <summary>The entry of <see cref="Multipliers"/> for the constraint with a name; null without multipliers.</summary>
    /// <exception cref="ModelException">The model has no such constraint.</exception>
    public Complex? Multiplier(string constraint) => Multipliers?[Model!.IndexOfConstraint(constraint)];

    /// <summary>Ties the result to its model.</summary>
    internal SolveResult Of(Model model) => this with
    {
        Model = model,
        ReducedCosts = Point is null || Multipliers is null ? null : Lagrangian.Gradient(model, [.. Point], Multipliers),
    };

    private T RequireOwn<T>(T expression)
        where T : Expression
    {
        ArgumentNullException.ThrowIfNull(expression);
        return Model?.Owns(expression) == false
            ? throw new ArgumentException("The variable belongs to another model than this result.", nameof(expression))
            : expression;
    }
}

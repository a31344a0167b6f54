namespace Cqcqp.NlpLocal;

/// <summary>Why a local solve ended. No status says anything about points far from the one returned.</summary>
public enum NlpStatus
{
    /// <summary>The point meets the first-order conditions to the tolerances.</summary>
    Converged,

    /// <summary>Progress ended within 100 times the tolerances.</summary>
    NearlyConverged,

    /// <summary>
    /// The point is a stationary point of the violation, and is not feasible. A feasible point may exist elsewhere.
    /// </summary>
    LocallyInfeasible,

    /// <summary>The iterates grew beyond 1e20: the problem is probably unbounded.</summary>
    Diverged,

    /// <summary>No step made progress, or a derivative or the start's values were not finite.</summary>
    Stalled,

    /// <summary>The iteration limit was reached.</summary>
    IterationLimit,

    /// <summary>The token was cancelled.</summary>
    Cancelled,
}

/// <summary>The outcome of a local solve. At a solution, ∇f + Jᵀ ConstraintMultipliers + BoundMultipliers = 0.</summary>
public sealed class NlpResult
{
    internal NlpResult()
    {
    }

    /// <summary>Why the solve ended.</summary>
    public NlpStatus Status { get; internal init; }

    /// <summary>The last iterate or, if the solve did not converge and met a feasible iterate, the best of those.</summary>
    public IReadOnlyList<double> Point { get; internal init; } = [];

    /// <summary>The objective at the point.</summary>
    public double Objective { get; internal init; }

    /// <summary>The largest absolute violation of a constraint at the point. The variables' bounds always hold.</summary>
    public double Violation { get; internal init; }

    /// <summary>One for each constraint: positive where its upper end binds, negative where its lower end does.</summary>
    public IReadOnlyList<double> ConstraintMultipliers { get; internal init; } = [];

    /// <summary>One for each variable, with the same signs.</summary>
    public IReadOnlyList<double> BoundMultipliers { get; internal init; } = [];

    /// <summary>The iterations taken, those of restoration included.</summary>
    public int Iterations { get; internal init; }
}

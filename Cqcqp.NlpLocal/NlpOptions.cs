namespace Cqcqp.NlpLocal;

/// <summary>The settings of one local solve.</summary>
public sealed record NlpOptions
{
    /// <summary>The largest scaled error in stationarity and complementarity. Positive; the default is 1e-8.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>
    /// The largest absolute violation of a constraint, in the problem's own units. Positive; the default is 1e-8.
    /// </summary>
    public double FeasibilityTolerance { get; init; } = 1e-8;

    /// <summary>The most iterations, those of restoration included. At least 0; the default is 1,000.</summary>
    public int IterationLimit { get; init; } = 1000;

    /// <summary>
    /// The first barrier parameter. Positive; the default is 1. A value such as 1e-3 keeps the iterates near a good start.
    /// </summary>
    internal double InitialBarrier { get; init; } = 1;

    /// <summary>
    /// Whether a predictor step chooses the barrier parameter while that makes progress (the default), rather than lowering it
    /// only once each barrier problem is solved.
    /// </summary>
    internal bool AdaptiveBarrier { get; init; } = true;

    internal void Validate()
    {
        RequirePositive(Tolerance, nameof(Tolerance));
        RequirePositive(FeasibilityTolerance, nameof(FeasibilityTolerance));
        RequirePositive(InitialBarrier, nameof(InitialBarrier));
        ArgumentOutOfRangeException.ThrowIfNegative(IterationLimit);
    }

    private static void RequirePositive(double value, string name)
    {
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new ArgumentOutOfRangeException(name, value, "The value must be positive and finite.");
        }
    }
}

namespace Cqcqp.NlpLocal;

/// <summary>A step in the primal point, the gaps and both kinds of multiplier.</summary>
internal sealed class Direction(ScaledProblem problem)
{
    public double[] W { get; } = new double[problem.Size];

    public double[] Y { get; } = new double[problem.ConstraintCount];

    public double[] Gaps { get; } = new double[2 * problem.Size];

    public double[] Z { get; } = new double[2 * problem.Size];

    /// <summary>The longest step that keeps the gaps positive; it may exceed 1.</summary>
    public double PrimalLimit { get; set; }

    /// <summary>The longest step that keeps the bound multipliers positive.</summary>
    public double DualLimit { get; set; }

    public double StepToBoundary => Math.Min(1, Math.Min(PrimalLimit, DualLimit));

    public double PrimalLength(double mu) => Math.Min(1, FractionToBoundary(mu) * PrimalLimit);

    public double DualLength(double mu) => Math.Min(1, FractionToBoundary(mu) * DualLimit);

    private static double FractionToBoundary(double mu) => Math.Max(0.99, 1 - Math.Max(mu, 1e-8));
}

namespace Cqcqp.NlpLocal;

/// <summary>A primal point with its function values.</summary>
internal sealed class PrimalPoint(ScaledProblem problem)
{
    /// <summary>The variables, then the slacks.</summary>
    public double[] W { get; } = new double[problem.Size];

    /// <summary>c(x) - s.</summary>
    public double[] Residual { get; } = new double[problem.ConstraintCount];

    /// <summary>
    /// The distance to each bound. It is updated by itself, because w - bound would round to zero near the end.
    /// </summary>
    public double[] Gaps { get; } = new double[2 * problem.Size];

    public double Objective { get; private set; }

    /// <summary>The 1-norm of the residual.</summary>
    public double Infeasibility { get; private set; }

    /// <summary>The barrier term for μ = 1.</summary>
    public double Barrier { get; private set; }

    public bool IsFinite => double.IsFinite(Objective + Infeasibility + Barrier);

    public double Merit(double mu) => Objective + (mu * Barrier);

    public void Evaluate(BoundSet bounds)
    {
        Objective = problem.Evaluate(W, Residual);
        double sum = 0;
        foreach (double value in Residual)
        {
            sum += Math.Abs(value);
        }

        Infeasibility = sum;
        Barrier = bounds.Barrier(Gaps);
    }
}

using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>A primal point with its function values.</summary>
internal sealed class PrimalPoint(ScaledProblem problem)
{
    /// <summary>The variables, then the slacks.</summary>
    public double[] W { get; } = new double[problem.Size];

    /// <summary>c(x) - s.</summary>
    public double[] Residual { get; } = new double[problem.ConstraintCount];

    /// <summary>The distance to each bound. It is updated by itself, because w - bound would round to zero near the end.</summary>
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

    public double PrimalLength(double mu) => Math.Min(1, FractionToBoundary(mu) * PrimalLimit);

    public double DualLength(double mu) => Math.Min(1, FractionToBoundary(mu) * DualLimit);

    private static readonly double Tau = K.Get("TAU", 0.99);

    private static double FractionToBoundary(double mu) => Math.Max(Tau, 1 - Math.Max(mu, 1e-8));
}

/// <summary>The state of the iteration: the primal point, the multipliers, and a trial point beside them.</summary>
internal sealed class Iterate(ScaledProblem problem)
{
    private static readonly double Push = K.Get("PUSH", 0.01);
    private static readonly double SPush = K.Get("SPUSH", 0.01);
    private static readonly double ZInit = K.Get("Z", 0);

    // Bound multipliers stay within this factor of μ / gap (Wächter and Biegler, equation 16).
    private const double Centrality = 1e10;

    public BoundSet Bounds { get; } = new(problem);

    public PrimalPoint Point { get; private set; } = new(problem);

    public PrimalPoint Trial { get; private set; } = new(problem);

    /// <summary>The multipliers of c(x) - s = 0.</summary>
    public double[] Y { get; } = new double[problem.ConstraintCount];

    /// <summary>The multipliers of the bounds.</summary>
    public double[] Z { get; } = new double[2 * problem.Size];

    /// <summary>The gradient of the Lagrangian, without the bounds' terms.</summary>
    public double[] Gradient { get; } = new double[problem.Size];

    public double MeanComplementarity =>
        Bounds.Count == 0 ? 0 : Vectors.Dot<double>(Z.AsSpan(0, Bounds.Count), Point.Gaps.AsSpan(0, Bounds.Count)) / Bounds.Count;

    /// <summary>Moves the start inside the bounds, scales the problem there, and centres the multipliers.</summary>
    public void Start(ReadOnlySpan<double> start, NlpOptions options)
    {
        int n = problem.VariableCount;
        double[] w = Point.W;
        double push = Math.Min(Push, options.InitialBarrier);
        problem.ReadBounds();
        for (int j = 0; j < n; j++)
        {
            w[j] = Inside(j, start[j], push, 0);
        }

        problem.ChooseScaling(w, 0.1 * options.FeasibilityTolerance);
        w.AsSpan(n).Clear();
        problem.Evaluate(w, Point.Residual);
        for (int k = n; k < w.Length; k++)
        {
            // A violated inequality starts as far inside as it is outside, or its slack would cut the first steps short.
            double value = Point.Residual[k - n];
            w[k] = Inside(k, value, Math.Min(SPush, options.InitialBarrier), Math.Max(problem.Lower[k] - value, value - problem.Upper[k]));
        }

        Bounds.Collect(w, Point.Gaps);
        Point.Evaluate(Bounds);
        CentreMultipliers(options.InitialBarrier);
    }

    /// <summary>Puts the bound multipliers on the central path, and makes the slacks stationary.</summary>
    public void CentreMultipliers(double mu)
    {
        Array.Clear(Y);
        for (int b = 0; b < Bounds.Count; b++)
        {
            Z[b] = ZInit > 0 ? ZInit * mu : mu / Point.Gaps[b];
            if (Bounds.Index[b] >= problem.VariableCount)
            {
                Y[Bounds.Index[b] - problem.VariableCount] -= Bounds.Sign[b] * Z[b];
            }
        }
    }

    /// <summary>Evaluates <see cref="Trial"/> at a step from the point.</summary>
    public void Try(Direction direction, double length)
    {
        double[] from = Point.W;
        double[] to = Trial.W;
        for (int k = 0; k < to.Length; k++)
        {
            to[k] = double.ClampNative(from[k] + (length * direction.W[k]), problem.Lower[k], problem.Upper[k]);
        }

        Span<double> gaps = Trial.Gaps.AsSpan(0, Bounds.Count);
        Point.Gaps.AsSpan(0, Bounds.Count).CopyTo(gaps);
        Vectors.Axpy<double>(length, direction.Gaps.AsSpan(0, Bounds.Count), gaps);
        Trial.Evaluate(Bounds);
    }

    private static readonly double YStep = K.Get("Y", 0);

    /// <summary>Moves to the trial point, and steps the multipliers.</summary>
    public void Accept(Direction direction, double length, double mu)
    {
        (Point, Trial) = (Trial, Point);
        double dualLength = direction.DualLength(mu);
        Vectors.Axpy<double>(YStep == 0 ? length : YStep == 1 ? dualLength : YStep == 2 ? Math.Min(length, dualLength) : Math.Max(length, dualLength), direction.Y, Y);
        for (int b = 0; b < Bounds.Count; b++)
        {
            double central = mu / Point.Gaps[b];
            Z[b] = double.ClampNative(Z[b] + (dualLength * direction.Z[b]), central * (1 / Centrality), central * Centrality);
        }
    }

    private double Inside(int k, double value, double push, double extra)
    {
        double lower = problem.Lower[k];
        double upper = problem.Upper[k];
        if (problem.IsFixed[k])
        {
            return lower;
        }

        double width = upper - lower;
        double Margin(double bound) =>
            double.IsFinite(bound) ? Math.Min(Math.Max(push * Math.Min(Math.Max(1, Math.Abs(bound)), width), extra), width / 2) : 0;
        return Math.Min(Math.Max(value, lower + Margin(lower)), upper - Margin(upper));
    }
}

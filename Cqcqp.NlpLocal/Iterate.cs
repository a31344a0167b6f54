using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>The state of the iteration: the primal point, the multipliers, and a trial point beside them.</summary>
internal sealed class Iterate(ScaledProblem problem)
{
    private const double LargestPush = 0.01;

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
        Vectors.Dot<double>(Z.AsSpan(0, Bounds.Count), Point.Gaps.AsSpan(0, Bounds.Count)) / Math.Max(1, Bounds.Count);

    /// <summary>What <see cref="MeanComplementarity"/> would be after a step.</summary>
    public double ComplementarityAfter(Direction step, double primalLength, double dualLength)
    {
        double sum = 0;
        for (int b = 0; b < Bounds.Count; b++)
        {
            sum += (Point.Gaps[b] + (primalLength * step.Gaps[b])) * (Z[b] + (dualLength * step.Z[b]));
        }

        return sum / Bounds.Count;
    }

    /// <summary>Moves the start inside the bounds, scales the problem there, and centres the multipliers.</summary>
    public void Start(ReadOnlySpan<double> start, NlpOptions options)
    {
        problem.ReadBounds();
        start.CopyTo(Point.W);
        PushInside(options.InitialBarrier);
        problem.ChooseScaling(Point.W, 0.1 * options.FeasibilityTolerance);
        ChooseSlacks(options.InitialBarrier);

        // A start is rarely central, so its gaps say little about the multipliers.
        ChooseMultipliers(options.InitialBarrier, leastGap: 0.1, greatestGap: 1);
    }

    /// <summary>Starts afresh from the present x.</summary>
    public void Restart(double mu)
    {
        PushInside(mu);
        ChooseSlacks(mu);
        ChooseMultipliers(mu);
    }

    /// <summary>Puts the bound multipliers on the central path, and makes the slacks stationary.</summary>
    public void ChooseMultipliers(double mu, double leastGap = 0, double greatestGap = double.PositiveInfinity)
    {
        Array.Clear(Y);
        for (int b = 0; b < Bounds.Count; b++)
        {
            // A very distant bound must not dominate the mean complementarity.
            Z[b] = mu / Math.Max(Math.Clamp(Point.Gaps[b], leastGap, greatestGap), 1e-4 * Point.Gaps[b]);
            if (Bounds.Index[b] >= problem.VariableCount)
            {
                Y[Bounds.Index[b] - problem.VariableCount] -= Bounds.Sign[b] * Z[b];
            }
        }
    }

    /// <summary>Evaluates <see cref="Trial"/> at a step from the point.</summary>
    public void EvaluateTrial(Direction direction, double length)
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

    /// <summary>Moves to the trial point, and steps the multipliers.</summary>
    public void Accept(Direction direction, double length, double mu)
    {
        (Point, Trial) = (Trial, Point);
        double dualLength = direction.DualLength(mu);
        Vectors.Axpy<double>(length, direction.Y, Y);
        for (int b = 0; b < Bounds.Count; b++)
        {
            double central = mu / Point.Gaps[b];
            Z[b] = double.ClampNative(Z[b] + (dualLength * direction.Z[b]), central * (1 / Centrality), central * Centrality);
        }
    }

    private void PushInside(double mu)
    {
        for (int j = 0; j < problem.VariableCount; j++)
        {
            Point.W[j] = Inside(j, Point.W[j], mu, 0);
        }
    }

    private void ChooseSlacks(double mu)
    {
        int n = problem.VariableCount;
        double[] w = Point.W;
        w.AsSpan(n).Clear();
        problem.Evaluate(w, Point.Residual);
        for (int k = n; k < w.Length; k++)
        {
            // A violated inequality starts as far inside as it is outside, or its slack would cut the first steps short.
            double value = Point.Residual[k - n];
            w[k] = Inside(k, value, mu, Math.Max(problem.Lower[k] - value, value - problem.Upper[k]));
        }

        Bounds.Collect(w, Point.Gaps);
        Point.Evaluate(Bounds);
    }

    private double Inside(int k, double value, double mu, double extra)
    {
        double lower = problem.Lower[k];
        double upper = problem.Upper[k];
        if (problem.IsFixed[k])
        {
            return lower;
        }

        double width = upper - lower;
        double push = Math.Min(LargestPush, mu);
        return Math.Min(Math.Max(value, lower + Margin(lower)), upper - Margin(upper));

        double Margin(double bound)
        {
            double size = Math.Min(Math.Max(1, Math.Abs(bound)), width);
            return double.IsFinite(bound) ? Math.Min(Math.Max(push * size, extra), width / 2) : 0;
        }
    }
}

using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>How far an iterate is from the first-order conditions, scaled as in Wächter and Biegler's equation 5.</summary>
/// <param name="Primal">The largest constraint residual.</param>
/// <param name="Dual">The largest error in stationarity, scaled.</param>
/// <param name="LeastProduct">The least gap · z.</param>
/// <param name="GreatestProduct">The greatest gap · z.</param>
/// <param name="Scale">The divisor that allows for large multipliers.</param>
internal readonly record struct OptimalityError(
    double Primal, double Dual, double LeastProduct, double GreatestProduct, double Scale)
{
    private const double LargeMultiplier = 100;

    /// <summary>
    /// Measures with the iterate's gradient, less what rounding explains, using a scratch vector of that length.
    /// </summary>
    public static OptimalityError Of(Iterate iterate, double rounding, Span<double> scratch)
    {
        BoundSet bounds = iterate.Bounds;
        iterate.Gradient.CopyTo(scratch);
        double least = double.PositiveInfinity;
        double greatest = double.NegativeInfinity;
        double sum = 0;
        for (int b = 0; b < bounds.Count; b++)
        {
            double z = iterate.Z[b];
            scratch[bounds.Index[b]] -= bounds.Sign[b] * z;
            least = double.MinNative(least, z * iterate.Point.Gaps[b]);
            greatest = double.MaxNative(greatest, z * iterate.Point.Gaps[b]);
            sum += z;
        }

        foreach (double y in iterate.Y)
        {
            sum += Math.Abs(y);
        }

        // The cap keeps multipliers that run away from passing for convergence.
        double scale = Math.Clamp(sum / (LargeMultiplier * Math.Max(1, bounds.Count + iterate.Y.Length)), 1, 1e3);
        double dual = Math.Max(0, Vectors.NormInf(scratch) - rounding) / scale;
        return new(Vectors.NormInf(iterate.Point.Residual), dual, least, greatest, scale);
    }

    /// <summary>The error in stationarity and complementarity of the barrier problem; μ = 0 gives the problem's own.</summary>
    public double Stationarity(double mu) => Math.Max(Dual, Math.Max(GreatestProduct - mu, mu - LeastProduct) / Scale);

    public double Total(double mu) => Math.Max(Primal, Stationarity(mu));
}

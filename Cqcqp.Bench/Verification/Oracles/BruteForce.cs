using System.Numerics;
using Cqcqp.Bench.Verification.Generators;

namespace Cqcqp.Bench.Verification.Oracles;

/// <summary>
/// Searches a sketch by sampling its box and then ever smaller boxes around the best point, using only evaluations.
/// </summary>
internal static class BruteForce
{
    private const int Samples = 6000;
    private const double Rounding = 1e-14;

    /// <summary>The cheapest feasible point found, which is no worse than the known one; or null.</summary>
    public static Complex[]? Minimize(Sketch sketch, Complex[]? known)
    {
        var random = new Random(0);
        Interval[] box = [.. sketch.Unknowns.SelectMany(unknown => new[] { unknown.First, unknown.Second })];
        var point = new Complex[sketch.Unknowns.Length];
        double[] trial = new double[box.Length];
        double[]? centre = null;
        Complex[]? best = null;
        double least = double.PositiveInfinity;
        for (int sample = 0; sample < 2 * Samples; sample++)
        {
            double reach = Math.Pow(1e-4, random.NextDouble());
            for (int k = 0; k < box.Length; k++)
            {
                // Reaching past the box puts a good share of the samples on its faces.
                double offset = box[k].Width * 1.4 * (random.NextDouble() - 0.5);
                double value = sample < Samples || centre is null
                    ? box[k].Middle + offset
                    : centre[k] + (random.Next(2) * reach * offset);
                trial[k] = Math.Clamp(value, box[k].Lower, box[k].Upper);
            }

            for (int k = 0; k < point.Length; k++)
            {
                point[k] = sketch.Unknowns[k].At(trial[2 * k], trial[(2 * k) + 1]);
            }

            if (sketch.Cost(point) < least && sketch.ConditionViolation(point) <= Rounding)
            {
                (least, best, centre) = (sketch.Cost(point), [.. point], [.. trial]);
            }
        }

        return known is not null && sketch.Cost(known) < least ? known : best;
    }
}

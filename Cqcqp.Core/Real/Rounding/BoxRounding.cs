namespace Cqcqp.Core.Real;

/// <summary>Draws points from the distribution that a relaxation describes, and keeps the most promising.</summary>
internal sealed class BoxRounding(SplitModel presolved)
{
    public CoordinateDescent Descent { get; } = new(presolved);

    /// <summary>Guesses, best first. Without constraints they are local minima; with them, starts for a local solver.</summary>
    public List<double[]> Guess(Moments moments, int draws, int seed)
    {
        var model = presolved.Model;
        bool isBoxed = model.Rows.Length + model.Norms.Length == 0;
        double[] best = [.. moments.Mean];
        Descent.Improve(best);
        double least = isBoxed ? model.Cost.Evaluate(best) : double.PositiveInfinity;
        var random = new Random(seed);
        for (int draw = 0; draw < draws && isBoxed && moments.Directions.Length > 0; draw++)
        {
            double[] point = Draw(moments, random);
            Descent.Improve(point);
            double cost = model.Cost.Evaluate(point);
            if (cost < least)
            {
                (best, least) = (point, cost);
            }
        }

        // The mean lies between the local minima that the relaxation mixes, so every other node starts nearer to one of them.
        return isBoxed || moments.Directions.Length == 0 || random.Next(2) == 0 ? [best] : [Draw(moments, random), best];
    }

    private double[] Draw(Moments moments, Random random)
    {
        double[] point = [.. moments.Mean];
        foreach (double[] direction in moments.Directions)
        {
            double normal = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
            for (int variable = 0; variable < point.Length; variable++)
            {
                point[variable] += normal * direction[variable];
            }
        }

        for (int variable = 0; variable < point.Length; variable++)
        {
            point[variable] = Math.Clamp(point[variable], presolved.Bounds[variable].Lower, presolved.Bounds[variable].Upper);
        }

        return point;
    }
}

using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>A start for when nothing is known but the bounds.</summary>
internal static class DefaultStart
{
    /// <summary>Attempt 0 is near the centre; later ones lie further out, each in another direction.</summary>
    public static Complex[] Of(Model model, Coordinates coordinates, PhaseGroups groups, int attempt)
    {
        // Coupled polar variables start alike, because their differences are what large coefficients multiply.
        int count = model.Variables.Count;
        double[] magnitudeSums = new double[count];
        int[] members = new int[count];
        var narrowestArcs = new Interval[count];
        Array.Fill(narrowestArcs, Arc.Circle);
        foreach (var variable in model.Variables)
        {
            if (coordinates.IsPolar(variable.Index))
            {
                int group = groups.GroupOf(variable.Index);
                var range = variable.MagnitudeRange;
                magnitudeSums[group] += range.IsBounded ? range.Middle : Math.Max(1, 1.1 * range.Lower);
                members[group]++;
                ref var narrowest = ref narrowestArcs[group];
                narrowest = variable.PhaseRange.Width < narrowest.Width ? variable.PhaseRange : narrowest;
            }
        }

        var point = new Complex[count];
        foreach (var variable in model.Variables)
        {
            int v = variable.Index;
            int group = groups.GroupOf(v);
            int index = 2 * (v + (attempt * count));
            if (coordinates.IsPolar(v))
            {
                var (least, greatest) = variable.MagnitudeRange;
                double magnitude = Math.Clamp(magnitudeSums[group] / members[group], least, greatest);
                double phase = Arc.Reduce(Arc.IsCircle(variable.PhaseRange) ? narrowestArcs[group] : variable.PhaseRange).Middle;
                point[v] = Complex.FromPolarCoordinates(magnitude, phase + (0.05 * attempt * Scatter(index)));
            }
            else
            {
                double unit = Math.Min(1, variable.MagnitudeRange.Upper);
                double real = Inside(variable.RealRange, unit, index, attempt);
                point[v] = new(real, Inside(variable.ImaginaryRange, unit, index + 1, attempt));
            }
        }

        return point;
    }

    /// <summary>Numbers in (-1, 1) without a pattern that a model could share.</summary>
    public static double Scatter(int index) => Math.Sin(1 + ((double)index * index));

    // Zero and the centre of a box are often stationary by symmetry, so each value lies a little off them. Very wide ranges
    // usually stand for no bound at all.
    private static double Inside(Interval range, double unit, int index, int attempt)
    {
        double offset = Scatter(index);
        return range.Width <= 1e4 * Math.Max(1, range.SmallestMagnitude)
            ? range.Middle + (offset * (attempt == 0 ? 0.01 * Math.Min(range.Width, 2 * unit) : 0.4 * range.Width))
            : Math.Min(Math.Max(0, range.Lower + unit), range.Upper - unit) + ((attempt == 0 ? 0.1 : 1) * unit * offset);
    }
}

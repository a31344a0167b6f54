using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.NlpLocal;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>A start for when nothing is known but the bounds.</summary>
internal static class DefaultStart
{
    public static Complex[] Of(Model model, Coordinates coordinates, PhaseGroups groups)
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
                narrowestArcs[group] = variable.PhaseRange.Width < narrowestArcs[group].Width ? variable.PhaseRange : narrowestArcs[group];
            }
        }

        var point = new Complex[count];
        foreach (var variable in model.Variables)
        {
            int v = variable.Index;
            int group = groups.GroupOf(v);
            if (coordinates.IsPolar(v))
            {
                double magnitude = Math.Clamp(magnitudeSums[group] / members[group], variable.MagnitudeRange.Lower, variable.MagnitudeRange.Upper);
                double phase = (Arc.IsCircle(variable.PhaseRange) ? narrowestArcs[group] : variable.PhaseRange).Middle;
                point[v] = Complex.FromPolarCoordinates(magnitude, phase);
            }
            else
            {
                double unit = Math.Min(1, variable.MagnitudeRange.Upper);
                point[v] = new(Inside(variable.RealRange, unit, 2 * v), Inside(variable.ImaginaryRange, unit, (2 * v) + 1));
            }
        }

        return point;
    }

    /// <summary>Numbers in (-1, 1) without a pattern that a model could share.</summary>
    public static double Scatter(int index) => Math.Sin(1 + ((double)index * index));

    // Zero and the centre of a box are often stationary by symmetry, so each value lies a little off them. Very wide ranges
    // usually stand for no bound at all.
    private static double Inside(Interval range, double unit, int index)
    {
        double offset = Scatter(index);
        return range.Width <= K.Get("WIDE", 1e4) * Math.Max(1, range.SmallestMagnitude)
            ? range.Middle + (0.01 * offset * Math.Min(range.Width, 2 * unit))
            : Math.Min(Math.Max(0, range.Lower + unit), range.Upper - unit) + (0.1 * unit * offset);
    }
}

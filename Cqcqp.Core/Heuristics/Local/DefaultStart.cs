using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>A start for when nothing is known but the bounds.</summary>
internal static class DefaultStart
{
    /// <summary>Attempt 0 is near the centre; later ones lie further out, each in another direction.</summary>
    public static Complex[] Of(Model model, Coordinates coordinates, PhaseGroups groups, int attempt)
    {
        // Coupled variables start alike, because their differences are what large coefficients multiply.
        var groupStarts = model.Variables.Where(variable => coordinates.IsPolar(variable.Index))
            .GroupBy(variable => groups.GroupOf(variable.Index))
            .ToDictionary(group => group.Key, group => StartOf([.. group]));
        var point = new Complex[model.Variables.Count];
        foreach (var variable in model.Variables)
        {
            int v = variable.Index;
            int index = 2 * (v + (attempt * point.Length));
            if ((coordinates.IsPolar(v) || !variable.HasBox) && groupStarts.TryGetValue(groups.GroupOf(v), out var common))
            {
                var (least, greatest) = variable.MagnitudeRange;
                double phase = Arc.Reduce(Arc.IsCircle(variable.PhaseRange) ? common.Arc : variable.PhaseRange).Middle;
                point[v] = Complex.FromPolarCoordinates(
                    Math.Clamp(common.Magnitude, least, greatest), phase + (0.05 * attempt * Scatter(index)));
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

    /// <summary>
    /// A range that begins at zero mostly stands for no lower bound. It counts only if all do, and then with its upper part,
    /// since
    /// small magnitudes lead to local optima with large currents.
    /// </summary>
    private static (double Magnitude, Interval Arc) StartOf(Variable[] polar)
    {
        static double Typical(Interval range) =>
            !range.IsBounded ? Math.Max(1, 1.1 * range.Lower) : range.Lower > 0 ? range.Middle : 0.9 * range.Upper;
        var held = Array.FindAll(polar, variable => variable.MagnitudeRange.Lower > 0);
        return (
            (held.Length > 0 ? held : polar).Average(variable => Typical(variable.MagnitudeRange)),
            polar.Select(variable => variable.PhaseRange).Prepend(Arc.Circle).MinBy(arc => arc.Width));
    }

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

using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>
/// The bounds of one local solve, which depend on its start: each arc is taken in the turn of the circle nearest to the start,
/// one phase is fixed in each group that can turn, and integers may be fixed.
/// </summary>
internal sealed class ProgramBounds(
    Model model, Coordinates coordinates, PhaseGroups groups, PhaseDifferenceConstraint[] differences)
{
    public Interval[] Unknowns { get; } = new Interval[coordinates.Count];

    public Interval[] Differences { get; } = new Interval[differences.Length];

    /// <summary>Sets the bounds, and returns the start's coordinates.</summary>
    public double[] Prepare(ReadOnlySpan<Complex> start, ReadOnlySpan<int> fixedIntegers)
    {
        var point = start.ToArray();
        int[] anchors = TurnAnchorsToRealAxis(point);
        double[] x = coordinates.FromPoint(point);
        foreach (var variable in model.Variables)
        {
            int first = coordinates.First(variable.Index);
            bool isPolar = coordinates.IsPolar(variable.Index);
            Unknowns[first] = isPolar ? variable.MagnitudeRange : variable.RealRange;
            if (variable.IsComplex)
            {
                Unknowns[first + 1] = anchors[groups.GroupOf(variable.Index)] == variable.Index ? Interval.Exactly(0)
                    : isPolar ? NearestTurn(variable.PhaseRange, x[first + 1]) : variable.ImaginaryRange;
            }
        }

        foreach (int integer in fixedIntegers)
        {
            var (lower, upper) = model.Variables[integer].RealRange;
            double nearest = Math.Floor(point[integer].Real + 0.5);
            nearest = Math.Clamp(double.IsFinite(nearest) ? nearest : 0, lower, upper);
            Unknowns[coordinates.First(integer)] = Interval.Exactly(nearest);
        }

        for (int k = 0; k < differences.Length; k++)
        {
            double difference = x[coordinates.First(differences[k].First) + 1] - x[coordinates.First(differences[k].Second) + 1];
            Differences[k] = NearestTurn(differences[k].Phase, difference);
        }

        return x;
    }

    private static Interval NearestTurn(Interval arc, double angle)
    {
        if (Arc.IsCircle(arc))
        {
            return Interval.All;
        }

        arc = Arc.Reduce(arc);
        double shift = Math.Tau * Math.Round((angle - arc.Middle) / Math.Tau);
        return new(arc.Lower + shift, arc.Upper + shift);
    }

    // The largest member anchors its group, since a value near zero has no phase to speak of.
    private int[] TurnAnchorsToRealAxis(Complex[] point)
    {
        int[] anchors = new int[point.Length];
        Array.Fill(anchors, -1);
        for (int v = 0; v < point.Length; v++)
        {
            ref int anchor = ref anchors[groups.GroupOf(v)];
            if (groups.CanTurn(v) && (anchor < 0 || point[v].Magnitude > point[anchor].Magnitude))
            {
                anchor = v;
            }
        }

        double[] phases = Array.ConvertAll(anchors, anchor => anchor < 0 ? 0 : point[anchor].Phase);
        for (int v = 0; v < point.Length; v++)
        {
            point[v] *= Complex.FromPolarCoordinates(1, -phases[groups.GroupOf(v)]);
        }

        return anchors;
    }
}

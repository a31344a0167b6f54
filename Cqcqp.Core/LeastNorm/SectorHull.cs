using System.Numerics;

namespace Cqcqp.Core.LeastNorm;

/// <summary>The half-plane Re(conj(Direction)·y) ≥ Level, and by how much some y violates it.</summary>
internal readonly record struct HalfPlane(Complex Direction, double Level, double Violation);

/// <summary>The convex hull of the complex numbers with magnitudes and phases in given ranges.</summary>
internal readonly struct SectorHull
{
    /// <summary>More than the rounding of the cosine of an angle of a few turns.</summary>
    private const double Rounding = 1e-14;

    /// <summary>More than the rounding of an angle of a few turns.</summary>
    public const double Overlap = 4e-15;

    private readonly Complex _middle;
    private readonly Complex _pastStart;
    private readonly Complex _beforeEnd;
    private readonly double _chordLevel;

    public SectorHull(Interval magnitudes, Interval arc)
    {
        Magnitudes = magnitudes;

        // The halves of a circle overlap by a rounding, which the engine's bound allows for.
        IsNarrow = arc.Width <= Math.PI + (2 * Overlap);
        if (IsNarrow)
        {
            var (sine, cosine) = Math.SinCos(arc.Width / 2);
            _middle = Complex.FromPolarCoordinates(1, arc.Middle);
            (_pastStart, _beforeEnd) = (_middle * new Complex(sine, cosine), _middle * new Complex(sine, -cosine));
            _chordLevel = magnitudes.Lower * Math.Max(0, cosine - Rounding);
        }
    }

    private SectorHull(Interval magnitudes, Complex direction)
    {
        (Magnitudes, _middle, _chordLevel, IsNarrow) = (magnitudes, direction, magnitudes.Lower, magnitudes.Lower > 0);
    }

    public Interval Magnitudes { get; }

    /// <summary>Whether the arc is at most half a turn, so that the hull has straight sides.</summary>
    public bool IsNarrow { get; }

    /// <summary>Not a hull but a convex part of the ring: what lies beyond the tangent to its hole at a phase.</summary>
    public static SectorHull BeyondTangent(Interval magnitudes, double phase) =>
        new(magnitudes, Complex.FromPolarCoordinates(1, phase));

    /// <summary>The side that a number violates most: the chord, a ray at an end of the arc, or a tangent to the rim.</summary>
    public HalfPlane Separate(Complex y)
    {
        double square = (y.Real * y.Real) + (y.Imaginary * y.Imaginary);
        var best = square > Magnitudes.Upper * Magnitudes.Upper ? Test(-y / Math.Sqrt(square), -Magnitudes.Upper, y) : default;
        if (IsNarrow)
        {
            best = Test(_middle, _chordLevel, y) is var chord && chord.Violation > best.Violation ? chord : best;
            best = Test(_pastStart, 0, y) is var start && start.Violation > best.Violation ? start : best;
            best = Test(_beforeEnd, 0, y) is var end && end.Violation > best.Violation ? end : best;
        }

        return best;
    }

    private static HalfPlane Test(Complex direction, double level, Complex y) =>
        new(direction, level, level - (direction.Real * y.Real) - (direction.Imaginary * y.Imaginary));
}

using System.Numerics;

namespace Cqcqp;

/// <summary>The usual sets of values for <see cref="ModelBuilder.AddDiscrete"/>.</summary>
public static class Constellation
{
    private const int MostPoints = 1 << 16;

    /// <summary>Points spread evenly on the unit circle: PSK symbols, or the states of a quantised phase shifter.</summary>
    /// <param name="order">How many, from 2 to 65,536.</param>
    /// <param name="offset">The phase of the first, in radians. The others follow anticlockwise.</param>
    public static IReadOnlyList<Complex> Psk(int order, double offset = 0)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, MostPoints);
        var first = Complex.FromPolarCoordinates(1, offset);
        return [.. Enumerable.Range(0, order).Select(step => double.SinCosPi(2.0 * step / order))
            .Select(turn => first * new Complex(turn.CosPi, turn.SinPi))];
    }

    /// <summary>The square QAM symbols, whose real and imaginary parts are ±1, ±3 and so on, times a scale.</summary>
    /// <param name="order">How many: the square of an even number, such as 4, 16 or 64, up to 65,536.</param>
    /// <param name="scale">Half the distance between neighbours; √(1.5 / (order − 1)) gives a mean power of one.</param>
    public static IReadOnlyList<Complex> Qam(int order, double scale = 1)
    {
        int side = (int)Math.Sqrt(order);
        if (order is < 4 or > MostPoints || side * side != order || side % 2 != 0)
        {
            throw new ArgumentOutOfRangeException(nameof(order), order, "Give the square of an even number, up to 65,536.");
        }

        double Level(int step) => scale * ((2 * step) + 1 - side);
        return [.. Enumerable.Range(0, order).Select(point => new Complex(Level(point / side), Level(point % side)))];
    }
}

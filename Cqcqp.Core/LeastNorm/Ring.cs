using System.Numerics;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.LeastNorm;

/// <summary>A linear form y = Σ Weights·z whose squared magnitude lies in a range, to within Misfit × ‖z‖².</summary>
internal sealed record Ring(Complex[] Weights, Interval Squares, double Misfit, Interval Phase)
{
    /// <summary>A function that is further from a square, relative to its size, is not taken as one.</summary>
    private const double LargestMisfit = 1e-12;

    public double Norm { get; } = Math.Sqrt(Weights.Sum(weight => weight.Magnitude * weight.Magnitude));

    /// <summary>A variable's own ranges, where z is the variables times their scales.</summary>
    public static Ring Of(Variable variable, double[] scales)
    {
        var weights = new Complex[scales.Length];
        double weight = 1 / scales[variable.Index];
        weights[variable.Index] = weight;
        var (least, most) = variable.MagnitudeRange;
        var phase = Arc.IsCircle(variable.PhaseRange) ? Arc.Circle : variable.PhaseRange;
        return new(weights, new(least * least, most * most), 8 * SafeBound.Epsilon * weight * weight, phase);
    }

    /// <summary>Null unless the constraint holds ±|aᴴx|² to a range.</summary>
    public static Ring? Of(Constraint constraint, double[] scales)
    {
        if (constraint is not RangeConstraint(_, { Linear: [], Bilinear: [], Hermitian: [_, ..] } function, var range))
        {
            return null;
        }

        int count = scales.Length;
        var matrix = new Complex[count, count];
        foreach (var (first, second, coefficient) in function.Hermitian)
        {
            matrix[first, second] = coefficient / ((first == second ? 1 : 2) * scales[first] * scales[second]);
            matrix[second, first] = Complex.Conjugate(matrix[first, second]);
        }

        int pivot = Enumerable.Range(0, count).MaxBy(index => Math.Abs(matrix[index, index].Real));
        int sign = Math.Sign(matrix[pivot, pivot].Real);
        double root = Math.Sqrt(Math.Abs(matrix[pivot, pivot].Real));
        Complex[] weights = [.. Enumerable.Range(0, count).Select(index => sign * matrix[pivot, index] / root)];
        double misfit = 0;
        for (int entry = 0; entry < count * count; entry++)
        {
            var (row, column) = Math.DivRem(entry, count);
            misfit += ((sign * matrix[row, column]) - (Complex.Conjugate(weights[row]) * weights[column])).Magnitude;
        }

        var (lower, upper) = (sign * (range.Lower - function.Constant), sign * (range.Upper - function.Constant));
        var ring = new Ring(weights, sign > 0 ? new(lower, upper) : new(upper, lower), 0, Arc.Circle);
        double size = ring.Norm * ring.Norm;
        bool fits = sign != 0 && constraint.Error == 0 && misfit <= LargestMisfit * size && double.IsFinite(size);
        return fits && ring.Squares.Upper >= 0
            ? ring with { Misfit = (2 * misfit) + (16 * SafeBound.Epsilon * size) }
            : null;
    }

    /// <summary>The magnitudes that y can have where ‖z‖² is at most a limit.</summary>
    public Interval Magnitudes(double limit) => new(
        Math.Sqrt(Math.Max(0, (Squares.Lower * (1 - (8 * SafeBound.Epsilon))) - (Misfit * limit))) * (1 - SafeBound.Epsilon),
        Math.Sqrt(Squares.Upper + (Misfit * limit)) * (1 + (8 * SafeBound.Epsilon)));

    /// <summary>The value at a z that is given as its real and imaginary parts in turn.</summary>
    public Complex At(ReadOnlySpan<double> z)
    {
        var (real, imaginary) = (0.0, 0.0);
        for (int index = 0; index < Weights.Length; index++)
        {
            real += (Weights[index].Real * z[2 * index]) - (Weights[index].Imaginary * z[(2 * index) + 1]);
            imaginary += (Weights[index].Real * z[(2 * index) + 1]) + (Weights[index].Imaginary * z[2 * index]);
        }

        return new(real, imaginary);
    }

    /// <summary>Writes the normal of the function z ↦ Re(conj(direction)·y).</summary>
    public void WriteNormal(Complex direction, Span<double> normal)
    {
        for (int index = 0; index < Weights.Length; index++)
        {
            var entry = direction * Complex.Conjugate(Weights[index]);
            (normal[2 * index], normal[(2 * index) + 1]) = (entry.Real, entry.Imaginary);
        }
    }
}

using System.Numerics;

namespace Cqcqp.Core.Dense;

/// <summary>A variable as Σ weight × coordinate, where coordinate 0 is the constant one.</summary>
/// <param name="Terms">The constant comes first, and the weights along each direction descend.</param>
/// <param name="Error">How far a value of the variable may lie from every point of the domains.</param>
internal sealed record Embedding((int Coordinate, Complex Weight)[] Terms, double Error)
{
    /// <summary>The most that the sum's magnitude can be.</summary>
    public double Size { get; } = Terms.Sum(term => term.Weight.Magnitude);

    public Complex ValueAt(ReadOnlySpan<double> coordinates)
    {
        var sum = Complex.Zero;
        foreach (var (coordinate, weight) in Terms)
        {
            sum += weight * coordinates[coordinate];
        }

        return sum;
    }

    /// <summary>
    /// Writes the coordinates of a value. Where several share a direction, each but the last is a binary digit.
    /// </summary>
    public void Locate(Complex value, Span<double> coordinates)
    {
        var rest = value - Terms[0].Weight;
        for (int term = 1; term < Terms.Length; term++)
        {
            var (coordinate, weight) = Terms[term];
            double along = (rest / weight).Real;
            bool isDigit = term + 1 < Terms.Length && Math.Abs((Terms[term + 1].Weight / weight).Real) > 1e-9;
            coordinates[coordinate] = isDigit ? Math.CopySign(1, along) : along;
            rest -= coordinates[coordinate] * weight;
        }
    }
}

using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>Weight × |Root|², for a root of degree one.</summary>
internal readonly record struct WeightedSquare(double Weight, Polynomial Root);

/// <summary>
/// A polynomial as it was built: squares, and the other terms. Expanding a square rounds its coefficients, after which a singular
/// sum of them is no longer exactly convex.
/// </summary>
internal sealed record SumOfSquares(WeightedSquare[] Squares, Monomial[] Rest)
{
    /// <summary>In (w·r)·r, the first factor's terms and the w recovered from them have been rounded a few times.</summary>
    private const double ScalingError = 1e-15;

    /// <summary>The product of two merged sums, if it is a multiple of the square of a form in several variables.</summary>
    public static SumOfSquares? OfProduct(Monomial[] left, Monomial[] right)
    {
        if (left.Length != right.Length || right is not [.., { Degree: 1 }, { Degree: 1 }])
        {
            return null;
        }

        var conjugate = new Polynomial(right.Select(term => term.Conjugate())).Terms;
        double weight = (left[0].Coefficient / conjugate[0].Coefficient).Real;
        bool IsMultiple(Monomial multiple, Monomial term) => (multiple.First, multiple.Second) == (term.First, term.Second)
            && Complex.Abs(multiple.Coefficient - (weight * term.Coefficient)) <= ScalingError * multiple.Coefficient.Magnitude;
        return left.Zip(conjugate, IsMultiple).Contains(false) ? null : new([new(weight, new(right))], []);
    }

    /// <summary>Merges the other terms, and the squares of one and the same root.</summary>
    public static SumOfSquares Sum(IReadOnlyList<SumOfSquares> parts) => new(
        [
            .. parts.SelectMany(part => part.Squares)
                .GroupBy(square => square.Root, (root, same) => new WeightedSquare(same.Sum(square => square.Weight), root)),
        ],
        new Polynomial(parts.SelectMany(part => part.Rest)).Terms);

    public SumOfSquares Times(double factor) => new(
        Array.ConvertAll(Squares, square => square with { Weight = factor * square.Weight }),
        Array.ConvertAll(Rest, term => term with { Coefficient = factor * term.Coefficient }));

    public SumOfSquares Conjugate() => this with { Rest = Array.ConvertAll(Rest, term => term.Conjugate()) };
}

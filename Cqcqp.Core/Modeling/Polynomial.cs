using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>A complex-valued polynomial of degree at most two in the variables and their conjugates.</summary>
internal sealed class Polynomial
{
    /// <summary>Adds up repeated terms, in the order given, and drops zeros.</summary>
    public Polynomial(IEnumerable<Monomial> terms)
    {
        var sums = new Dictionary<long, int>();
        var merged = new List<Monomial>();
        foreach (var term in terms)
        {
            if (sums.TryAdd(Key(term), merged.Count))
            {
                merged.Add(term);
                continue;
            }

            int position = sums[Key(term)];
            merged[position] = term with { Coefficient = merged[position].Coefficient + term.Coefficient };
        }

        merged.RemoveAll(term => term.Coefficient == Complex.Zero);
        merged.Sort((a, b) => Key(a).CompareTo(Key(b)));
        Terms = [.. merged];
    }

    /// <summary>Distinct nonzero terms: the constant, then the linear ones, then the products.</summary>
    public Monomial[] Terms { get; }

    public int Degree => Terms.Length == 0 ? 0 : Terms[^1].Degree;

    public Complex Constant => Terms.Length > 0 && Terms[0].Degree == 0 ? Terms[0].Coefficient : Complex.Zero;

    public QuadraticFunction RealPart() => QuadraticFunction.RealPartOf(Terms);

    public QuadraticFunction ImaginaryPart() => QuadraticFunction.RealPartOf(
        Terms.Select(term => term with { Coefficient = new Complex(term.Coefficient.Imaginary, -term.Coefficient.Real) }));

    public Complex Evaluate(ReadOnlySpan<Complex> point)
    {
        AccurateSum real = default;
        AccurateSum imaginary = default;
        foreach (var (first, second, coefficient) in Terms)
        {
            var (u, v) = (first.Evaluate(point), second.Evaluate(point));
            real.AddRealPart(coefficient, u, v);
            imaginary.AddRealPart(new(coefficient.Imaginary, -coefficient.Real), u, v);
        }

        return new(real.Value, imaginary.Value);
    }

    // A prime above every code keeps the order, and spreads the hash, which a shift would make First xor Second.
    private static long Key(Monomial term) => (term.First.Code * 2_147_483_659L) + term.Second.Code;
}

using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>Re(Coefficient · x[Variable]). The coefficient of a real variable is real.</summary>
internal readonly record struct LinearTerm(int Variable, Complex Coefficient);

/// <summary>A product of two variables, First ≤ Second. The list that holds it says which product.</summary>
internal readonly record struct ProductTerm(int First, int Second, Complex Coefficient);

/// <summary>A real-valued quadratic function in normal form: distinct, nonzero, sorted terms.</summary>
internal sealed class QuadraticFunction(double constant, LinearTerm[] linear, ProductTerm[] hermitian, ProductTerm[] bilinear)
{
    public static QuadraticFunction Zero { get; } = new(0, [], [], []);

    public double Constant { get; } = constant;

    public LinearTerm[] Linear { get; } = linear;

    /// <summary>Terms Re(c · conj(u) · v). Every product with a real variable is here.</summary>
    public ProductTerm[] Hermitian { get; } = hermitian;

    /// <summary>Terms Re(c · u · v) of two complex variables, which a Hermitian lifting cannot see.</summary>
    public ProductTerm[] Bilinear { get; } = bilinear;

    /// <summary>The same function before it was expanded, if it was built with squares. Rewriting its terms loses that.</summary>
    public SumOfSquares? Squares { get; init; }

    public bool IsLinear => Hermitian.Length == 0 && Bilinear.Length == 0;

    public static QuadraticFunction RealPartOf(IEnumerable<Monomial> terms)
    {
        var normal = new Polynomial(terms.Select(Normalize));
        var linear = new List<LinearTerm>();
        var hermitian = new List<ProductTerm>();
        var bilinear = new List<ProductTerm>();
        foreach (var (first, second, coefficient) in normal.Terms)
        {
            if (!first.IsOne)
            {
                bool isBilinear = first.IsComplex && second.IsComplex && first.IsConjugated == second.IsConjugated;
                (isBilinear ? bilinear : hermitian).Add(new(first.Variable, second.Variable, coefficient));
            }
            else if (!second.IsOne)
            {
                linear.Add(new(second.Variable, coefficient));
            }
        }

        return new(normal.Constant.Real, [.. linear], [.. hermitian], [.. bilinear]);
    }

    public QuadraticFunction Times(double factor) => new(
        factor * Constant,
        Array.ConvertAll(Linear, term => term with { Coefficient = factor * term.Coefficient }),
        Array.ConvertAll(Hermitian, term => term with { Coefficient = factor * term.Coefficient }),
        Array.ConvertAll(Bilinear, term => term with { Coefficient = factor * term.Coefficient }))
    {
        Squares = Squares?.Times(factor),
    };

    /// <summary>A polynomial whose real part is this function, given the model's variables. Its constant comes first.</summary>
    public Monomial[] Terms(IReadOnlyList<Variable> variables)
    {
        Factor FactorOf(int variable) => Factor.Of(variable, variables[variable].IsComplex);
        var terms = new Monomial[1 + Linear.Length + Hermitian.Length + Bilinear.Length];
        terms[0] = new(Factor.One, Factor.One, new Complex(Constant, 0));
        int next = 1;
        foreach (var (variable, coefficient) in Linear)
        {
            terms[next++] = new(Factor.One, FactorOf(variable), coefficient);
        }

        foreach (var (first, second, coefficient) in Hermitian)
        {
            terms[next++] = Monomial.Of(FactorOf(first).Conjugate(), FactorOf(second), coefficient);
        }

        foreach (var (first, second, coefficient) in Bilinear)
        {
            terms[next++] = Monomial.Of(FactorOf(first), FactorOf(second), coefficient);
        }

        return terms;
    }

    public double Evaluate(ReadOnlySpan<Complex> point)
    {
        var sum = default(AccurateSum);
        sum.AddRealPart(Constant, 1, 1);
        foreach (var (variable, coefficient) in Linear)
        {
            sum.AddRealPart(coefficient, 1, point[variable]);
        }

        foreach (var (first, second, coefficient) in Hermitian)
        {
            sum.AddRealPart(coefficient, Complex.Conjugate(point[first]), point[second]);
        }

        foreach (var (first, second, coefficient) in Bilinear)
        {
            sum.AddRealPart(coefficient, point[first], point[second]);
        }

        return sum.Value;
    }

    /// <summary>A term and its conjugate have the same real part; this picks one of the two.</summary>
    private static Monomial Normalize(Monomial term)
    {
        var (first, second, coefficient) = term;
        bool isSquaredMagnitude = first.IsComplex && first == second.Conjugate();
        if (isSquaredMagnitude || (!first.IsComplex && !second.IsComplex))
        {
            return term with { Coefficient = coefficient.Real };
        }

        bool flip = second.IsComplex ? second.IsConjugated : !first.IsConjugated;
        return flip ? Monomial.Of(first.Conjugate(), second.Conjugate(), Complex.Conjugate(coefficient)) : term;
    }
}

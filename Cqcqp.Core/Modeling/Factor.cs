using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>A variable or its conjugate, or the constant one. Real variables are never marked conjugated.</summary>
internal readonly record struct Factor(int Code)
{
    private const int ConjugatedBit = 1;
    private const int ComplexBit = 2;

    public static Factor One => new(-4);

    /// <summary>The variable's index, or -1 for the constant.</summary>
    public int Variable => Code >> 2;

    public bool IsOne => Code < 0;

    public bool IsComplex => (Code & ComplexBit) != 0;

    public bool IsConjugated => (Code & ConjugatedBit) != 0;

    public static Factor Of(int variable, bool isComplex) => new((variable << 2) | (isComplex ? ComplexBit : 0));

    public Factor WithVariable(int variable) => new((variable << 2) | (Code & (ComplexBit | ConjugatedBit)));

    public Factor Conjugate() => IsComplex ? new(Code ^ ConjugatedBit) : this;

    public Complex Evaluate(ReadOnlySpan<Complex> point) =>
        IsOne ? Complex.One : IsConjugated ? Complex.Conjugate(point[Variable]) : point[Variable];
}

/// <summary>Coefficient × First × Second, with First.Code ≤ Second.Code: a linear term has First = One.</summary>
internal readonly record struct Monomial(Factor First, Factor Second, Complex Coefficient)
{
    public int Degree => First.IsOne ? (Second.IsOne ? 0 : 1) : 2;

    public static Monomial Of(Factor a, Factor b, Complex coefficient) =>
        a.Code <= b.Code ? new(a, b, coefficient) : new(b, a, coefficient);

    /// <summary>Every product of a left and a right term, unmerged.</summary>
    public static Monomial[] Products(Monomial[] left, Monomial[] right)
    {
        var products = new Monomial[checked(left.Length * right.Length)];
        int count = 0;
        foreach (var a in left)
        {
            foreach (var b in right)
            {
                products[count++] = Multiply(a, b);
            }
        }

        return products;
    }

    public Monomial Conjugate() => Of(First.Conjugate(), Second.Conjugate(), Complex.Conjugate(Coefficient));

    private static Monomial Multiply(Monomial a, Monomial b)
    {
        var coefficient = a.Coefficient * b.Coefficient;
        return (a.Degree, b.Degree) switch
        {
            (0, _) => b with { Coefficient = coefficient },
            (_, 0) => a with { Coefficient = coefficient },
            (1, 1) => Monomial.Of(a.Second, b.Second, coefficient),
            _ => throw new ModelException("A product has degree above two. Give one of its factors a variable of its own."),
        };
    }
}

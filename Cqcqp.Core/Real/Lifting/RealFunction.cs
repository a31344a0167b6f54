using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>Coefficient × x[First] × x[Second], with First ≤ Second.</summary>
internal readonly record struct RealProduct(int First, int Second, double Coefficient);

/// <summary>Weight × Root², for a linear root.</summary>
internal readonly record struct RealSquare(double Weight, RealFunction Root);

/// <summary>A quadratic function of real variables, with distinct nonzero terms.</summary>
internal sealed class RealFunction(double constant, ConicTerm[] linear, RealProduct[] products)
{
    public double Constant { get; } = constant;

    public ConicTerm[] Linear { get; } = linear;

    public RealProduct[] Products { get; } = products;

    /// <summary>The same function before it was expanded, if it was built with squares.</summary>
    public (RealFunction Others, RealSquare[] Squares)? AsBuilt { get; init; }

    /// <summary>What it is in a proof, when one is written.</summary>
    public Multiple Stated { get; private init; }

    /// <summary>The variables that appear, each once.</summary>
    public int[] Variables { get; } = Support(linear, products);

    /// <summary>A bound on the rounding error of any sum over the terms, relative to the sum of their magnitudes.</summary>
    public double Rounding => (Linear.Length + Products.Length + 16) * Rounded.Unit;

    public RealFunction StatedAs(Multiple stated) => new(Constant, Linear, Products) { AsBuilt = AsBuilt, Stated = stated };

    public RealFunction Negate()
    {
        var linear = new ConicTerm[Linear.Length];
        for (int term = 0; term < linear.Length; term++)
        {
            linear[term] = new(Linear[term].Variable, -Linear[term].Coefficient);
        }

        var products = new RealProduct[Products.Length];
        for (int term = 0; term < products.Length; term++)
        {
            products[term] = Products[term] with { Coefficient = -Products[term].Coefficient };
        }

        return new(-Constant, linear, products) { Stated = Stated with { Factor = -Stated.Factor } };
    }

    public double Evaluate(ReadOnlySpan<double> point)
    {
        double sum = Constant;
        foreach (var (variable, coefficient) in Linear)
        {
            sum += coefficient * point[variable];
        }

        foreach (var (first, second, coefficient) in Products)
        {
            sum += coefficient * point[first] * point[second];
        }

        return sum;
    }

    private static int[] Support(ConicTerm[] linear, RealProduct[] products)
    {
        var variables = new HashSet<int>();
        foreach (var term in linear)
        {
            variables.Add(term.Variable);
        }

        foreach (var product in products)
        {
            variables.Add(product.First);
            variables.Add(product.Second);
        }

        int[] sorted = [.. variables];
        Array.Sort(sorted);
        return sorted;
    }
}

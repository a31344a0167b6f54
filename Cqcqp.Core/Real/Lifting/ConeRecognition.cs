using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>Finds the second-order cone in ‖Ax + b‖² + k ≤ d·r², or ≤ d·u·v, when r, u and v keep their signs.</summary>
internal static class ConeRecognition
{
    /// <summary>The cone that says function ≤ upper, to rounding and never more, or null if the row has another form.</summary>
    public static NormRow? Find(RealFunction function, double upper, List<QuadraticBlock> blocks, Interval[] bounds)
    {
        var others = blocks.FindAll(block => block.Forms is null || block.Loss > 0);
        if (others is not [{ Products: [var (first, second, coefficient)] }]
            || blocks.Sum(block => block.Products.Length) < function.Products.Length)
        {
            return null;
        }

        int firstSign = Sign(bounds[first]);
        int secondSign = Sign(bounds[second]);
        if (coefficient * firstSign * secondSign >= 0)
        {
            return null;
        }

        var slopes = function.Linear.ToDictionary(term => term.Variable, term => term.Coefficient / 2);
        var entries = new List<RealFunction>();
        double offsets = 0;
        double operations = 0;
        foreach (var form in blocks.Except(others).SelectMany(block => block.Forms!))
        {
            // Forward substitution completes the squares.
            slopes.Remove(form[0].Variable, out double slope);
            double offset = slope / form[0].Coefficient;
            foreach (var (variable, factor) in form.AsSpan(1))
            {
                slopes[variable] = slopes.GetValueOrDefault(variable) - (factor * offset);
            }

            offsets += offset * offset;
            operations += form.Length;
            entries.Add(new(offset, form, []));
        }

        // A slope may have cancelled, so its error is sized by all that went into it. That is a unit for each term of the factor,
        // times the offsets' squares, and a share of the diagonal which the factor's shift has to spare.
        double rounding = function.Rounding + (operations * Rounded.Unit);
        double size = Math.Abs(function.Constant) + Math.Abs(upper) + offsets;
        double rest = function.Constant - upper - offsets - (4 * rounding * size);
        if (slopes.Count > 0 || rest < -1e-12 * size)
        {
            return null;
        }

        if (rest > 0)
        {
            entries.Add(new(Rounded.Down(Math.Sqrt(rest)), [], []));
        }

        double allowance = Rounded.Up(Math.Sqrt(Math.Max(0, -rest)));
        double root = Rounded.Up(Math.Sqrt(Math.Abs(coefficient)));
        if (first == second)
        {
            return new(new(allowance, [new(first, firstSign * root)], []), [.. entries]);
        }

        // u·v = ((u + v)/2)² − ((u − v)/2)².
        var firstHalf = new ConicTerm(first, firstSign * root / 2);
        entries.Add(new(0, [firstHalf, new(second, -secondSign * root / 2)], []));
        return new(new(allowance, [firstHalf, new(second, secondSign * root / 2)], []), [.. entries]);
    }

    /// <summary>
    /// The cone that says y·(a·x + b·z) ≤ c·x·z for nonnegative variables, or null if the row has another form. So y lies below a
    /// harmonic mean, as the load of a queue does. Where x and z are zero, the row alone lets y be anything, and the cone does
    /// not.
    /// </summary>
    /// <param name="function">The row is function ≤ 0.</param>
    /// <param name="bounds">The ranges.</param>
    /// <param name="vanishesWith">Whether other rows make its first variable zero when the other two are.</param>
    public static NormRow? FindHarmonic(RealFunction function, Interval[] bounds, Func<int, int, int, bool> vanishesWith)
    {
        if (function is not { Constant: 0, Linear: [], Products.Length: 3, Variables.Length: 3 }
            || Array.Exists(function.Products, term => term.First == term.Second)
            || Array.Exists(function.Variables, variable => bounds[variable].Lower < 0)
            || Array.FindAll(function.Products, term => term.Coefficient < 0) is not [var (x, z, c)])
        {
            return null;
        }

        int y = function.Variables.Sum() - x - z;
        double With(int other) => function.Products.First(term => term.First + term.Second == y + other).Coefficient;

        // With X = a·x, Z = b·z and Y = a·b·y / c, it is ‖(2Y, X − Z)‖ ≤ X + Z − 2Y, which a smaller Y keeps.
        var (a, b) = (With(x), With(z));
        double twice = Rounded.Down(-2 * a * b / c);
        return twice is > 1e-100 and < 1e100 && vanishesWith(y, x, z)
            ? new(new(0, [new(x, a), new(z, b), new(y, -twice)], []),
                [new(0, [new(y, twice)], []), new(0, [new(x, a), new(z, -b)], [])])
            : null;
    }

    private static int Sign(Interval range) => range.Lower >= 0 ? 1 : range.Upper <= 0 ? -1 : 0;
}

using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// Makes a cost or row convex that is so only where linear equalities hold, by adding a multiple of their squared residuals.
/// By Finsler's lemma, some multiple does that whenever the function is strictly convex on their null space.
/// </summary>
internal static class EqualityPenalty
{
    /// <summary>Each try is a dense factorisation of this order at most.</summary>
    private const int MostVariables = 1000;

    /// <summary>A model with more such functions is nonconvex at heart, and trying them all would only cost time.</summary>
    private const int MostFunctions = 8;

    /// <summary>
    /// The penalty relative to the function's own curvature. Beyond the largest, its rounding would show in the bound.
    /// </summary>
    private const double LargestWeight = 1e6;
    private const double WeightStep = 8;

    /// <summary>The model with strictly convex functions that are nowhere higher on its feasible points, or null.</summary>
    /// <param name="presolved">Only a function with a nonconvex term that lacks bounds is changed.</param>
    /// <param name="token">Cancels by an exception.</param>
    public static RealModel? Convexify(SplitModel presolved, CancellationToken token)
    {
        var model = presolved.Model;
        var equalities =
            Array.FindAll(model.Rows, row => row.Range.Width == 0 && row.Function is { Products: [], Linear: [_, ..] });
        int tries = 0;
        RealFunction? Convex(RealFunction function) =>
            equalities.Length > 0 && Array.Exists(function.Products, product => IsOpen(product.First) || IsOpen(product.Second))
                && tries++ < MostFunctions ? Convexify(function, equalities, presolved.Bounds, token) : null;
        bool IsOpen(int variable) => presolved.IsLifted[variable] && !presolved.IsBounded([variable]);
        RealRow Restate(RealRow row) => row with
        {
            Function = (row.Range.IsBounded ? null
                : double.IsFinite(row.Range.Upper) ? Convex(row.Function)
                : Convex(row.Function.Negate())?.Negate()) ?? row.Function,
        };
        var cost = Convex(model.Cost) ?? model.Cost;
        var rows = Array.ConvertAll(model.Rows, Restate);
        return cost == model.Cost && rows.SequenceEqual(model.Rows) ? null : model with { Cost = cost, Rows = rows };
    }

    private static RealFunction? Convexify(RealFunction function, RealRow[] all, Interval[] bounds, CancellationToken token)
    {
        List<QuadraticBlock> Blocks(RealFunction of) => QuadraticBlock.Of(of, bounds, testConvexity: true);
        if (Blocks(function).TrueForAll(block => block.Forms is not null))
        {
            return null;
        }

        // Equalities with further variables can complete the proof, or spoil it by leaving those free.
        var curved = new RealFunction(0, [], function.Products).Variables.ToHashSet();
        var within = Array.FindAll(all, row => curved.IsSupersetOf(row.Function.Variables));
        foreach (var rows in within.Length < all.Length ? [within, all] : (RealRow[][])[within])
        {
            int[] support = [.. curved.Union(rows.SelectMany(row => row.Function.Variables)).Order()];
            bool isWorthTrying = rows.Length > 0 && support.Length <= MostVariables;
            for (double weight = 1; isWorthTrying && weight <= LargestWeight; weight *= WeightStep)
            {
                token.ThrowIfCancellationRequested();
                if (Blocks(Penalise(function, rows, support, weight)).TrueForAll(block => block is { Forms: not null, Loss: 0 }))
                {
                    // Twice the weight keeps it well away from singular.
                    return Penalise(function, rows, support, 2 * weight);
                }
            }
        }

        return null;
    }

    /// <summary>
    /// The sum is formed as the upper triangle of a form in (x, 1). An entry that is off by e changes it by at most
    /// e·(xᵢ² + xⱼ²)/2, which is taken off the diagonal.
    /// </summary>
    private static RealFunction Penalise(RealFunction original, RealRow[] rows, int[] support, double weight)
    {
        int one = support.Length;
        var entries = new double[one + 1][];
        for (int place = 0; place <= one; place++)
        {
            entries[place] = new double[one + 1];
        }

        var sizes = new double[one + 1];
        int Place(int variable) => Array.BinarySearch(support, variable);
        void Add(int first, int second, double value)
        {
            entries[Math.Min(first, second)][Math.Max(first, second)] += value;
            sizes[first] += Math.Abs(value);
            sizes[second] += Math.Abs(value);
        }

        Array.ForEach(original.Products, product => Add(Place(product.First), Place(product.Second), product.Coefficient));
        double curvature = sizes.Max();
        Add(one, one, original.Constant);
        foreach (var (variable, coefficient) in original.Linear.Where(term => Place(term.Variable) >= 0))
        {
            Add(Place(variable), one, coefficient);
        }

        foreach (var (function, range) in rows)
        {
            double factor = weight * curvature / function.Linear.Sum(term => term.Coefficient * term.Coefficient);
            ConicTerm[] terms =
            [
                .. function.Linear.Select(term => term with { Variable = Place(term.Variable) }),
                new(one, function.Constant - range.Lower),
            ];
            foreach (var (first, left) in terms)
            {
                foreach (var (second, right) in terms)
                {
                    Add(first, second, factor * left * right);
                }
            }
        }

        var linear = original.Linear.Where(term => Place(term.Variable) < 0).ToList();
        var products = new List<RealProduct>();
        for (int first = 0; first <= one; first++)
        {
            entries[first][first] -= (rows.Length + 8) * Rounded.Unit * sizes[first];
            for (int second = first; second < one; second++)
            {
                products.Add(new(support[first], support[second], entries[first][second]));
            }
        }

        linear.AddRange(support.Select((variable, place) => new ConicTerm(variable, entries[place][one])));
        linear.RemoveAll(term => term.Coefficient == 0);
        products.RemoveAll(product => product.Coefficient == 0);
        return new(entries[one][one], [.. linear], [.. products]);
    }
}

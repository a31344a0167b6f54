namespace Cqcqp.Core.Real;

/// <summary>
/// Gives a variable to each difference whose square a row holds from below, as the distances in a packing are, and states the row
/// again in those. The search can then split and tighten the difference itself. The row as given stays, since only its products
/// see how the differences hang together.
/// </summary>
internal static class Differences
{
    /// <summary>With fewer, a small semidefinite block does better. With more, the search could not split them all.</summary>
    private const int LeastCount = 12;
    private const int MostCount = 150;

    /// <summary>The model with its differences after the other variables, or null if it has too few or too many.</summary>
    public static RealModel? Introduce(RealModel model, Interval[] bounds)
    {
        var variables = model.Variables.ToList();
        var definitions = new List<RealRow>();
        var known = new Dictionary<RealProduct, int>();
        int Difference(int first, int second, double sign)
        {
            if (!known.TryGetValue(new(first, second, sign), out int index))
            {
                var root = new RealFunction(0, [new(first, 1), new(second, sign)], []);
                index = known[new(first, second, sign)] = variables.Count;
                variables.Add(new(variables[first].Source, VariablePart.Residual, Interval.All) { Definition = root });
                definitions.Add(new(new(0, [.. root.Linear, new(index, -1)], []), Interval.Exactly(0)));
            }

            return index;
        }

        RealRow? Restate(RealRow row)
        {
            var (function, range) = row;
            if (function.Products.Length is < 3 or > 30 || known.Count > MostCount || range.IsBounded)
            {
                return null;
            }

            var products = function.Products.ToList();
            foreach (var block in QuadraticBlock.Of(function, bounds, testConvexity: false))
            {
                var cross = Array.Find(block.Products, term => term.First != term.Second);
                if (block is { Products.Length: 3, Diagonal: [double weight, double other] } && weight == other
                    && Math.Abs(cross.Coefficient) == 2 * Math.Abs(weight) && (weight > 0) == double.IsFinite(range.Lower)
                    && Array.TrueForAll(block.Variables, member => bounds[member].IsBounded && !variables[member].IsInteger))
                {
                    int difference = Difference(cross.First, cross.Second, cross.Coefficient / (2 * weight));
                    products.RemoveAll(block.Products.Contains);
                    products.Add(new(difference, difference, weight));
                }
            }

            return products.Count < function.Products.Length
                ? new(new(function.Constant, function.Linear, [.. products]), range)
                : null;
        }

        RealRow[] restated = [.. model.Rows.Select(Restate).OfType<RealRow>()];
        return known.Count is < LeastCount or > MostCount
            ? null
            : model with { Variables = [.. variables], Rows = [.. model.Rows, .. restated, .. definitions] };
    }
}

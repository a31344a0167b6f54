namespace Cqcqp.Core.Real;

/// <summary>
/// Gives a variable to each difference whose square a row holds from below, as the distances in a packing are. The search can
/// then split and tighten the difference itself, and one square is lifted in the place of three products.
/// </summary>
internal static class Differences
{
    /// <summary>With fewer, the variables fit a small semidefinite block, which sees how the differences hang together.</summary>
    private const int LeastCount = 12;

    /// <summary>The model with its differences after the other variables, or null if it has too few.</summary>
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

        RealRow Restate(RealRow row)
        {
            var (function, range) = row;
            if (function.Products.Length is < 3 or > 30 || range.IsBounded)
            {
                return row;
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

            return products.Count == function.Products.Length
                ? row : new(new(function.Constant, function.Linear, [.. products]), range);
        }

        var rows = Array.ConvertAll(model.Rows, Restate);
        return known.Count < LeastCount ? null : model with { Variables = [.. variables], Rows = [.. rows, .. definitions] };
    }
}

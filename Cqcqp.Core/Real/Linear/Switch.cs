namespace Cqcqp.Core.Real;

/// <summary>A binary that holds another variable at zero when it takes one of its values.</summary>
internal readonly record struct Switch(int Binary, int OffValue)
{
    /// <summary>For each variable, a switch if its bounds and its rows with one binary give one.</summary>
    public static Switch?[] Find(SplitModel presolved)
    {
        var switches = new Switch?[presolved.Bounds.Length];
        var sides = new Dictionary<(int Variable, Switch Switch), Interval>();
        foreach (var row in presolved.Rows.Where(row => row.Function is { Linear.Length: 2, Products.Length: 0 }))
        {
            for (int first = 0; first < 2; first++)
            {
                var (variable, slope) = row.Function.Linear[first];
                var (binary, step) = row.Function.Linear[1 - first];
                bool isBinary = presolved.Model.Variables[binary].IsInteger && presolved.Bounds[binary] == new Interval(0, 1);
                for (int value = 0; value < 2 && isBinary; value++)
                {
                    // Only a side that is exactly zero counts, so one of the two terms must be.
                    double rest = row.Function.Constant + (value * step);
                    bool isExact = row.Function.Constant == 0 || value == 0 || rest == 0;
                    var (isAtLeast, isAtMost) = (isExact && rest <= row.Range.Lower, isExact && rest >= row.Range.Upper);
                    var key = (variable, new Switch(binary, value));
                    var range = sides.GetValueOrDefault(key, presolved.Bounds[variable]);
                    range = (slope > 0 ? isAtLeast : isAtMost) ? range.Intersect(Interval.AtLeast(0)) : range;
                    range = (slope > 0 ? isAtMost : isAtLeast) ? range.Intersect(Interval.AtMost(0)) : range;
                    sides[key] = range;
                    switches[variable] ??= range is { Lower: >= 0, Upper: <= 0 } ? key.Item2 : null;
                }
            }
        }

        return switches;
    }
}

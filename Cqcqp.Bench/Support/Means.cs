namespace Cqcqp.Bench.Support;

internal static class Means
{
    /// <summary>The geometric mean of the values plus the shift, minus the shift; null without values.</summary>
    public static double? Geometric(IEnumerable<double> values, double shift = 0) =>
        values.Average(value => (double?)Math.Log(value + shift)) is { } mean ? Math.Exp(mean) - shift : null;
}

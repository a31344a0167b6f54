namespace Cqcqp.Formats.Reading;

/// <summary>
/// Coefficient × First × Second, in real variables that the model does not have yet. First ≤ Second, and either may be
/// <see cref="Row.One"/>.
/// </summary>
internal readonly record struct RealTerm(int First, int Second, double Coefficient)
{
    public int Degree => First != Row.One ? 2 : Second != Row.One ? 1 : 0;

    public static RealTerm Of(int first, int second, double coefficient) =>
        new(Math.Min(first, second), Math.Max(first, second), coefficient);

    /// <summary>Adds up repeated terms in the order given, drops zeros, and puts the highest degree last.</summary>
    public static RealTerm[] Merge(IEnumerable<RealTerm> terms)
    {
        var sums = new Dictionary<(int First, int Second), double>();
        foreach (var (first, second, coefficient) in terms)
        {
            sums[(first, second)] = sums.GetValueOrDefault((first, second)) + coefficient;
        }

        RealTerm[] merged =
            [.. sums.Where(sum => sum.Value != 0).Select(sum => new RealTerm(sum.Key.First, sum.Key.Second, sum.Value))];
        Array.Sort(merged, (a, b) => (a.First, a.Second).CompareTo((b.First, b.Second)));
        return merged;
    }

    /// <summary>The product, whose degree must be at most two.</summary>
    public RealTerm Times(RealTerm other) =>
        Degree == 0 ? other.Times(Coefficient)
        : other.Degree == 0 ? Times(other.Coefficient)
        : Of(Second, other.Second, Coefficient * other.Coefficient);

    public RealTerm Times(double factor) => this with { Coefficient = factor * Coefficient };

    public ExpressionTerm ToExpressionTerm()
    {
        TermFactor[] factors = Degree switch
        {
            0 => [],
            1 => [new(Second, IsConjugated: false)],
            _ => [new(First, IsConjugated: false), new(Second, IsConjugated: false)],
        };
        return new(Coefficient, factors);
    }
}

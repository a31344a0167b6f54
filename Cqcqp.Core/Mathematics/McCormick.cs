namespace Cqcqp.Core.Mathematics;

/// <summary>The inequality Constant + First·x + Second·y + Product·xy ≥ 0, which multiplies a bound on x by one on y.</summary>
internal readonly record struct McCormick(double Constant, double First, double Second, double Product)
{
    /// <summary>The four pairs of sides. Their inequalities are the convex hull of xy over a box.</summary>
    public static IReadOnlyList<(Side First, Side Second)> Corners { get; } =
        [(Side.Lower, Side.Lower), (Side.Upper, Side.Upper), (Side.Upper, Side.Lower), (Side.Lower, Side.Upper)];

    /// <summary>±(x − a)(y − b) ≥ 0, with a and b at the given ends.</summary>
    public static McCormick Of(Interval first, Side firstSide, Interval second, Side secondSide)
    {
        int sign = firstSide.Sign() * secondSide.Sign();
        double a = first.End(firstSide);
        double b = second.End(secondSide);
        return new(sign * a * b, -sign * b, -sign * a, sign);
    }

    public double Slack(double x, double y, double product) => Constant + (First * x) + (Second * y) + (Product * product);
}

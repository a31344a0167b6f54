namespace Cqcqp.Checker.Arithmetic;

/// <summary>The mirror image of <see cref="Down"/>: operations that never return less than the exact result.</summary>
internal static class Up
{
    public static double Add(double a, double b) => -Down.Add(-a, -b);

    public static double Multiply(double a, double b) => -Down.Multiply(-a, b);

    /// <summary>For a positive divisor.</summary>
    public static double Divide(double a, double b) => -Down.Divide(-a, b);

    /// <summary>For a number that is not negative.</summary>
    public static double Root(double a)
    {
        double root = Math.Sqrt(a);
        return Down.Multiply(root, root) >= a ? root : Math.BitIncrement(root);
    }
}

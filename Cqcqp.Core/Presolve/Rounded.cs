namespace Cqcqp.Core.Presolve;

/// <summary>Directed rounding of single numbers.</summary>
internal static class Rounded
{
    /// <summary>A little more than the relative error of one operation.</summary>
    public const double Unit = 1.2e-16;

    /// <summary>A number below the exact value of a result of a few operations without cancellation.</summary>
    public static double Down(double value) => value * (value > 0 ? 1 - (8 * Unit) : 1 + (8 * Unit));

    /// <summary>The same from above.</summary>
    public static double Up(double value) => -Down(-value);
}

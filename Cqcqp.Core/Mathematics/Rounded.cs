namespace Cqcqp.Core.Mathematics;

/// <summary>Outward rounding: allowances for floating-point error, and the directed results that follow from them.</summary>
internal static class Rounded
{
    /// <summary>A little more than the relative error of one operation.</summary>
    public const double Unit = 1.2e-16;

    /// <summary>The relative error of a product of complex numbers, which is below √5 units.</summary>
    public const double ComplexProduct = 2.25 * Unit;

    /// <summary>Covers the rounding of a short chain of operations, relative to the size of their operands.</summary>
    public const double Chain = 1e-14;

    /// <summary>Covers a sum of such results, relative to the sum of their sizes.</summary>
    public static double Sum(int terms) => Chain + (2 * terms * Unit);

    /// <summary>A number below the exact value of a result of a few operations without cancellation.</summary>
    public static double Down(double value) => value * (value > 0 ? 1 - (8 * Unit) : 1 + (8 * Unit));

    /// <summary>The same from above.</summary>
    public static double Up(double value) => -Down(-value);

    /// <summary>Moves each end outward by the rounding of its own size and of <paramref name="operandSize"/>.</summary>
    public static Interval Widen(this Interval a, double operandSize = 0) => a.IsEmpty ? a : new(
        a.Lower - (Chain * (Math.Abs(a.Lower) + operandSize)), a.Upper + (Chain * (Math.Abs(a.Upper) + operandSize)));
}

using System.Runtime.CompilerServices;

namespace Cqcqp.Checker.Arithmetic;

/// <summary>
/// Operations that never return more than the exact result. A result that is exact stays so, which lets equal terms
/// cancel. An infinite operand stands for a missing end of a range, and zero times it is zero.
/// </summary>
internal static class Down
{
    /// <summary>Below this size the rounding error of a product may itself be lost to underflow.</summary>
    private const double Tiny = 1e-290;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Add(double a, double b)
    {
        // Knuth's two-sum gives the exact error. With an infinite operand, or after an overflow, it gives NaN.
        double sum = a + b;
        double fromB = sum - a;
        double error = (a - (sum - fromB)) + (b - fromB);
        return double.IsFinite(error) ? BelowIf(error < 0, sum) : Below(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Multiply(double a, double b)
    {
        if (a == 0 || b == 0)
        {
            return 0;
        }

        double product = a * b;
        double error = Math.FusedMultiplyAdd(a, b, -product);
        return double.IsFinite(error) && Math.Abs(product) > Tiny ? BelowIf(error < 0, product) : Below(product);
    }

    /// <summary>For a positive divisor.</summary>
    public static double Divide(double a, double b)
    {
        double quotient = a / b;
        return double.IsFinite(quotient) && Up.Multiply(quotient, b) <= a ? quotient : Below(quotient);
    }

    /// <summary>For a number that is not negative.</summary>
    public static double Root(double a)
    {
        double root = Math.Sqrt(a);
        return Up.Multiply(root, root) <= a ? root : Below(root);
    }

    /// <summary>
    /// A finite value, or the next double down if it is too high and so not zero. Neighbouring doubles have neighbouring bits,
    /// and counting in those spares a branch that no processor can predict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double BelowIf(bool isTooHigh, double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        long sign = (bits >> 63) | 1;
        return BitConverter.Int64BitsToDouble(bits - ((isTooHigh ? 1 : 0) * sign));
    }

    /// <summary>The next double down. Nothing is known of a result that is not a number.</summary>
    private static double Below(double value) => double.IsNaN(value) ? double.NegativeInfinity : Math.BitDecrement(value);
}

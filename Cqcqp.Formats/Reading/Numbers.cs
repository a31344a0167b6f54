using System.Globalization;
using Cqcqp.Formats.Files;

namespace Cqcqp.Formats.Reading;

/// <summary>Numbers as model files spell them, in any locale.</summary>
internal static class Numbers
{
    /// <summary>In LP and MPS files a bound or side of this size or more is infinite, as in CPLEX and SCIP.</summary>
    public const double SolverInfinity = 1e20;

    /// <summary>Accepts infinities and Fortran's D exponent, but not NaN.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return !double.IsNaN(value);
        }

        if ((text is ['+' or '-', .. var unsigned] ? unsigned : text).Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            value = text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return true;
        }

        int exponent = text.IndexOfAny('d', 'D');
        return exponent > 0 && double.TryParse(
            $"{text[..exponent]}e{text[(exponent + 1)..]}", NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Says why <paramref name="text"/> does not do as <paramref name="what"/>.</summary>
    public static string Complaint(ReadOnlySpan<char> text, string what)
    {
        string start = $"Expected {what}, but found {UserText.Quote(text)}";
        if (text.Contains(',') && TryParse(text.ToString().Replace(',', '.'), out _))
        {
            return $"{start}. Write numbers with a decimal point and no comma.";
        }

        return TryParse(text, out double value) && double.IsInfinity(value) ? $"{start}, which is not finite." : $"{start}.";
    }

    /// <summary>The value, or an infinity when it reaches the file's own stand-in for one.</summary>
    public static double Saturate(double value, double infinity = SolverInfinity) =>
        Math.Abs(value) >= infinity ? Math.CopySign(double.PositiveInfinity, value) : value;

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => value == 0 ? "0" : value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>An integer's range as <see cref="ModelBuilder.AddInteger"/> rounds it, which may leave it empty.</summary>
    public static Interval WholePart(Interval range) =>
        new(Math.Ceiling(range.Lower - 1e-9) + 0.0, Math.Floor(range.Upper + 1e-9) + 0.0);
}

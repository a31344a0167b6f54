namespace Cqcqp.Conic;

/// <summary>The box of <see cref="ConicOptions.Lower"/>, which holds every point of interest but is not a constraint.</summary>
internal readonly struct VariableBox(ConicOptions options)
{
    public bool IsGiven => !options.Lower.IsEmpty;

    public ReadOnlySpan<double> Lower => options.Lower.Span;

    public ReadOnlySpan<double> Upper => options.Upper.Span;

    /// <summary>The least of sign·rᵀy over the box, without regard to rounding.</summary>
    public double Minimum(double sign, ReadOnlySpan<double> r)
    {
        ReadOnlySpan<double> lower = Lower;
        ReadOnlySpan<double> upper = Upper;
        double sum = 0;
        for (int j = 0; j < r.Length; j++)
        {
            double factor = sign * r[j];
            sum += factor == 0 ? 0 : factor * (factor > 0 ? lower[j] : upper[j]);
        }

        return sum;
    }
}

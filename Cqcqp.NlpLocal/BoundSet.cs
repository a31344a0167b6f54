namespace Cqcqp.NlpLocal;

/// <summary>The finite bounds of the unknowns that are not fixed, each as sign · (w[index] - bound) ≥ 0.</summary>
internal sealed class BoundSet(ScaledProblem problem)
{
    // The logarithm of a lone bound falls without end, and would draw its unknown away wherever the objective is flat.
    private const double LoneBoundDamping = 1e-5;

    public int Count { get; private set; }

    public int[] Index { get; } = new int[2 * problem.Size];

    public double[] Sign { get; } = new double[2 * problem.Size];

    /// <summary>The slope of the linear term that the barrier adds to each gap's logarithm.</summary>
    public double[] Damping { get; } = new double[2 * problem.Size];

    /// <summary>Lists the problem's present bounds, and writes their distances from w.</summary>
    public void Collect(ReadOnlySpan<double> w, Span<double> gaps)
    {
        Count = 0;
        for (int k = 0; k < w.Length; k++)
        {
            for (int sign = 1; sign >= -1 && !problem.IsFixed[k]; sign -= 2)
            {
                double bound = sign > 0 ? problem.Lower[k] : problem.Upper[k];
                if (double.IsFinite(bound))
                {
                    Index[Count] = k;
                    Sign[Count] = sign;
                    Damping[Count] =
                        problem.Upper[k] - problem.Lower[k] > 1e10 && Math.Abs(w[k] - bound) < 1e9 ? LoneBoundDamping : 0;
                    gaps[Count++] = Math.Max(sign * (w[k] - bound), 1e-20);
                }
            }
        }
    }

    public double Barrier(ReadOnlySpan<double> gaps)
    {
        // One logarithm serves a whole run of gaps, for as long as their product stays in range.
        double sum = 0;
        double product = 1;
        for (int b = 0; b < Count; b++)
        {
            sum += Damping[b] * gaps[b];
            product *= gaps[b];
            if (product is < 1e-100 or > 1e100)
            {
                sum -= Math.Log(product);
                product = 1;
            }
        }

        return sum - Math.Log(product);
    }

    /// <summary>The derivative of <see cref="Barrier"/> along a step in the gaps.</summary>
    public double BarrierSlope(ReadOnlySpan<double> gaps, ReadOnlySpan<double> step)
    {
        double slope = 0;
        for (int b = 0; b < Count; b++)
        {
            slope += step[b] * (Damping[b] - (1 / gaps[b]));
        }

        return slope;
    }
}

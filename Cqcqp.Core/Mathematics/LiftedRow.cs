using Cqcqp.Conic;

namespace Cqcqp.Core.Mathematics;

/// <summary>An affine function of a relaxation's columns, each at most once. As a constraint it is ≥ 0, or = 0.</summary>
internal sealed record LiftedRow(ConicTerm[] Terms, double Constant)
{
    /// <summary>Names the row across nodes. The lifting says what a key means.</summary>
    public long Key { get; init; }

    public bool IsEquality { get; init; }

    /// <summary>How far rounding may have moved the value at a point of the node.</summary>
    public double Error { get; init; }

    /// <summary>Bounds the sum of the terms' sizes, for a row that further arithmetic will round.</summary>
    public double Size { get; init; }

    /// <summary>Covers the row's own error, and that of a few further operations on it.</summary>
    public double Allowance => Error + (Rounded.Chain * Size);

    /// <summary>What an inequality has added to its constant in place of an error.</summary>
    public double Loosening { get; init; }

    /// <summary>What <see cref="Constrain"/> has multiplied its function by.</summary>
    public double Factor { get; init; } = 1;

    public double Evaluate(ReadOnlySpan<double> columns)
    {
        double sum = Constant;
        foreach (var (column, coefficient) in Terms)
        {
            sum += coefficient * columns[column];
        }

        return sum;
    }

    /// <summary>The inequality sign·(function − side) ≥ 0, or the equality, scaled to a largest coefficient near one.</summary>
    public LiftedRow Constrain(long key, int sign, double side, bool isEquality = false)
    {
        double largest = 0;
        foreach (var term in Terms)
        {
            largest = Math.Max(largest, Math.Abs(term.Coefficient));
        }

        // A power of two scales without rounding.
        double scale = largest > 1e-290 ? Math.ScaleB(1, -Math.ILogB(largest)) : 1;
        var terms = new ConicTerm[Terms.Length];
        for (int term = 0; term < terms.Length; term++)
        {
            terms[term] = new(Terms[term].Variable, sign * scale * Terms[term].Coefficient);
        }

        double constant = sign * scale * (Constant - side);
        double error = scale * (Error + (8 * Rounded.Unit * (Math.Abs(Constant) + Math.Abs(side))));
        return isEquality
            ? new(terms, constant) { Key = key, IsEquality = true, Error = error, Factor = sign * scale }
            : new(terms, constant + error) { Key = key, Loosening = error, Factor = sign * scale };
    }
}

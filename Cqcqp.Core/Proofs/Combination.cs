using System.Numerics;
using System.Runtime.InteropServices;

namespace Cqcqp.Core.Proofs;

/// <summary>A multiple of a proof's quantity. The default, no multiple of the constant 1, stands for none.</summary>
internal readonly record struct Multiple(int Quantity, double Factor);

/// <summary>
/// The multipliers of one step. A positive one uses the lower end of its quantity's range, and a negative one the upper end. To
/// bound a quantity from below, give it −1.
/// </summary>
internal sealed class Combination
{
    private readonly Dictionary<int, double> _multipliers = [];

    /// <summary>For a phasor, the multipliers of its two parts.</summary>
    public SortedList<int, Complex> Discs { get; } = [];

    /// <summary>The coordinates in which the checker completes the square, in order.</summary>
    public int[] Squares { get; init; } = [];

    public Combination Add(int quantity, double multiplier)
    {
        if (quantity != ModelStatement.One && multiplier != 0)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(_multipliers, quantity, out _) += multiplier;
        }

        return this;
    }

    public bool Has(int quantity) => _multipliers.ContainsKey(quantity);

    /// <summary>By ascending quantities.</summary>
    public (int[] Quantities, double[] Multipliers) Multiples()
    {
        int[] quantities = [.. _multipliers.Keys];
        double[] multipliers = [.. _multipliers.Values];
        Array.Sort(quantities, multipliers);
        return (quantities, multipliers);
    }
}

namespace Cqcqp.Core.Search;

/// <summary>One side of a split, and the size by which its gain is divided to make gains comparable.</summary>
internal readonly record struct BranchStep(int Range, bool IsUp, double Size);

/// <summary>The rise of the bound, per unit of size, that a step gave.</summary>
internal readonly record struct BranchGain(int Range, bool IsUp, double PerUnit);

/// <summary>Running averages of the gains of each range and side. Immutable, so that a job can hold a snapshot.</summary>
internal sealed class Pseudocosts(double[] sums, int[] counts)
{
    private readonly double _overallAverage = sums.Sum() is > 0 and double total ? total / counts.Sum(count => (long)count) : 1;

    public IReadOnlyList<double> Sums => sums;

    public IReadOnlyList<int> Counts => counts;

    public static Pseudocosts Empty(int rangeCount) => new(new double[2 * rangeCount], new int[2 * rangeCount]);

    public int Trials(int range) => Math.Min(counts[Slot(range, false)], counts[Slot(range, true)]);

    /// <summary>The expected gain of a step; an untried one is taken to be average.</summary>
    /// <param name="step">The step.</param>
    /// <param name="priorWeight">How many trials with the average gain to add to those of a tried step.</param>
    public double Estimate(BranchStep step, double priorWeight)
    {
        int slot = Slot(step.Range, step.IsUp);
        double weight = counts[slot] > 0 ? priorWeight : 1;
        return step.Size * (sums[slot] + (weight * _overallAverage)) / (counts[slot] + weight);
    }

    public Pseudocosts With(BranchGain[] gains)
    {
        if (gains.Length == 0)
        {
            return this;
        }

        double[] newSums = [.. sums];
        int[] newCounts = [.. counts];
        foreach (var (range, isUp, perUnit) in gains)
        {
            newSums[Slot(range, isUp)] += perUnit;
            newCounts[Slot(range, isUp)]++;
        }

        return new(newSums, newCounts);
    }

    private static int Slot(int range, bool isUp) => (2 * range) + (isUp ? 1 : 0);
}

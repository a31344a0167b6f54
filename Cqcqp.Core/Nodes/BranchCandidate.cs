namespace Cqcqp.Core.Nodes;

/// <summary>One way to split a node: range <paramref name="Range"/> becomes Down in one child and Up in the other.</summary>
internal readonly record struct BranchCandidate(int Range, Interval Down, Interval Up)
{
    /// <summary>The formulation's own guess of how much the split helps; positive, and used by the automatic rule.</summary>
    public double Score { get; init; }

    /// <summary>If the split of an integer can be probed, how far the relaxation's value is above Down; else zero.</summary>
    public double Fraction { get; init; }

    /// <summary>The pair that offers this range. The paper's rules need it, and the fields below.</summary>
    public int Pair { get; init; }

    /// <summary>The smaller eigenvalue of the pair's 2×2 block.</summary>
    public double Violation { get; init; }

    /// <summary>The largest violation that the down child allows. Needed only on the most violated pair, by MVWB.</summary>
    public double WorstDown { get; init; }

    /// <summary>The same for the up child.</summary>
    public double WorstUp { get; init; }
}

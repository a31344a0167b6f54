namespace Cqcqp.Checker;

/// <summary>What an accepted proof establishes about the points that satisfy its model exactly.</summary>
public sealed class ProvenBound
{
    internal ProvenBound()
    {
    }

    /// <summary>Whether the objective is maximised.</summary>
    public bool Maximizes { get; internal init; }

    /// <summary>No such point has a better objective. Infinite if there is no point, or if nothing is claimed.</summary>
    public double Bound { get; internal init; }

    /// <summary>Whether there is no such point at all.</summary>
    public bool IsInfeasible => Bound == (Maximizes ? double.NegativeInfinity : double.PositiveInfinity);

    /// <summary>The number of steps in the proof.</summary>
    public long Steps { get; internal init; }

    /// <summary>The number of cases into which it splits the model.</summary>
    public long Cases { get; internal init; }

    /// <summary>Whether a bound on the objective is no stronger than the one proven.</summary>
    public bool Implies(double bound) => Maximizes ? bound >= Bound : bound <= Bound;
}

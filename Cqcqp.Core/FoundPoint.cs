using System.Numerics;

namespace Cqcqp;

/// <summary>A point that is the best of its run so far. It has been checked on the model as given.</summary>
public sealed record FoundPoint
{
    internal FoundPoint()
    {
    }

    /// <summary>One value for each variable.</summary>
    public IReadOnlyList<Complex> Point { get; internal init; } = [];

    /// <summary>Its objective, in the model's own sense.</summary>
    public double Objective { get; internal init; }

    /// <summary>Wall-clock time since the run began.</summary>
    public TimeSpan Elapsed { get; internal init; }
}

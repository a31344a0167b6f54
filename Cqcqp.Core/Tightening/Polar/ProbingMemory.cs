using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>What a node remembers of earlier probes, as the plain numbers that travel with it.</summary>
internal sealed class ProbingMemory
{
    private const int Header = 4;

    public ProbingMemory(NodeRequest request, int rangeCount)
    {
        Values = request.WarmStart.Length == Header + rangeCount ? [.. request.WarmStart] : new double[Header + rangeCount];
    }

    public double[] Values { get; }

    public ref double Rounds => ref Values[0];

    /// <summary>The running average of the share of the gap that a round closes.</summary>
    public ref double Progress => ref Values[1];

    public ref double Level => ref Values[2];

    /// <summary>From 0 for a range that should shrink when probed, to 1 for one that has just failed to.</summary>
    public ref double Doubt(int range) => ref Values[Header + range];

    public bool IsStillCutting(NodeRequest request, double bound) =>
        Rounds == 0 && request.Visit < 6 && !(bound - request.KnownBound < 0.1 * (request.Cutoff - request.KnownBound));
}

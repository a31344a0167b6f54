using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>Where a dense node's solve ended.</summary>
/// <param name="Ranges">The ranges that it had.</param>
/// <param name="Vectors">The factor of its moments, in the model's coordinates.</param>
/// <param name="Cuts">Its binding cuts and their multipliers.</param>
/// <param name="Boost">Its factor on the engine's penalty.</param>
/// <param name="NeedsDouble">Whether what is left of its gap is below the resolution of single precision.</param>
internal sealed record DenseMemory(Ranges Ranges, float[] Vectors, WeightedCut[] Cuts, double Boost, bool NeedsDouble)
    : NodeMemory
{
    /// <summary>Two children share it, and most cuts are shared more widely.</summary>
    public override int Length => Ranges.Count + (Vectors.Length / 4) + (3 * Cuts.Length);

    /// <summary>Nothing, since a few rounds find it again.</summary>
    public override double[] Pack() => [];
}

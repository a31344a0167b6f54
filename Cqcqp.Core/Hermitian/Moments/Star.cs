using System.Numerics;

namespace Cqcqp.Core.Hermitian;

/// <summary>A phasor whose flow is limited, with the pairs that make up that flow: a bus and its lines.</summary>
/// <param name="Hub">The phasor.</param>
/// <param name="Current">The flow's current.</param>
/// <param name="Flow">The flow's index, or −1 if it is zero and was used to eliminate the hub.</param>
/// <param name="Limits">For such a flow, how far its parts may be from zero.</param>
internal sealed record Star(int Hub, PhasorTerm[] Current, int Flow, Complex Limits = default)
{
    // The block of a star has two rows for each line, and its cost grows with the sixth power of that.
    private const int MostLines = 8;

    public int[] Rim { get; } = [.. Current.Select(term => term.Phasor).Where(phasor => phasor != Hub).Distinct()];

    /// <summary>The stars that can get moments, by their hubs.</summary>
    public static Dictionary<int, Star> All(PolarModel model)
    {
        var lines = model.Flows.Where(flow => flow.IsLine).Select(flow => flow.LinePair).ToHashSet();
        var eliminated = model.Eliminations.Where(step => step.Vertex < 0)
            .Select(step => new Star(step.Balance.Flow.Hub, step.Balance.Flow.Current, -1, step.Limits));
        return model.FlowLinks.Select(link => new Star(model.Flows[link.Flow].Hub, model.Flows[link.Flow].Current, link.Flow))
            .Concat(eliminated)
            .Where(star => star.Rim.Length <= MostLines && star.Rim.All(far => lines.Contains(model.FindPair(star.Hub, far))))
            .DistinctBy(star => star.Hub)
            .ToDictionary(star => star.Hub);
    }
}

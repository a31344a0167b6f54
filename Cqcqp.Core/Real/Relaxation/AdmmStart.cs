using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Where ADMM ended at a node, for its children to start from.</summary>
/// <param name="Multipliers">One for each of the keys that the node passes on as its cuts.</param>
/// <param name="Moments">The solution.</param>
internal sealed record AdmmStart(double[] Multipliers, Moments Moments) : NodeMemory
{
    public override int Length => Multipliers.Length + (Moments.Mean.Length * (1 + Moments.Directions.Length));

    public static AdmmStart? Of(NodeMemory? start, int keyCount, int variableCount)
    {
        if (start is not PackedMemory(var numbers))
        {
            return start as AdmmStart;
        }

        double[][] vectors = [.. numbers.Skip(keyCount).Chunk(variableCount)];
        return new(numbers[..keyCount], new(vectors[0], vectors[1..]));
    }

    public override double[] Pack() => [.. Multipliers, .. Moments.Mean, .. Moments.Directions.SelectMany(entries => entries)];
}

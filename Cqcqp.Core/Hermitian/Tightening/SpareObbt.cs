using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// OBBT that goes on at the workers while the node is solved again, which they cannot share. It travels with the node to its next
/// round, which takes what is done by then and waits for nothing. That holds there too, since ranges and cutoff only shrink.
/// </summary>
/// <param name="History">What the next round starts from.</param>
/// <param name="Pool">The batches.</param>
internal sealed record SpareObbt(ObbtHistory History, IJobPool<ObbtBatch, ObbtOutcome[]> Pool) : NodeMemory
{
    public override int Length => History.Length;

    public override double[] Pack() => History.Pack();

    /// <summary>The jobs that have ended since the last call.</summary>
    public List<(ObbtJob Job, ObbtOutcome Outcome)> Harvest()
    {
        var done = new List<(ObbtJob, ObbtOutcome)>();
        while (Pool.HasResult)
        {
            var (batch, outcomes) = Pool.Take();
            done.AddRange(batch.Jobs.Zip(outcomes));
        }

        return done;
    }
}

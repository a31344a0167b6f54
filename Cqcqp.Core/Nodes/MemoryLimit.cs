using Cqcqp.Conic;

namespace Cqcqp.Core.Nodes;

/// <summary>Divides the memory that a solve may use. What does not fit into its part is weakened, not refused.</summary>
internal sealed class MemoryLimit(SolveOptions options)
{
    // Of the memory of the machine or container.
    private const double DefaultShare = 0.75;

    // The rest goes to the model, to written relaxations, and to garbage.
    private const double ShareOfSolvers = 0.25;
    private const double ShareOfNodes = 0.15;
    private const double ShareThatIsCollected = 0.4;

    private long _afterCollection;

    public long Bytes => options.MemoryLimit ?? (long)(DefaultShare * MemoryBudget.Available);

    /// <summary>For the conic solvers of all threads together.</summary>
    public double ForSolvers => ShareOfSolvers * Bytes;

    /// <summary>For the open nodes. More than a gigabyte of them would not help.</summary>
    public double ForOpenNodes => Math.Min(1L << 30, ShareOfNodes * Bytes);

    /// <summary>For the solvers of a node that may use some of the threads.</summary>
    public double ForSolversOf(NodeRequest request) => ForSolvers * Math.Min(1, (double)request.Threads / options.Threads);

    /// <summary>
    /// The collector knows nothing of the limit, so it is called when garbage takes the heap near it, or past a gigabyte.
    /// </summary>
    public void Collect()
    {
        long heap = GC.GetTotalMemory(forceFullCollection: false);
        if (heap > Math.Max(MemoryBudget.Negligible, 1.2 * _afterCollection)
            && heap > Math.Min(1 << 30, ShareThatIsCollected * Bytes))
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            _afterCollection = GC.GetTotalMemory(forceFullCollection: false);
        }
    }
}

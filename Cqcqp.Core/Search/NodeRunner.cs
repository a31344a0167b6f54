using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>Processes the nodes of one search, with a <see cref="NodeProcessor"/> for each thread.</summary>
internal sealed class NodeRunner(Run run, IFormulation formulation, TreeAudit? audit, ProofSetting? proof, int threads)
    : IJobRunner<NodeJob, NodeOutcome>
{
    private readonly NodeProcessor?[] _processors = new NodeProcessor?[threads];

    public Run Search => run;

    /// <summary>Where the tree stands and what its indices mean, if the tree is in this process.</summary>
    public (SearchState State, ulong Layout)? Tree { get; init; }

    public NodeOutcome Run(NodeJob job, int thread) => (_processors[thread] ??= new(run, formulation, audit, proof)).Process(job);
}

using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Nodes;

/// <summary>Why a node is solved.</summary>
internal enum NodePurpose
{
    /// <summary>A node of the tree: tighten, cut, and offer branching candidates.</summary>
    Search,

    /// <summary>A trial of a child: one quick solve with the inherited cuts.</summary>
    StrongBranching,

    /// <summary>
    /// A cheaper trial, for a candidate with <see cref="BranchCandidate.Fraction"/>: the solver that has just solved the parent
    /// goes on from where it stands. It gives a bound and nothing else.
    /// </summary>
    Probe,

    /// <summary>The relaxation itself, to full accuracy and with no tightening.</summary>
    Relax,
}

/// <summary>A node to bound.</summary>
/// <param name="Ranges">The node's ranges. The solver tightens them in place.</param>
/// <param name="Cutoff">Points that cost this much or more are of no interest; infinite without an incumbent.</param>
internal sealed record NodeRequest(Ranges Ranges, double Cutoff)
{
    public NodePurpose Purpose { get; init; }

    public int Depth { get; init; }

    /// <summary>How many rounds of separation or OBBT this node has had.</summary>
    public int Round { get; init; }

    /// <summary>The range whose split made this node, or -1.</summary>
    public int SplitRange { get; init; } = -1;

    /// <summary>A bound already proven for these ranges.</summary>
    public double KnownBound { get; init; } = double.NegativeInfinity;

    /// <summary>The parent's <see cref="NodeSolution.Cuts"/>.</summary>
    public long[] Cuts { get; init; } = [];

    /// <summary>The parent's <see cref="NodeSolution.WarmStart"/>.</summary>
    public NodeMemory? WarmStart { get; init; }

    /// <summary>Seeds any random choice at this node.</summary>
    public int Seed { get; init; }

    /// <summary>The threads that this one solve may use: more than one only when no other node is open.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Present in a cluster, when no other node is open.</summary>
    public IWorkers? Workers { get; init; }

    /// <summary>Present when the audit point lies in these ranges. The cutoff is then above its cost.</summary>
    public Audit? Audit { get; init; }

    /// <summary>Present when a proof is written: takes the steps that justify the tightened ranges and the bound.</summary>
    public ProofLog? Proof { get; init; }

    /// <summary>Present at the root: takes each proven bound on the way, for live progress.</summary>
    public Action<double>? ReportBound { get; init; }
}

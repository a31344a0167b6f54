using System.Numerics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Nodes;

/// <summary>What bounding a node gave.</summary>
/// <param name="Bound">Proven for every feasible point in the tightened ranges; +∞ when there is none.</param>
internal sealed record NodeSolution(double Bound)
{
    /// <summary>
    /// Whether points were discarded for costing at least the cutoff. The search then keeps that as their bound.
    /// </summary>
    public bool UsedCutoff { get; init; }

    /// <summary>Whether the last relaxation was solved to the accuracy asked for.</summary>
    public bool Converged { get; init; }

    /// <summary>Asks for the node to be solved again, in its tightened ranges, instead of being split.</summary>
    public bool NeedsAnotherRound { get; init; }

    /// <summary>Keys of the cuts that the children should start with. The formulation says what a key means.</summary>
    public long[] Cuts { get; init; } = [];

    /// <summary>For the next round, or the children.</summary>
    public NodeMemory? WarmStart { get; init; }

    /// <summary>Guesses, best first. Each is checked as an incumbent, and local solves start from the first.</summary>
    public IReadOnlyList<Complex[]> Points { get; init; } = [];

    /// <summary>Whether trials of this node's children would cost too much, whatever the formulation allows elsewhere.</summary>
    public bool ForbidsTrials { get; init; }

    /// <summary>The ranges worth splitting. With none, the node is closed and its bound stays in the global bound.</summary>
    public IReadOnlyList<BranchCandidate> Candidates { get; init; } = [];

    /// <summary>The smaller eigenvalue of each pair's 2×2 block, by <see cref="BranchCandidate.Pair"/>. MVSB needs it.</summary>
    public double[] PairViolations { get; init; } = [];

    /// <summary>The steps of this solve, when a proof is written. The search fills it in from the request's log.</summary>
    public ProofPart? Proof { get; init; }

    /// <summary>The operations of its engines, where the lifting counts them. About ten take a nanosecond.</summary>
    public double Work { get; init; }

    /// <summary>The part of this solve's time that went into OBBT.</summary>
    public TimeSpan TighteningTime { get; init; }
}

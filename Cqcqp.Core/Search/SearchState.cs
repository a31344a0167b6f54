using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>All that a search needs in order to go on, apart from its open nodes and its incumbent.</summary>
internal sealed class SearchState(Ranges rootRanges, double formulationCutoff)
{
    /// <summary>The root's tightened ranges, from which nodes record their changes.</summary>
    public Ranges RootRanges { get; set; } = rootRanges;

    /// <summary>The cost that the formulation was told to beat; a resumed run builds the same formulation from it.</summary>
    public double FormulationCutoff { get; } = formulationCutoff;

    /// <summary>The least bound of everything that has been closed or cut off.</summary>
    public double ClosedBound { get; set; } = double.PositiveInfinity;

    public double RootBound { get; set; } = double.NegativeInfinity;

    /// <summary>The root's case, when a proof is written. It holds those of all nodes, closed or not.</summary>
    public ProofCase? Proof { get; set; }

    public long Nodes { get; set; }

    public int MaxDepth { get; set; }

    public Pseudocosts Pseudocosts { get; set; } = Pseudocosts.Empty(rootRanges.Count);
}

using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>One half of a node, its bound, and the step to learn from once it is solved.</summary>
internal readonly record struct Child(RangeChange Change, double Bound, BranchStep? Step, bool IsAudited)
{
    /// <summary>The steps of the trial that gave its bound, when a proof is written.</summary>
    public ProofPart? Proof { get; init; }
}

/// <summary>A rule's choice, with what it already knows about the two halves.</summary>
internal sealed record Choice(BranchCandidate Candidate)
{
    public (NodeSolution Down, NodeSolution Up)? Trials { get; init; }

    public (BranchStep Down, BranchStep Up)? Steps { get; init; }
}

/// <summary>A solved node that is to be split: what a rule may look at, try and learn.</summary>
internal sealed class Split(
    NodeSolution solution,
    Pseudocosts pseudocosts,
    double cutoff,
    Ranges ranges,
    Func<BranchCandidate, (NodeSolution Down, NodeSolution Up)> solveChildren)
{
    private readonly List<BranchGain> _gains = [];

    public double BestScore { get; } = solution.Candidates.Count > 0 ? solution.Candidates.Max(candidate => candidate.Score) : 0;

    public NodeSolution Solution => solution;

    public Pseudocosts Pseudocosts => pseudocosts;

    public double Cutoff => cutoff;

    public Ranges Ranges => ranges;

    public IReadOnlyList<BranchGain> Gains => _gains;

    /// <summary>Strong branching.</summary>
    public (NodeSolution Down, NodeSolution Up) SolveChildren(BranchCandidate candidate) => solveChildren(candidate);

    /// <summary>Records and returns the gain of a step. A closed child counts as reaching the cutoff.</summary>
    public double Learn(BranchStep step, double parentBound, double childBound)
    {
        double gain = Math.Max(0, Math.Min(childBound, cutoff) - parentBound);
        if (double.IsFinite(gain / step.Size))
        {
            _gains.Add(new(step.Range, step.IsUp, gain / step.Size));
        }

        return double.IsNaN(gain) ? 0 : Math.Min(gain, 1e100);
    }

    public Child[] Children(Choice choice, (bool Down, bool Up) isAudited)
    {
        var (range, down, up) = choice.Candidate;
        return
        [
            new(new(range, down), choice.Trials?.Down.Bound ?? solution.Bound, choice.Steps?.Down, isAudited.Down)
            {
                Proof = choice.Trials?.Down.Proof,
            },
            new(new(range, up), choice.Trials?.Up.Bound ?? solution.Bound, choice.Steps?.Up, isAudited.Up)
            {
                Proof = choice.Trials?.Up.Proof,
            },
        ];
    }
}

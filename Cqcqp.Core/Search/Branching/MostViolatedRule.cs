using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// The paper's MVWB and MVSB: among the ranges of the pair that is furthest from rank one, take the one whose children leave
/// that pair the least violation, in the worst case (MVWB) or in their solved relaxations (MVSB).
/// </summary>
internal sealed class MostViolatedRule(bool solveChildren) : IBranchingRule
{
    public Choice Choose(Split split)
    {
        var candidates = split.Solution.Candidates;
        int pair = candidates.MaxBy(candidate => candidate.Violation).Pair;
        return candidates.Where(candidate => candidate.Pair == pair)
            .Select(candidate => Evaluate(split, candidate))
            .MaxBy(evaluated => evaluated.Score)
            .Choice;
    }

    private static double ViolationIn(NodeSolution child, int pair, double cutoff) =>
        child.Bound >= cutoff || pair >= child.PairViolations.Length ? 0 : child.PairViolations[pair];

    private (Choice Choice, double Score) Evaluate(Split split, BranchCandidate candidate)
    {
        if (!solveChildren)
        {
            return (new(candidate), BranchingRules.PaperScore(-candidate.WorstDown, -candidate.WorstUp));
        }

        var trials = split.SolveChildren(candidate);
        double down = ViolationIn(trials.Down, candidate.Pair, split.Cutoff);
        double up = ViolationIn(trials.Up, candidate.Pair, split.Cutoff);
        return (new(candidate) { Trials = trials }, BranchingRules.PaperScore(-down, -up));
    }
}

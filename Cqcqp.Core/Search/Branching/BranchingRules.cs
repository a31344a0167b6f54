namespace Cqcqp.Core.Search;

/// <summary>Picks one of a node's candidates, of which there is at least one.</summary>
internal interface IBranchingRule
{
    Choice Choose(Split split);
}

/// <summary>How much strong branching a rule does.</summary>
/// <param name="Candidates">The most candidates whose children are solved at one node.</param>
/// <param name="Reliability">A range that has been tried this often is judged by its record.</param>
internal readonly record struct StrongBranching(int Candidates, int Reliability);

/// <summary>Maps the option to its rule.</summary>
internal static class BranchingRules
{
    private const double Mu = 0.15;

    public static IBranchingRule Create(BranchingRule rule, int strongBranchingTrials) => rule switch
    {
        BranchingRule.Mvwb => new MostViolatedRule(solveChildren: false),
        BranchingRule.Mvsb => new MostViolatedRule(solveChildren: true),
        BranchingRule.Rbeb => new EntryBoundsRule(),

        // A formulation that can afford more trials at a node can also afford to repeat them.
        _ => new ProbingRule(new LearningRule(new(strongBranchingTrials, Reliability: Math.Max(1, strongBranchingTrials - 1)))),
    };

    /// <summary>The paper's score of two child values, which leans to the worse.</summary>
    public static double PaperScore(double down, double up) => (Mu * Math.Max(down, up)) + ((1 - Mu) * Math.Min(down, up));
}

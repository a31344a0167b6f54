namespace Cqcqp.Core.Branching;

/// <summary>Picks one of a node's candidates, of which there is at least one.</summary>
internal interface IBranchingRule
{
    Choice Choose(Split split);
}

/// <summary>Maps the option to its rule.</summary>
internal static class BranchingRules
{
    private const double Mu = 0.15;

    public static IBranchingRule Create(BranchingRule rule, int strongBranchingTrials) => rule switch
    {
        BranchingRule.Mvwb => new MostViolatedRule(solveChildren: false),
        BranchingRule.Mvsb => new MostViolatedRule(solveChildren: true),
        BranchingRule.Rbeb => new ReliabilityRule(int.MaxValue, ChangeOfRange, PaperScore),
        _ => new ReliabilityRule(strongBranchingTrials, (candidate, _, _) => candidate.Score, ProductScore),
    };

    /// <summary>The paper's score of two child values, which leans to the worse.</summary>
    public static double PaperScore(double down, double up) => (Mu * Math.Max(down, up)) + ((1 - Mu) * Math.Min(down, up));

    private static double ProductScore(double down, double up)
    {
        double floor = 0.02 * Math.Max(down, up);
        return Math.Sqrt(Math.Max(down, floor) * Math.Max(up, floor));
    }

    private static double ChangeOfRange(BranchCandidate candidate, Interval parent, Interval child) =>
        parent.IsBounded ? parent.Width - child.Width : 1;
}

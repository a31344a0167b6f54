using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// Reliability branching on fractional integers. Gains are per unit of fraction, and an integer that has been tried too seldom
/// is probed by a few pivots. Other candidates are left to another rule.
/// </summary>
internal sealed class ProbingRule(IBranchingRule otherwise) : IBranchingRule
{
    private const int Reliability = 4;
    private const int MostProbes = 40;

    /// <summary>Probing ends once this many candidates in a row have not beaten the best.</summary>
    private const int Lookahead = 6;

    public Choice Choose(Split split)
    {
        var candidates = split.Solution.Candidates;
        if (candidates[0].Fraction == 0)
        {
            return otherwise.Choose(split);
        }

        double bound = split.Solution.Bound;
        double floor = 1e-6 * (double.IsFinite(split.Cutoff - bound) ? split.Cutoff - bound : 1e-3 + Math.Abs(bound));
        double Score(double down, double up) => Math.Max(down, floor) * Math.Max(up, floor);
        double Estimate(BranchCandidate candidate) =>
            Score(split.Pseudocosts.Estimate(Steps(candidate).Down, 0), split.Pseudocosts.Estimate(Steps(candidate).Up, 0));

        Choice? best = null;
        double bestScore = double.NegativeInfinity;
        int probes = 0;
        int failures = 0;
        foreach (var candidate in candidates.OrderByDescending(Estimate))
        {
            var (down, up) = Steps(candidate);
            var choice = new Choice(candidate) { Steps = (down, up) };
            double score = Estimate(candidate);
            if (split.Pseudocosts.Trials(candidate.Range) < Reliability)
            {
                var trials = split.SolveChildren(candidate);
                choice = new(candidate) { Trials = trials };
                score = Score(split.Learn(down, bound, trials.Down.Bound), split.Learn(up, bound, trials.Up.Bound));
                probes++;
                if (Math.Max(trials.Down.Bound, trials.Up.Bound) >= split.Cutoff)
                {
                    return choice;
                }
            }

            (best, bestScore, failures) =
                best is null || score > bestScore ? (choice, score, 0) : (best, bestScore, failures + 1);
            if (failures == Lookahead || probes == MostProbes)
            {
                break;
            }
        }

        return best!;
    }

    /// <summary>The gain of a tiny step says little of a larger one, hence the floor.</summary>
    private static (BranchStep Down, BranchStep Up) Steps(BranchCandidate candidate) => (
        new(candidate.Range, false, Math.Max(candidate.Fraction, 1e-3)),
        new(candidate.Range, true, Math.Max(1 - candidate.Fraction, 1e-3)));
}

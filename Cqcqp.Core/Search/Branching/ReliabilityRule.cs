using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// Scores candidates by the rise of the bound that their ranges have given before, and solves the children of ranges that
/// have been tried too seldom.
/// </summary>
internal abstract class ReliabilityRule(StrongBranching effort) : IBranchingRule
{
    /// <summary>How many trials with the average gain are added to those of each range.</summary>
    protected abstract double PriorWeight { get; }

    public Choice Choose(Split split)
    {
        var ranked = split.Solution.Candidates.Select(candidate => Estimate(split, candidate))
            .OrderByDescending(estimate => estimate.Score)
            .DistinctBy(estimate => estimate.Candidate.Range);
        Choice? best = null;
        double bestScore = double.NegativeInfinity;
        int tried = 0;
        foreach (var (candidate, down, up, estimate) in ranked)
        {
            var choice = new Choice(candidate) { Steps = (down, up) };
            double score = estimate;
            bool isReliable = split.Pseudocosts.Trials(candidate.Range) >= effort.Reliability;
            if (!isReliable && tried < effort.Candidates && !split.Solution.ForbidsTrials)
            {
                tried++;
                var trials = split.SolveChildren(candidate);
                choice = new Choice(candidate) { Trials = trials };
                double bound = split.Solution.Bound;
                score = Combine(split.Learn(down, bound, trials.Down.Bound), split.Learn(up, bound, trials.Up.Bound));
                if (Math.Min(trials.Down.Bound, trials.Up.Bound) >= split.Cutoff)
                {
                    return choice;
                }
            }
            else if (!isReliable && tried > 0)
            {
                // A guess must not outrank what was measured.
                continue;
            }

            if (best is null || score > bestScore)
            {
                best = choice;
                bestScore = score;
            }
        }

        return best ?? throw new InvalidOperationException("A rule needs a candidate.");
    }

    /// <summary>The size by which the gain of going from a candidate's range to a child's is divided.</summary>
    protected abstract double Size(Split split, BranchCandidate candidate, Interval child);

    /// <summary>The score of the two children's gains.</summary>
    protected abstract double Combine(double down, double up);

    private (BranchCandidate Candidate, BranchStep Down, BranchStep Up, double Score) Estimate(
        Split split, BranchCandidate candidate)
    {
        var down = new BranchStep(candidate.Range, false, Size(split, candidate, candidate.Down));
        var up = new BranchStep(candidate.Range, true, Size(split, candidate, candidate.Up));
        double score = Combine(split.Pseudocosts.Estimate(down, PriorWeight), split.Pseudocosts.Estimate(up, PriorWeight));
        return (candidate, down, up, score);
    }
}

/// <summary>The paper's RBEB: gains per unit of range, and every range is tried once (reliability η = 1).</summary>
internal sealed class EntryBoundsRule() : ReliabilityRule(new(Candidates: int.MaxValue, Reliability: 1))
{
    protected override double PriorWeight => 0;

    protected override double Size(Split split, BranchCandidate candidate, Interval child) =>
        split.Ranges[candidate.Range] is { IsBounded: true } parent ? parent.Width - child.Width : 1;

    protected override double Combine(double down, double up) => BranchingRules.PaperScore(down, up);
}

/// <summary>The automatic rule: it learns by what factor the formulation's own score of each range is off.</summary>
internal sealed class LearningRule(StrongBranching effort) : ReliabilityRule(effort)
{
    /// <summary>Keeps in play a range whose first splits gained nothing, as those of a wide sector do.</summary>
    protected override double PriorWeight => 1;

    /// <summary>A gain divided by a tiny score would outweigh all later trials, hence the floor.</summary>
    protected override double Size(Split split, BranchCandidate candidate, Interval child) =>
        candidate.Score + (0.05 * split.BestScore);

    protected override double Combine(double down, double up)
    {
        double floor = 0.02 * Math.Max(down, up);
        return Math.Sqrt(Math.Max(down, floor) * Math.Max(up, floor));
    }
}

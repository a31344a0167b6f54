namespace Cqcqp.Core.Branching;

/// <summary>
/// Scores candidates by the rise of the bound that their ranges have given before, and solves the children of ranges that
/// have not been tried yet (reliability η = 1).
/// </summary>
/// <param name="trials">The most candidates to try at one node.</param>
/// <param name="size">The size of a step, from the candidate, the parent's range and the child's.</param>
/// <param name="combine">The score of two gains.</param>
internal sealed class ReliabilityRule(
    int trials, Func<BranchCandidate, Interval, Interval, double> size, Func<double, double, double> combine) : IBranchingRule
{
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
            if (split.Pseudocosts.Trials(candidate.Range) < Knob.Get("ETA", 1) && tried < trials)
            {
                tried++;
                var probes = split.Probe(candidate);
                choice = new Choice(candidate) { Probes = probes };
                double bound = split.Solution.Bound;
                score = combine(split.Learn(down, bound, probes.Down.Bound), split.Learn(up, bound, probes.Up.Bound));
                if (Math.Min(probes.Down.Bound, probes.Up.Bound) >= split.Cutoff)
                {
                    return choice;
                }
            }
            else if (split.Pseudocosts.Trials(candidate.Range) < Knob.Get("ETA", 1) && tried > 0)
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

    private (BranchCandidate Candidate, BranchStep Down, BranchStep Up, double Score) Estimate(Split split, BranchCandidate candidate)
    {
        var parent = split.Ranges[candidate.Range];
        var down = new BranchStep(candidate.Range, false, size(candidate, parent, candidate.Down));
        var up = new BranchStep(candidate.Range, true, size(candidate, parent, candidate.Up));
        return (candidate, down, up, combine(split.Pseudocosts.Estimate(down), split.Pseudocosts.Estimate(up)));
    }
}

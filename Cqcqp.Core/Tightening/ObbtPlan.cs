using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Tightening;

/// <summary>A range to minimise and maximise, and the level of the neighbourhood on which to do it.</summary>
internal readonly record struct ObbtTarget(int Range, int Level);

/// <summary>
/// Chooses the ranges for a round of optimisation-based bound tightening (OBBT), and when to stop and branch instead. A range
/// is worth its share of the gap, times the chance that it shrinks, over its cost. Chances are learnt from earlier rounds.
/// </summary>
internal sealed class ObbtPlan
{
    // The sizes of the levels below the whole relaxation, each used if that is so many times larger. A level in between would
    // cost nearly as much as the whole, and gain far less.
    private const int SmallestRatio = 8;
    private static readonly int[] NeighbourhoodSizes = [50, 150];

    // A round's budget, in ranges on the whole relaxation. It grows while ranges shrink and the gap hardly does, since the
    // violation then only moves elsewhere. After a very good round it is halved, since fresh shares are then worth most.
    private const double SmallestBudget = 8;
    private const double LargestBudget = 16;
    private const double BudgetGrowth = 1.5;
    private const double GainThatResetsBudget = 0.2;

    // For each thread of a worker, somewhat more than it can do during one solve of the node.
    private const double SpareBudget = 3;

    // A round pays if it closes this share of the gap, or takes this share off its ranges on average. A split doubles all
    // later work, so little is asked.
    private const double PayingGain = 0.04;
    private const double PayingShrinkAtRoot = 0.1;
    private const double PayingShrinkInTree = 0.2;

    // What a round of cuts alone must close to earn another.
    private const double SeparationGain = 0.1;

    // Wide ranges shrink before the bound moves, so a small gain counts as slow only after this many rounds. A large model has
    // no time for that.
    private const int PatientRounds = 6;

    // The root starts with credit for two rounds that give nothing, since wide ranges shrink before the bound moves.
    private const double FirstPayoffAtRoot = 3;

    // A failure says less as the rest of the node changes, so each round keeps at most this share of every futility.
    private const double FutilityKept = 0.9;

    // A level's futility is an average over about twenty ranges.
    private const double LevelLearningRate = 0.05;

    // Even a range that shrank to a third has little more to give at once: this power makes that a futility of 0.8.
    private const double RangeFutilityPower = 0.2;

    // What is futile keeps this chance, so that it is tried when nothing better is left.
    private const double LeastChance = 0.01;

    // Of the best range's worth. Below it, a range would only fill up the budget.
    private const double LeastWorth = 1e-3;

    private readonly NodeRequest _request;
    private readonly List<int> _sizes = [];

    /// <summary>The share of the gap that the last round closed.</summary>
    private readonly double _gain;

    /// <param name="request">The node.</param>
    /// <param name="bound">What this round's relaxation gave.</param>
    /// <param name="size">The number of variables by which neighbourhoods are measured.</param>
    /// <param name="usesNeighbourhoods">Whether a range may be tightened on a part of the relaxation.</param>
    public ObbtPlan(NodeRequest request, double bound, int size, bool usesNeighbourhoods)
    {
        _request = request;
        _sizes.AddRange(NeighbourhoodSizes.Where(part => usesNeighbourhoods && SmallestRatio * part <= size));
        _sizes.Add(size);
        History = ObbtHistory.CopyOf(request.WarmStart, request.Ranges.Count, _sizes.Count);
        double before = History.Bound < request.KnownBound ? History.Bound : request.KnownBound;
        double gain = (bound - before) / (request.Cutoff - before);
        _gain = gain is > 0 and < double.PositiveInfinity ? gain : 0;
        bool isRoot = request.Depth == 0;
        double shrink = History.Targets > 0 ? History.ShrinkSum / History.Targets : 0;
        double payoff = Math.Max(_gain / PayingGain, shrink / (isRoot ? PayingShrinkAtRoot : PayingShrinkInTree));
        History = History with
        {
            Bound = bound > before ? bound : before,
            Gain = History.Rounds <= 1 ? _gain : (History.Gain + _gain) / 2,
            Payoff = IsFirst ? (isRoot ? FirstPayoffAtRoot : 1) : (History.Payoff + payoff) / 2,
        };
    }

    /// <summary>For the node's next round, and its children.</summary>
    public ObbtHistory History { get; private set; }

    /// <summary>Whether rounds close so little of the gap that a stronger relaxation is worth a trial.</summary>
    public bool IsSlow => !IsFirst && History.Rounds >= History.NextTrial
        && (History.Payoff < 1 || (History.Gain < PayingGain && (History.Rounds >= PatientRounds || _sizes.Count > 2)));

    /// <summary>Whether the root's cuts alone have stopped paying well, so that OBBT is about to begin.</summary>
    public bool EndsSeparation => _request is { Depth: 0, Round: > 0 } && History.Rounds == 0 && _gain <= SeparationGain;

    private int RemoteThreads => _request.Workers?.Threads ?? 0;

    private bool IsFirst => _request.Round == 0 || History.Rounds == 0;

    /// <summary>Spaces the trials out. If the stronger relaxation is kept, rounds start afresh from its bound.</summary>
    public void RecordTrial(double? keptBound)
    {
        History = IsSlow ? History with { NextTrial = (2 * History.Rounds) + 2 } : History;
        History = keptBound is double bound ? History with { Bound = bound, Payoff = FirstPayoffAtRoot } : History;
    }

    /// <summary>The size of a target's neighbourhood.</summary>
    public int SizeOf(ObbtTarget target) => _sizes[target.Level];

    /// <summary>The root first gets an incumbent from its relaxation, and then cuts for as long as they alone pay well.</summary>
    public bool WantsSeparationRound(int addedCuts) =>
        _request.Depth == 0 && (_request.Round == 0 || (addedCuts > 0 && History.Rounds == 0 && _gain > SeparationGain));

    /// <summary>
    /// The next round's targets, most promising first; none when it is time to branch. The spare ones are the next best, for
    /// workers to do while the node is solved again.
    /// </summary>
    /// <param name="scores">Each range's share of the gap; zero for one that must be left alone.</param>
    public (ObbtTarget[] Due, ObbtTarget[] Spare) NextRound(double[] scores)
    {
        if (History.Payoff < 1)
        {
            // The root gives up only after a round on the whole relaxation, which can do what no neighbourhood can.
            if (_request.Depth > 0 || History.LevelFutility[^1] > 0 || _sizes.Count == 1 || !scores.Any(score => score > 0))
            {
                return ([], []);
            }

            History.LevelFutility.AsSpan(..^1).Fill(1);
            History.LevelFutility[^1] = LeastChance;
        }

        double grown = Math.Min(BudgetGrowth * History.Budget, LargestBudget);
        double budget = IsFirst || _gain > GainThatResetsBudget ? SmallestBudget : grown;
        budget = !IsFirst && _gain > 2 * GainThatResetsBudget ? budget / 2 : budget;
        History = History with { Rounds = History.Rounds + 1, Budget = budget, ShrinkSum = 0, Targets = 0 };
        budget = Math.Max(budget, _request.Threads + RemoteThreads);
        var offers = Offers(scores);
        var due = Within(budget, offers);
        Fade(FutilityKept * (1 - (Math.Min(1, _gain) / 2)));
        return (due, Within(SpareBudget * RemoteThreads, offers[due.Length..]));
    }

    /// <summary>Records to what share of its width a target's range shrank.</summary>
    public void Record(ObbtTarget target, double remainingShare)
    {
        History = History with { ShrinkSum = History.ShrinkSum + (1 - remainingShare), Targets = History.Targets + 1 };
        ref double ofLevel = ref History.LevelFutility[target.Level];
        ofLevel += LevelLearningRate * ((remainingShare * remainingShare) - ofLevel);
        History.RangeFutility[target.Range, target.Level] = Math.Pow(remainingShare, RangeFutilityPower);
        for (int smaller = 0; smaller < target.Level; smaller++)
        {
            History.RangeFutility[target.Range, smaller] = 1;
        }
    }

    private void Fade(double kept)
    {
        for (int level = 0; level < _sizes.Count; level++)
        {
            History.LevelFutility[level] *= kept;
            for (int range = 0; range < _request.Ranges.Count; range++)
            {
                History.RangeFutility[range, level] *= kept;
            }
        }
    }

    /// <summary>The targets that are worth a solve, most promising first.</summary>
    private ObbtTarget[] Offers(double[] scores)
    {
        var offers = Enumerable.Range(0, scores.Length)
            .Where(range => scores[range] > 0)
            .Select(range => BestLevel(range, scores[range]))
            .OrderByDescending(offer => offer.Worth)
            .ToList();
        return [.. offers.TakeWhile(offer => !(offer.Worth < LeastWorth * offers[0].Worth)).Select(offer => offer.Target)];
    }

    private ObbtTarget[] Within(double budget, ObbtTarget[] offers) =>
        [.. offers.TakeWhile(target => (budget -= Cost(target.Level)) >= 0)];

    /// <summary>A wider neighbourhood also shrinks a range further, so only the root of its cost counts against it.</summary>
    private (ObbtTarget Target, double Worth) BestLevel(int range, double score)
    {
        static double Chance(double futility) => 1 + LeastChance - futility;
        double Worth(int level) =>
            score * Chance(History.RangeFutility[range, level]) * Chance(History.LevelFutility[level]) / Math.Sqrt(Cost(level));
        int best = Enumerable.Range(0, _sizes.Count).MaxBy(Worth);
        return (new(range, best), Worth(best));
    }

    /// <summary>Relative to the whole relaxation.</summary>
    private double Cost(int level) => (double)_sizes[level] / _sizes[^1];
}

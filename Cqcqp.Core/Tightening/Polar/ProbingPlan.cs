using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>A range to probe, and the level of the neighbourhood on which to do it.</summary>
internal readonly record struct Probe(int Range, int Level);

/// <summary>
/// Decides what to probe, and when to stop and branch instead. A probe is worth the range's share of the gap, times the chance
/// that it shrinks the range, over its cost; chances are learnt from earlier rounds. What is learnt travels with the node.
/// </summary>
internal sealed class ProbingPlan
{
    private const int Header = 5;
    private const int SmallestReach = 50;
    private const int ReachGrowth = 3;

    // In probes on the whole relaxation.
    private const double SmallestRound = 16;
    private const double LargestRound = 32;

    // A round pays if it closes this share of the gap, or takes this share off its ranges on average. A split doubles all
    // later work, so little is asked.
    private const double PayingGain = 0.05;
    private const double PayingShrinkAtRoot = 0.1;
    private const double PayingShrinkInTree = 0.2;

    private readonly PolarFormulation _formulation;
    private readonly NodeRequest _request;
    private readonly List<int> _reaches = [];
    private readonly double _gain;

    public ProbingPlan(PolarFormulation formulation, NodeRequest request, double bound)
    {
        _formulation = formulation;
        _request = request;
        int vertexCount = formulation.Space.VertexCount;
        int largestReach = formulation.Uses(Techniques.Neighbourhoods) ? vertexCount / 2 : 0;
        for (int reach = SmallestReach; reach <= largestReach; reach *= ReachGrowth)
        {
            _reaches.Add(reach);
        }

        _reaches.Add(vertexCount);
        int length = Header + (_reaches.Count * (1 + request.Ranges.Count));
        Memory = request.WarmStart.Length == length ? [.. request.WarmStart] : new double[length];
        double gain = (bound - request.KnownBound) / (request.Cutoff - request.KnownBound);
        _gain = double.IsFinite(gain) ? gain : 0;
    }

    public double[] Memory { get; }

    private ref double Rounds => ref Memory[0];

    /// <summary>A running average of how well rounds pay; from 1 up they do.</summary>
    private ref double Payoff => ref Memory[1];

    /// <summary>The sum of the shares that the last round's probes took off their ranges.</summary>
    private ref double Shrink => ref Memory[2];

    private ref double Probes => ref Memory[3];

    private ref double RoundSize => ref Memory[4];

    public int Reach(int level) => _reaches[level];

    /// <summary>The root first gets an incumbent from its relaxation, and then cuts for as long as they alone pay well.</summary>
    public bool WantsCutRound(int addedFlows) =>
        _request.Depth == 0 && (_request.Visit == 0 || (addedFlows > 0 && Rounds == 0 && _gain > 2 * PayingGain));

    /// <summary>The next round's probes, most promising first; none when it is time to branch.</summary>
    public Probe[] NextRound(double[] scores)
    {
        bool isRoot = _request.Depth == 0;
        bool isFirst = _request.Visit == 0 || Rounds == 0;
        double shrink = Probes > 0 ? Shrink / Probes : 0;
        double payoff = Math.Max(_gain / PayingGain, shrink / (isRoot ? PayingShrinkAtRoot : PayingShrinkInTree));
        Payoff = isFirst ? (isRoot ? 3 : 1) : (Payoff + payoff) / 2;
        if (Payoff < 1 || !_formulation.Uses(Techniques.Probing))
        {
            return [];
        }

        // Rounds grow while ranges shrink without moving the bound, since the violation then only moves elsewhere.
        RoundSize = isFirst || _gain > 0.2 ? SmallestRound : Math.Min(1.5 * RoundSize, LargestRound);
        Rounds++;
        Shrink = 0;
        Probes = 0;
        var probes = MostPromising(scores);

        // A failure says less as the rest of the node changes.
        foreach (ref double doubt in Memory.AsSpan(Header))
        {
            doubt *= 0.9 * (1 - (Math.Min(1, _gain) / 2));
        }

        return probes;
    }

    /// <summary>Records to what share of its width a probe shrank its range.</summary>
    public void Record(Probe probe, double remainingShare)
    {
        Shrink += 1 - remainingShare;
        Probes++;
        LevelDoubt(probe.Level) += 0.05 * ((remainingShare * remainingShare) - LevelDoubt(probe.Level));
        for (int level = 0; level <= probe.Level; level++)
        {
            // Even a range that shrank well has little more to give at once.
            Doubt(probe.Range, level) = level == probe.Level ? Math.Pow(remainingShare, 0.2) : 1;
        }
    }

    private Probe[] MostPromising(double[] scores)
    {
        var offers = Enumerable.Range(0, scores.Length)
            .Where(range => scores[range] > 0 && !_formulation.IsFixed(range))
            .Select(range => BestProbe(range, scores[range]))
            .OrderByDescending(offer => offer.Worth)
            .ToList();
        var probes = new List<Probe>();
        double budget = RoundSize;
        foreach (var (probe, worth) in offers)
        {
            budget -= Cost(probe.Level);
            if (budget < 0 || worth < 1e-3 * offers[0].Worth)
            {
                break;
            }

            probes.Add(probe);
        }

        return [.. probes];
    }

    /// <summary>A wider neighbourhood also shrinks a range further, so only the root of its cost counts against it.</summary>
    private (Probe Probe, double Worth) BestProbe(int range, double score)
    {
        double Worth(int level) => score * (1.01 - Doubt(range, level)) * (1.01 - LevelDoubt(level)) / Math.Sqrt(Cost(level));
        int best = Enumerable.Range(0, _reaches.Count).MaxBy(Worth);
        return (new(range, best), Worth(best));
    }

    /// <summary>Relative to a probe on the whole relaxation.</summary>
    private double Cost(int level) => (double)_reaches[level] / _reaches[^1];

    private ref double LevelDoubt(int level) => ref Memory[Header + level];

    /// <summary>From 0 for a range that should shrink when probed, to 1 for one that has just failed to.</summary>
    private ref double Doubt(int range, int level) => ref Memory[Header + (_reaches.Count * (1 + range)) + level];
}

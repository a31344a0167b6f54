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

    private static int SmallestReach => (int)Knob.Get("REACH", 50);
    private static double ReachGrowth => Knob.Get("GROW", 3);

    private readonly PolarFormulation _formulation;
    private readonly NodeRequest _request;
    private readonly List<int> _reaches = [];
    private readonly double _gain;

    public ProbingPlan(PolarFormulation formulation, NodeRequest request, double bound)
    {
        _formulation = formulation;
        _request = request;
        int vertexCount = formulation.Space.VertexCount;
        for (int reach = SmallestReach; 2 * reach <= vertexCount && !formulation.HasLazyPairs; reach = (int)(reach * ReachGrowth))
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

    /// <summary>The running average of the share of the gap that a round closes.</summary>
    private ref double Progress => ref Memory[1];

    /// <summary>The sum of the shares that the last round's probes took off their ranges.</summary>
    private ref double Shrink => ref Memory[2];

    private ref double Probes => ref Memory[3];

    /// <summary>The cost of a round, in probes on the whole relaxation.</summary>
    private ref double Size => ref Memory[4];

    public int Reach(int level) => _reaches[level];

    /// <summary>The root first gets an incumbent from its relaxation, and then cuts for as long as they alone pay well.</summary>
    public bool WantsCutRound(int addedFlows) =>
        _request.Depth == 0 && (_request.Visit == 0 || (addedFlows > 0 && Rounds == 0 && _request.Visit < 6 && _gain > 0.1));

    /// <summary>The next round's probes, most promising first; none when it is time to branch.</summary>
    public Probe[] NextRound(double[] scores)
    {
        bool isRoot = _request.Depth == 0;
        bool isFirst = _request.Visit == 0 || Rounds == 0;
        double shrink = Probes > 0 ? Shrink / Probes : 0;
        Progress = isFirst ? 3 : (0.5 * Progress) + (0.5 * Math.Max(_gain / Knob.Get("GSTOP", 0.05), shrink / (isRoot ? Knob.Get("STOP", 0.1) : Knob.Get("TSTOP", 0.2))));
        Progress = isFirst && !isRoot ? Knob.Get("TFIRST", 1) : Progress;
        if (Progress < 1)
        {
            return [];
        }

        // Rounds grow while ranges shrink without moving the bound, since the violation then only moves elsewhere.
        Size = isFirst || _gain > 0.2 ? Knob.Get("ROUND", 12) : Math.Min(1.5 * Size, Knob.Get("MAXROUND", 40));
        Rounds++;
        Shrink = 0;
        Probes = 0;
        var ranked = Enumerable.Range(0, scores.Length)
            .Where(range => scores[range] > 0 && !_formulation.IsFixed(range))
            .Select(range => BestProbe(range, scores[range]))
            .OrderByDescending(offer => offer.Worth)
            .ToList();
        double budget = Size;
        Probe[] probes = [.. ranked.TakeWhile(offer => offer.Worth > Knob.Get("WMIN", 0.001) * ranked[0].Worth && (budget -= Cost(offer.Probe.Level)) >= 0).Select(offer => offer.Probe)];

        // A failure says less as the rest of the node changes.
        foreach (ref double doubt in Memory.AsSpan(Header))
        {
            doubt *= Knob.Get("DECAY", 0.9) * (1 - (Knob.Get("GDECAY", 0.5) * Math.Min(1, _gain)));
        }

        return probes;
    }

    /// <summary>Records to what share of its width a probe shrank a range that had the given share of the blame.</summary>
    public void Record(Probe probe, double remainingShare)
    {
        double remainingError = remainingShare * remainingShare;
        Shrink += 1 - remainingShare;
        Probes++;
        LevelDoubt(probe.Level) += 0.05 * (remainingError - LevelDoubt(probe.Level));
        for (int level = 0; level <= probe.Level; level++)
        {
            Doubt(probe.Range, level) = level == probe.Level ? Math.Pow(remainingShare, Knob.Get("DPOW", 0.2)) : 1;
        }
    }

    private (Probe Probe, double Worth) BestProbe(int range, double score) => Enumerable.Range(0, _reaches.Count)
        .Select(level => (Probe: new Probe(range, level), Worth: score * (1.01 - Doubt(range, level)) * (1.01 - LevelDoubt(level)) / Math.Pow(Cost(level), Knob.Get("CPOW", 1))))
        .MaxBy(offer => offer.Worth);

    /// <summary>Relative to a probe on the whole relaxation.</summary>
    private double Cost(int level) => (double)_reaches[level] / _reaches[^1];

    private ref double LevelDoubt(int level) => ref Memory[Header + level];

    /// <summary>From 0 for a range that should shrink when probed, to 1 for one that has just failed to.</summary>
    private ref double Doubt(int range, int level) => ref Memory[Header + (_reaches.Count * (1 + range)) + level];
}

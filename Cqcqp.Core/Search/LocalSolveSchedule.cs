using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>A way to look for points that takes more than a node's own guess.</summary>
internal enum Heuristic
{
    Diving,
    Neighbourhood,
    Annealing,

    /// <summary>Other starts, and without an incumbent whatever else may give a first point.</summary>
    Restart,
}

/// <summary>What a node is to do for points.</summary>
/// <param name="SolvesLocally">Whether to solve from its own guess.</param>
/// <param name="Heuristic">What else to try, if anything.</param>
/// <param name="Work">What that should take.</param>
/// <param name="Incumbent">The best point when the node was handed out.</param>
internal sealed record PointEffort(bool SolvesLocally, Heuristic? Heuristic, double Work, FeasiblePoint? Incumbent)
{
    /// <summary>The share of the integers that a neighbourhood leaves free.</summary>
    public double FreeShare { get; init; }
}

/// <summary>The work that a node has spent on its bound, on the solve from its guess, and on the heuristic asked for.</summary>
internal readonly record struct NodeWork(PointEffort Asked, double Bound, double Local, double Heuristic)
{
    /// <summary>After a search of neighbourhoods: the share that the next should leave free.</summary>
    public double FreeShare { get; init; }
}

/// <summary>
/// Spaces local solves further and further apart while they find nothing better. Where the work of the tree is counted, it also
/// holds them and the other heuristics to a share of it, which likewise falls.
/// </summary>
/// <param name="everyNode">Whether every node gets a local solve, as in the paper.</param>
/// <param name="heuristics">Those that suit the model; null if the work is not counted.</param>
internal sealed class LocalSolveSchedule(bool everyNode, (Heuristic Heuristic, double Weight)[]? heuristics)
{
    private const double Growth = 1.4;

    // Shares of the tree's work, for the heuristics.
    private const double ShareWithoutPoint = 0.7;
    private const double FirstShare = 0.4;
    private const double LeastShare = 0.08;

    /// <summary>Local solves from the nodes' own guesses get this part of the heuristics' share.</summary>
    private const double LocalPart = 0.3;

    /// <summary>Local solves are not rationed until they have taken this much, since the first ones matter most.</summary>
    private const double FreeLocalWork = 1e7;
    private const double LeastCall = 3e6;

    /// <summary>A tree that has a point earns nothing for the heuristics by this much work, in which easy models close.</summary>
    private const double EasyWork = 5e7;

    private readonly double[] _spent = new double[Enum.GetValues<Heuristic>().Length];
    private readonly int[] _successes = new int[Enum.GetValues<Heuristic>().Length];
    private double _spacing = 1;
    private int _sinceLast;
    private double _localCredit = FreeLocalWork;
    private double _credit;
    private double _freeShare = 0.3;
    private double _treeWork;
    private double _treeWorkAtLastGain;

    public PointEffort Next(Node node, FeasiblePoint? incumbent)
    {
        bool solvesLocally = IsDue(node, incumbent is not null);

        // Calls grow with the search, so that heuristics which need a long breath get one in the end.
        if (heuristics is null || _credit < Math.Max(LeastCall, 0.02 * _treeWork))
        {
            return new(solvesLocally, null, 0, null);
        }

        var chosen = heuristics.Where(entry => incumbent is not null || entry.Heuristic != Heuristic.Annealing)
            .MinBy(entry => (LeastCall + _spent[(int)entry.Heuristic]) / (entry.Weight + _successes[(int)entry.Heuristic]))
            .Heuristic;
        var effort = new PointEffort(solvesLocally, chosen, _credit, incumbent) { FreeShare = _freeShare };
        _credit = 0;
        return effort;
    }

    public void Record(NodeWork work, bool improved, bool hasIncumbent)
    {
        var effort = work.Asked;
        _spacing = improved ? 1 : _spacing;
        _treeWork += work.Bound;
        _treeWorkAtLastGain = improved ? _treeWork : _treeWorkAtLastGain;
        double freshness = (_treeWorkAtLastGain + 2e8) / (_treeWork + 2e8);
        double earned = work.Bound * (hasIncumbent ? Math.Max(LeastShare, FirstShare * freshness) : ShareWithoutPoint);
        _localCredit += (LocalPart * earned) - work.Local;
        _credit += (hasIncumbent && _treeWork < EasyWork ? 0 : earned) + effort.Work - work.Heuristic;
        if (effort.Heuristic is { } heuristic && work.Heuristic > 0)
        {
            _spent[(int)heuristic] += Math.Max(work.Heuristic, effort.Work / 4);
            _successes[(int)heuristic] += improved ? 1 : 0;
            _freeShare = heuristic == Heuristic.Neighbourhood ? work.FreeShare : _freeShare;
        }
    }

    private bool IsDue(Node node, bool hasIncumbent)
    {
        _sinceLast++;
        if (!everyNode && (_sinceLast < Math.Floor(_spacing) || _localCredit < 0) && node is not { Depth: 0, Round: 0 })
        {
            return false;
        }

        _sinceLast = 0;
        _spacing = Math.Min(_spacing * Growth, hasIncumbent ? 40 : 5);
        return true;
    }
}

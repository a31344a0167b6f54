using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Tightening;

/// <summary>
/// What earlier rounds of OBBT have shown, on the way from the root to a node. A futility runs from 0, where OBBT should shrink
/// a range, to 1, where it has just failed to.
/// </summary>
/// <param name="LevelFutility">For each size of neighbourhood.</param>
/// <param name="RangeFutility">For each range, and each size of neighbourhood.</param>
internal sealed record ObbtHistory(double[] LevelFutility, double[,] RangeFutility) : NodeMemory
{
    private const int Scalars = 5;

    // These follow the tables, and a checkpoint may lack them.
    private const int LaterScalars = 3;

    public int Rounds { get; init; }

    /// <summary>A running average of how well rounds pay; from 1 up they do.</summary>
    public double Payoff { get; init; }

    /// <summary>The sum of the shares that the last round took off its ranges.</summary>
    public double ShrinkSum { get; init; }

    /// <summary>The number of ranges in the last round.</summary>
    public int Targets { get; init; }

    /// <summary>The last round's budget, in ranges that are tightened on the whole relaxation.</summary>
    public double Budget { get; init; }

    /// <summary>The most that the rounds' relaxation gave. The node's bound may be higher, from a trial of a stronger one.</summary>
    public double Bound { get; init; } = double.NaN;

    /// <summary>A running average of the share of the gap that a round closes.</summary>
    public double Gain { get; init; }

    /// <summary>The number of rounds before which no stronger relaxation is tried.</summary>
    public int NextTrial { get; init; }

    public override int Length => Scalars + LaterScalars + LevelFutility.Length + RangeFutility.Length;

    /// <summary>A history whose tables the caller may change: a copy of the node's, or an empty one.</summary>
    public static ObbtHistory CopyOf(NodeMemory? start, int rangeCount, int levelCount)
    {
        if (start is ObbtHistory known)
        {
            var ofRanges = (double[,])known.RangeFutility.Clone();
            return known with { LevelFutility = [.. known.LevelFutility], RangeFutility = ofRanges };
        }

        var empty = new ObbtHistory(new double[levelCount], new double[rangeCount, levelCount]);
        return start is PackedMemory packed && empty.Length - packed.Length is 0 or LaterScalars
            ? empty.Unpack(packed.Numbers)
            : empty;
    }

    public override double[] Pack() =>
        [Rounds, Payoff, ShrinkSum, Targets, Budget, .. LevelFutility, .. RangeFutility.Cast<double>(), Bound, Gain, NextTrial];

    private ObbtHistory Unpack(double[] numbers)
    {
        Array.Copy(numbers, Scalars, LevelFutility, 0, LevelFutility.Length);
        int offset = sizeof(double) * (Scalars + LevelFutility.Length);
        Buffer.BlockCopy(numbers, offset, RangeFutility, 0, sizeof(double) * RangeFutility.Length);
        var later =
            numbers.Length == Length ? this with { Bound = numbers[^3], Gain = numbers[^2], NextTrial = (int)numbers[^1] } : this;
        return later with
        {
            Rounds = (int)numbers[0],
            Payoff = numbers[1],
            ShrinkSum = numbers[2],
            Targets = (int)numbers[3],
            Budget = numbers[4],
        };
    }
}

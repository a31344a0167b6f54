using Cqcqp.Conic.LowRank;

namespace Cqcqp.Core.Dense;

/// <summary>
/// Steers the rounds of one node by two figures: the Lagrangian, which says where the bound is heading, and the bound that the
/// multipliers give now, which lags behind it while the engine has not settled.
/// </summary>
/// <param name="target">The bound that closes the node.</param>
/// <param name="patience">The node is split once this many more rounds at the present pace would not close it.</param>
/// <param name="boost">The factor on the engine's penalty to start with.</param>
internal sealed class RoundControl(double target, double patience, double boost)
{
    /// <summary>The pace is measured over two rounds, and the first has no new cuts.</summary>
    private const int LeastRounds = 4;

    /// <summary>A node is also split when so many rounds have not cut the bound's distance from the target by a fifth.</summary>
    private const int MostIdleRounds = 12;

    private const double MostBoost = 1e6;

    private readonly List<double> _lagrangians = [];
    private double _lag;
    private double _recordDistance = double.PositiveInfinity;
    private int _idleRounds;

    public double Boost { get; private set; } = boost;

    /// <summary>Whether the cuts are already enough, so that new ones would only keep the engine from settling.</summary>
    public bool HasEnoughCuts => _lagrangians[^1] - target > 0.02 * _lag;

    public bool GivesUp => _idleRounds > MostIdleRounds || (_lagrangians is [.., var earlier, _, var last]
        && _lagrangians.Count >= LeastRounds && patience * Math.Abs(last - earlier) / 2 < target - last);

    public void Record(LowRankResult result, double bound)
    {
        _lagrangians.Add(result.Lagrangian);
        _lag = result.Lagrangian - bound;

        // A settled engine whose multipliers still creep can bear a higher penalty, and narrow ranges need one.
        double change = result.Gain > 0.3 * _lag ? 2 : result.Gain < 0.01 * _lag ? 0.7 : 1;
        Boost = Math.Clamp(Boost * change, 1, MostBoost);
        bool isRecord = target - bound < 0.8 * _recordDistance;
        (_recordDistance, _idleRounds) = isRecord ? (target - bound, 0) : (_recordDistance, _idleRounds + 1);
    }
}

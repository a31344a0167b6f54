using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Tightening;

/// <summary>
/// OBBT for solves that help each other, one after another: the simplex method goes on from the last vertex, and every solution
/// rules out the ends that it touches.
/// </summary>
internal sealed class ObbtSweep
{
    /// <summary>An end that some solution comes this near to is not worth a solve. A lifted column has a width of 2.</summary>
    public const double Touching = 0.02;

    private readonly Func<int, Interval> _rangeOf;
    private readonly List<(int Column, Side Side)> _ends;
    private double[] _last = [];

    /// <param name="columns">The columns to tighten, most promising first.</param>
    /// <param name="rangeOf">Their ranges.</param>
    /// <param name="solution">The relaxation's solution.</param>
    public ObbtSweep(IEnumerable<int> columns, Func<int, Interval> rangeOf, double[] solution)
    {
        _rangeOf = rangeOf;
        _ends = [.. columns.SelectMany(column => new[] { (column, Side.Lower), (column, Side.Upper) })];
        Filter(solution);
    }

    /// <summary>Drops the ends that a point of the relaxation touches.</summary>
    public void Filter(double[] point)
    {
        _last = point;
        _ends.RemoveAll(end => Distance(end) <= Touching);
    }

    /// <summary>The next end, or null. The nearest to the last point needs the fewest pivots.</summary>
    public (int Column, Side Side)? Next(bool nearestFirst)
    {
        if (_ends.Count == 0)
        {
            return null;
        }

        var next = nearestFirst ? _ends.MinBy(Distance) : _ends[0];
        _ends.Remove(next);
        return next;
    }

    private double Distance((int Column, Side Side) end) =>
        end.Side.Sign() * (_last[end.Column] - _rangeOf(end.Column).End(end.Side));
}

using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// A point y with a slack and a multiplier for each row, or a change of them. The slack of an equality is zero.
/// </summary>
internal sealed class Iterate
{
    private double[] _point = [];
    private double[] _slack = [];
    private double[] _dual = [];
    private int _variableCount;
    private int _rowCount;

    public Span<double> Point => _point.AsSpan(0, _variableCount);

    public Span<double> Slack => _slack.AsSpan(0, _rowCount);

    public Span<double> Dual => _dual.AsSpan(0, _rowCount);

    /// <summary>The array behind <see cref="Slack"/>, which may be longer.</summary>
    public double[] SlackArray => _slack;

    public double[] DualArray => _dual;

    public double[] PointArray => _point;

    public void Resize(ConicProblem problem)
    {
        _variableCount = problem.VariableCount;
        _rowCount = problem.RowCount;
        Buffers.Grow(ref _point, _variableCount);
        Buffers.Grow(ref _slack, _rowCount);
        Buffers.Grow(ref _dual, _rowCount);
    }

    public void Add(double primalStep, double dualStep, Iterate change)
    {
        Vectors.Axpy<double>(primalStep, change.Point, Point);
        Vectors.Axpy<double>(primalStep, change.Slack, Slack);
        Vectors.Axpy<double>(dualStep, change.Dual, Dual);
    }
}

using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// A point y with a slack and a multiplier for each row, or a change of them. The slack of an equality is zero.
/// </summary>
internal sealed class Iterate
{
    private double[] point = [];
    private double[] slack = [];
    private double[] dual = [];
    private int variableCount;
    private int rowCount;

    public Span<double> Point => point.AsSpan(0, variableCount);

    public Span<double> Slack => slack.AsSpan(0, rowCount);

    public Span<double> Dual => dual.AsSpan(0, rowCount);

    /// <summary>The array behind <see cref="Slack"/>, which may be longer.</summary>
    public double[] SlackArray => slack;

    public double[] DualArray => dual;

    public double[] PointArray => point;

    public void Resize(ConicProblem problem)
    {
        variableCount = problem.VariableCount;
        rowCount = problem.RowCount;
        Buffers.Grow(ref point, variableCount);
        Buffers.Grow(ref slack, rowCount);
        Buffers.Grow(ref dual, rowCount);
    }

    public void Add(double primalStep, double dualStep, Iterate change)
    {
        Vectors.Axpy<double>(primalStep, change.Point, Point);
        Vectors.Axpy<double>(primalStep, change.Slack, Slack);
        Vectors.Axpy<double>(dualStep, change.Dual, Dual);
    }
}

using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>All linear inequalities.</summary>
internal sealed class NonnegativeCone(ProblemRows rows) : Cone
{
    private readonly InequalityBundles _bundles = new(rows);
    private double[] _weights = [];
    private double[] _slack = [];
    private double[] _dual = [];
    private double[] _reciprocals = [];
    private double[] _targets = [];
    private int _offset;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        _offset = problem.EqualityCount;
        Degree = problem.InequalityCount;
        Buffers.Grow(ref _reciprocals, Degree);
        Buffers.Grow(ref _targets, Degree);
        Buffers.Grow(ref _weights, Degree);
        FactorWork = _bundles.Load(problem, coupling);
        SolveWork = 40.0 * Degree;
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        _slack = slack;
        _dual = dual;
        for (int i = 0; i < Degree; i++)
        {
            if (!(slack[_offset + i] > 0 && dual[_offset + i] > 0))
            {
                return false;
            }

            _reciprocals[i] = 1 / slack[_offset + i];
            _weights[i] = dual[_offset + i] * _reciprocals[i];
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation) => _bundles.AddSchur(_weights, system);

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        for (int i = 0; i < Degree; i++)
        {
            _targets[i] = ((weight * slackDirection[_offset + i] * dualDirection[_offset + i]) - mu) * _reciprocals[i];
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        Span<double> output = result.AsSpan(_offset, Degree);
        ReadOnlySpan<double> target = _targets.AsSpan(0, output.Length);
        if (x is null)
        {
            target.CopyTo(output);
            return;
        }

        ReadOnlySpan<double> input = x.AsSpan(_offset, output.Length);
        ReadOnlySpan<double> weight = _weights.AsSpan(0, output.Length);
        for (int i = 0; i < output.Length; i++)
        {
            output[i] = (weight[i] * input[i]) + (targeted ? target[i] : 0);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        ReadOnlySpan<double> point = (dual ? _dual : _slack).AsSpan(_offset, Degree);
        ReadOnlySpan<double> change = direction.AsSpan(_offset, point.Length);
        for (int i = 0; i < point.Length; i++)
        {
            if (point[i] + (limit * change[i]) < 0)
            {
                limit = -point[i] / change[i];
            }
        }

        return limit;
    }
}

using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>All linear inequalities.</summary>
internal sealed class NonnegativeCone(ProblemRows rows) : Cone
{
    private readonly InequalityBundles bundles = new(rows);
    private double[] weights = [];
    private double[] slack = [];
    private double[] dual = [];
    private double[] reciprocals = [];
    private double[] targets = [];
    private int offset;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        offset = problem.EqualityCount;
        Degree = problem.InequalityCount;
        Buffers.Grow(ref reciprocals, Degree);
        Buffers.Grow(ref targets, Degree);
        Buffers.Grow(ref weights, Degree);
        FactorWork = bundles.Load(problem, coupling);
        SolveWork = 40.0 * Degree;
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        this.slack = slack;
        this.dual = dual;
        for (int i = 0; i < Degree; i++)
        {
            if (!(slack[offset + i] > 0 && dual[offset + i] > 0))
            {
                return false;
            }

            reciprocals[i] = 1 / slack[offset + i];
            weights[i] = dual[offset + i] * reciprocals[i];
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation) => bundles.AddSchur(weights, system);

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        for (int i = 0; i < Degree; i++)
        {
            targets[i] = ((weight * slackDirection[offset + i] * dualDirection[offset + i]) - mu) * reciprocals[i];
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        Span<double> output = result.AsSpan(offset, Degree);
        ReadOnlySpan<double> target = targets.AsSpan(0, output.Length);
        if (x is null)
        {
            target.CopyTo(output);
            return;
        }

        ReadOnlySpan<double> input = x.AsSpan(offset, output.Length);
        ReadOnlySpan<double> weight = weights.AsSpan(0, output.Length);
        for (int i = 0; i < output.Length; i++)
        {
            output[i] = (weight[i] * input[i]) + (targeted ? target[i] : 0);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        ReadOnlySpan<double> point = (dual ? this.dual : slack).AsSpan(offset, Degree);
        ReadOnlySpan<double> change = direction.AsSpan(offset, point.Length);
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

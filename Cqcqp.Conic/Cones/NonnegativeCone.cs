using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>All linear inequalities.</summary>
internal sealed class NonnegativeCone(ProblemRows rows) : Cone
{
    private double[] slack = [];
    private double[] dual = [];
    private double[] reciprocals = [];
    private double[] targets = [];
    private int offset;
    private int firstGroup;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        offset = problem.EqualityCount;
        Degree = problem.InequalityCount;
        Buffers.Grow(ref reciprocals, Degree);
        Buffers.Grow(ref targets, Degree);
        firstGroup = coupling.GroupCount;
        Work = 0;
        for (int row = offset; row < offset + Degree; row++)
        {
            ReadOnlySpan<int> variables = rows.Variables(row);
            coupling.Add(variables, GroupKind.RankOne);
            Work += 100 + (4.0 * variables.Length * variables.Length);
        }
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
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        for (int i = 0; i < Degree; i++)
        {
            system.AddRankOne(firstGroup + i, rows.Values(offset + i), dual[offset + i] * reciprocals[i]);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        for (int i = 0; i < Degree; i++)
        {
            targets[i] = (weight * slackDirection[offset + i] * dualDirection[offset + i]) - mu;
        }
    }

    public override void Apply(double[] x, bool targeted, double[] result)
    {
        Span<double> output = result.AsSpan(offset, Degree);
        ReadOnlySpan<double> input = x.AsSpan(offset, output.Length);
        ReadOnlySpan<double> z = dual.AsSpan(offset, output.Length);
        ReadOnlySpan<double> inverse = reciprocals.AsSpan(0, output.Length);
        ReadOnlySpan<double> target = targets.AsSpan(0, output.Length);
        for (int i = 0; i < output.Length; i++)
        {
            output[i] = ((z[i] * input[i]) + (targeted ? target[i] : 0)) * inverse[i];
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

using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Search;

/// <summary>Models that need a tree.</summary>
internal static class SearchCases
{
    /// <summary>
    /// The optimum of <see cref="Spread"/>: four points on a circle are furthest apart as a square, where Re(x·conj(y)) is 0
    /// between neighbours. The relaxation finds −1/3, a tetrahedron.
    /// </summary>
    public const double SpreadOptimum = 1;

    /// <summary>The paper's cuts and rule, whose tree does not vanish as the default settings improve.</summary>
    public static SolveOptions Plain => new() { Relaxation = RelaxationKind.Cvi, Branching = BranchingRule.Mvwb, Threads = 1 };

    /// <summary>
    /// Minimises offset + the greatest Re(x·conj(y)) among four points on the unit circle. Stored checkpoints depend on it.
    /// </summary>
    public static Model Spread(double offset = SpreadOptimum)
    {
        var builder = new ModelBuilder("spread");
        Variable[] points = [.. Enumerable.Range(0, 4).Select(k => builder.AddComplex($"x{k}", magnitude: (1, 1)))];
        var closeness = builder.AddReal("closeness", (-1, 1));
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                builder.AddConstraint($"pair{i}{j}", (points[i] * points[j].Conjugate()).Real - closeness, Interval.AtMost(0));
            }
        }

        builder.Minimize(offset + closeness);
        return builder.Build();
    }

    public static Model Network() => OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Example("trapped.m"))).Model;

    /// <summary>Whatever stopped a solve of <see cref="Spread"/>, what it reports must be true.</summary>
    public static void AssertValid(SolveResult result)
    {
        Assert.True((result.UnclippedBound ?? 0) <= SpreadOptimum + 1e-12, $"bound {result.Bound}");
        Assert.Equal(result.Point is null, result.Objective is null);
        if (result.Point is not null)
        {
            var check = Spread().Check(result.Point);
            Assert.InRange(check.MaxViolation, 0, 1e-6);
            Assert.Equal(check.Objective, result.Objective);
        }
    }

    public static void AssertSolved(SolveResult result, double gap = 1e-4)
    {
        AssertValid(result);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.Gap.Value, 0, gap);
        Assert.Equal(SpreadOptimum, result.Objective.Value, 1.1 * gap);
    }
}

/// <summary>Takes progress on the solver's thread, so that a test can act at an exact moment.</summary>
internal sealed class Listener(Action<SolveProgress> act) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value) => act(value);
}

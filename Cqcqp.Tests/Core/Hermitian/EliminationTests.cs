using System.Numerics;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Hermitian;

public class EliminationTests
{
    /// <summary>
    /// Each link holds v[k] = g·v[k+1] − (g − 1)·v[k+2], with coefficients that sum to zero exactly, so equal phasors are
    /// feasible.
    /// The recurrence multiplies any error by about g at each link.
    /// </summary>
    internal static Model Chain(double growth, int links)
    {
        var builder = new ModelBuilder();
        var v = builder.AddComplexVector("v", links + 2, magnitude: (1, 1));
        for (int k = 0; k < links; k++)
        {
            var current = v[k] - (growth * v[k + 1]) + ((growth - 1) * v[k + 2]);
            builder.AddEquality($"link{k}", v[k] * current.Conjugate(), 0);
        }

        builder.Minimize((v[0] * v[^1].Conjugate()).Real);
        return builder.Build();
    }

    [Theory]
    [InlineData(3.7, 12)]
    [InlineData(3.3, 16)]
    [InlineData(1.7, 25)]
    public void AnErrorThatGrowsAlongAChainCutsOffNothing(double growth, int links)
    {
        var model = Chain(growth, links);
        var options = new SolveOptions { Threads = 1, NodeLimit = 3, AuditPoint = [.. model.Variables.Select(_ => Complex.One)] };
        Audited.AssertSound(Solver.Solve(model, options));
        var relaxed = Solver.Relax(model, options);
        Assert.NotEqual(SolveStatus.Infeasible, relaxed.Status);
        Assert.InRange(relaxed.Bound.Value, -2, 1);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(3e7)]
    [InlineData(-9e8)]
    public void AnArcManyTurnsAwayIsWhereItsSineAndCosineSay(double start)
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", magnitude: (1, 1), phase: (start, start + 0.5));
        builder.Minimize((Complex.FromPolarCoordinates(1, -start) * x).Imaginary);
        var result = Audited.Solve(builder.Build(), new() { Threads = 1, AbsoluteGap = 1e-7 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.UnclippedBound.Value, -1e-7, 1e-12);
    }

    [Fact]
    public void AnArcTooFarForDoublesIsRefusedByName()
    {
        var builder = new ModelBuilder();
        builder.Minimize(builder.AddComplex("far", magnitude: (1, 1), phase: (1e13, 1e13 + 1)).Real);
        var error = Assert.Throws<ModelException>(() => Solver.Solve(builder.Build()));
        Assert.StartsWith("Variable 'far' has the phase range", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ArcsThatOverlapInTwoPiecesClose(bool isWideFirst)
    {
        var builder = new ModelBuilder();
        var (x, y) = (builder.AddComplex("x", magnitude: (1, 1)), builder.AddComplex("y", magnitude: (1, 1)));
        Interval[] arcs = [(2.2, 4), (-2.9, 2.8)];
        builder.AddPhaseDifference("a", x, y, arcs[isWideFirst ? 1 : 0]);
        builder.AddPhaseDifference("b", x, y, arcs[isWideFirst ? 0 : 1]);
        builder.Maximize((x * y.Conjugate()).Real);
        var result = Audited.Solve(builder.Build(), new() { Threads = 1, NodeLimit = 20 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(Math.Cos(2.2), result.Objective.Value, 1e-5);
    }
}

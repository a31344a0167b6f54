using Cqcqp.Conic;

namespace Cqcqp.Tests.Conic;

public sealed class ConicSolverTests
{
    [Fact]
    public void APlantedOptimumIsFound() => Seeds.ForAll(40, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        ConicResult result = new ConicSolver().Solve(planted.Build());
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(planted.Value, result.Objective, 1e-6 * (1 + Math.Abs(planted.Value)));
        Assert.Equal(planted.Value, result.DualObjective, 1e-6 * (1 + Math.Abs(planted.Value)));
        Assert.InRange(planted.Violation(result.Point), double.MinValue, 1e-5);
    });

    [Fact]
    public void AnInfeasibleProblemGetsACertificate() => Seeds.ForAll(20, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.InfeasibilityCertificate);
        ConicResult result = new ConicSolver().Solve(planted.Build());
        Assert.Equal(ConicStatus.Infeasible, result.Status);
        (double constant, double[] adjoint, double violation) = planted.Combine(result);
        Assert.Equal(-1, constant, 1e-6);
        Assert.All(adjoint, entry => Assert.Equal(0, entry, 1e-7));
        Assert.InRange(violation, double.MinValue, 1e-12);
    });

    [Fact]
    public void AnUnboundedProblemGetsARay() => Seeds.ForAll(20, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Ray);
        ConicResult result = new ConicSolver().Solve(planted.Build());
        Assert.Equal(ConicStatus.Unbounded, result.Status);
        Assert.Equal(-1, planted.Costs.Zip(result.Point, (cost, entry) => cost * entry).Sum(), 1e-9);
        Assert.InRange(planted.Violation(result.Point, constantWeight: 0), double.MinValue, 1e-6);
    });

    [Fact]
    public void AHermitianProblemAgreesWithItsRealEmbedding() => Seeds.ForAll(15, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        var solver = new ConicSolver();
        ConicResult hermitian = solver.Solve(planted.Build());
        ConicResult real = solver.Solve(planted.Build(embedHermitian: true));
        Assert.Equal(ConicStatus.Optimal, real.Status);
        Assert.Equal(real.Objective, hermitian.Objective, 1e-6 * (1 + Math.Abs(real.Objective)));
    });

    [Fact]
    public void AResultDoesNotDependOnWhatTheSolverDidBefore()
    {
        var used = new ConicSolver();
        Seeds.ForAll(15, seed =>
        {
            var planted = new PlantedProblem(seed, Plant.Optimum);
            ConicProblem problem = planted.Build();
            used.Solve(problem, planted.Box with { Costs = Array.ConvertAll(planted.Costs, cost => -cost), IterationLimit = 3 });
            Assert.Equal<double>(new ConicSolver().Solve(problem).Point, used.Solve(problem).Point);
        });
    }

    [Fact]
    public void IterationsAllocateNothing() => Seeds.ForAll(10, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        ConicProblem problem = planted.Build();
        var solver = new ConicSolver();
        var allocated = new List<long>(200);
        ConicOptions options = planted.Box with
        {
            Monitor = (in _, _) =>
            {
                allocated.Add(GC.GetAllocatedBytesForCurrentThread());
                return false;
            },
        };
        solver.Solve(problem, options);
        allocated.Clear();
        solver.Solve(problem, options);
        Assert.True(allocated.Count > 3);
        Assert.Equal(allocated[0], allocated[^1]);
    });

    [Fact]
    public void LimitsAndCancellationReturnTheBestIterate()
    {
        var planted = new PlantedProblem(5, Plant.Optimum);
        using var source = new CancellationTokenSource();
        var solver = new ConicSolver();
        ConicResult limited = solver.Solve(planted.Build(), planted.Box with { IterationLimit = 3 });
        ConicMonitor cancel = (in progress, _) =>
        {
            if (progress.Iteration == 3)
            {
                source.Cancel();
            }

            return false;
        };
        ConicResult cancelled = solver.Solve(planted.Build(), planted.Box with { Monitor = cancel }, source.Token);
        Assert.Equal((ConicStatus.IterationLimit, 3), (limited.Status, limited.Iterations));
        Assert.Equal((ConicStatus.Cancelled, 3), (cancelled.Status, cancelled.Iterations));
        Assert.Equal<double>(limited.Point, cancelled.Point);
        Assert.InRange(cancelled.SafeBound, -1e9, planted.Value);
        Assert.Equal(ConicStatus.Cancelled, solver.Solve(planted.Build(), null, source.Token).Status);
    }

    [Fact]
    public void AnUnreachableToleranceStallsAtAGoodIterate()
    {
        var planted = new PlantedProblem(7, Plant.Optimum);
        ConicResult result = new ConicSolver().Solve(planted.Build(), new ConicOptions { Tolerance = 1e-30 });
        Assert.Equal(ConicStatus.Stalled, result.Status);
        Assert.Equal(planted.Value, result.Objective, 1e-7 * (1 + Math.Abs(planted.Value)));
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    [InlineData(1e-8)]
    public void AThinFeasibleSetIsNotTakenForAStall(double width)
    {
        // Each x_{j+1} ≥ x_j² and x_2 ≤ width, so the multipliers grow by orders of magnitude before x_0 = width^¼ shows.
        var builder = new ConicProblemBuilder();
        builder.AddToObjective([new(builder.AddVariables(3), -1)], 1e3);
        builder.AddInequality([new(2, -1)], width);
        for (int j = 0; j < 2; j++)
        {
            int block = builder.AddSymmetricBlock(2);
            builder.AddToBlock(block, 0, 0, [], 1);
            builder.AddToBlock(block, 0, 1, [new(j, 1)]);
            builder.AddToBlock(block, 1, 1, [new(j + 1, 1)]);
        }

        var options = new ConicOptions { Lower = new double[] { -1, 0, 0 }, Upper = new double[] { 1, 1, 1 }, Tolerance = 1e-8 };
        ConicResult result = new ConicSolver().Solve(builder.Build(), options);
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(1e3 - Math.Pow(width, 0.25), result.SafeBound, 1e-4);
    }

    [Fact]
    public void TheCentreIsAShorterWayToAnyObjective()
    {
        // A thin slab |y₀ − y₁| ≤ 1e-5 across the unit ball, far from the middle of the box.
        var builder = new ConicProblemBuilder();
        builder.AddVariables(3);
        builder.AddInequality([new(0, 1), new(1, -1)], 1e-5);
        builder.AddInequality([new(0, -1), new(1, 1)], 1e-5);
        int ball = builder.AddSecondOrderCone(4);
        builder.AddToCone(ball, 0, [], 1);
        for (int j = 0; j < 3; j++)
        {
            builder.AddToCone(ball, j + 1, [new(j, 1)]);
        }

        ConicProblem problem = builder.Build();
        var box = new ConicOptions { Lower = new double[] { -1, -90, -1 }, Upper = new double[] { 70, 1, 1 }, Tolerance = 1e-4 };
        var solver = new ConicSolver();
        ConicResult centre = solver.Centre(problem, box, CancellationToken.None);
        Assert.Equal(ConicStatus.Optimal, centre.Status);
        Assert.All(centre.Point, entry => Assert.Equal(0, entry, 0.2));

        ConicOptions cold = box with { Costs = new double[] { 1, 1, 1 } };
        ConicResult warm = solver.Solve(problem, cold with { Start = centre.Point.AsMemory() });
        Assert.InRange(warm.SafeBound, -Math.Sqrt(3) - 1e-3, -Math.Sqrt(3));
        Assert.InRange(warm.Iterations, 1, solver.Solve(problem, cold).Iterations - 1);
    }

    [Fact]
    public void AnyStartStillLeadsToTheOptimum() => Seeds.ForAll(20, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        double[] start =
            [.. planted.Point.Select((value, j) => (seed % 3) switch { 0 => value, 1 => j % 2 == 0 ? double.NaN : 1, _ => -50 })];
        ConicResult result = new ConicSolver().Solve(planted.Build(), planted.Box with { Start = start });
        Assert.InRange(planted.Value - result.SafeBound, -1e-11, 1e-5 * (1 + Math.Abs(planted.Value)));
    });
}

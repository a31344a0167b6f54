using Cqcqp.Conic;

namespace Cqcqp.Tests.Conic;

public sealed class ConicEdgeCaseTests
{
    [Fact]
    public void AnEmptyProblemHasItsConstant()
    {
        var builder = new ConicProblemBuilder();
        builder.AddToObjective([], 4);
        ConicResult result = Solve(builder);
        Assert.Equal((ConicStatus.Optimal, 4), (result.Status, result.Objective));
    }

    [Theory]
    [InlineData(1, ConicStatus.Optimal)]
    [InlineData(0, ConicStatus.Optimal)]
    [InlineData(-1, ConicStatus.Infeasible)]
    public void AnInequalityWithoutTermsIsJudgedByItsConstant(double constant, ConicStatus expected)
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([], constant);
        Assert.Equal(expected, Solve(builder).Status);
        builder.AddInequality([new(builder.AddVariable(1), 1)]);
        Assert.Equal(expected, Solve(builder).Status);
    }

    [Fact]
    public void AVariableInNoConstraintIsUnboundedOnlyWithACost()
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([new(builder.AddVariable(1), 1)], -2);
        int free = builder.AddVariable();
        Assert.Equal(2, Solve(builder).Objective, 1e-6);
        builder.AddToObjective([new(free, 1)]);
        Assert.Equal(ConicStatus.Unbounded, Solve(builder).Status);
    }

    [Theory]
    [InlineData(2, ConicStatus.Optimal)]
    [InlineData(3, ConicStatus.Infeasible)]
    public void DependentEqualitiesAreSolvedIfTheyAgree(double constant, ConicStatus expected)
    {
        var builder = new ConicProblemBuilder();
        builder.AddVariable(1);
        builder.AddVariable(1);
        builder.AddEquality([new(0, 1), new(1, 1)], 1);
        builder.AddEquality([new(0, 2), new(1, 2)], constant);
        Assert.Equal(expected, Solve(builder).Status);
        builder.AddInequality([new(0, 1)]);
        Assert.Equal(expected, Solve(builder).Status);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e9)]
    [InlineData(1e-9)]
    public void AFarOrNearSolutionIsNotTakenForACertificate(double size)
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([new(builder.AddVariable(1), 1)], -size);
        builder.AddInequality([new(builder.AddVariable(-1), -1 / size)], 2);
        ConicResult result = Solve(builder);
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(-size, result.Objective, 1e-6 * (1 + size));
    }

    [Fact]
    public void FixedVariablesAndALongRowKeepTheSparseSystemAccurate()
    {
        // x_j ≥ 0 pairs with a variable that only equalities hold; together the x_j may take 100, and the dearest come first.
        const int Count = 300;
        var builder = new ConicProblemBuilder();
        var budget = new List<ConicTerm>();
        for (int j = 0; j < Count; j++)
        {
            (int x, int spare, int one) = (builder.AddVariable(-j), builder.AddVariable(), builder.AddVariable());
            builder.AddInequality([new(x, 1)]);
            builder.AddInequality([new(spare, 1)]);
            builder.AddEquality([new(one, 1)], -1);
            builder.AddEquality([new(x, 1e4), new(spare, 1e4), new(one, -1e4)]);
            budget.Add(new(x, -1));
        }

        int row = builder.AddInequality([.. budget], 100.5);
        ConicResult result = Solve(builder);
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(-(100 * 249.5) - (0.5 * 199), result.Objective, 1e-2);
        Assert.Equal(199, result.InequalityMultiplier(row), 1e-2);
    }

    [Fact]
    public void AVariableThatIsBoundedOnOneSideStaysNearItsBox()
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([new(builder.AddVariable(1), 1)]);
        builder.AddInequality([new(builder.AddVariable(), 1)]);
        ConicResult result =
            new ConicSolver().Solve(builder.Build(), new() { Lower = new double[2], Upper = new double[] { 1, 1 } });
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.InRange(result.Point[1], 0, 100);
    }

    [Fact]
    public void ABoxThatTheConstraintsDoNotImplyLeavesTheOptimumAlone()
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([new(builder.AddVariable(1), 1)], 5);
        ConicResult result =
            new ConicSolver().Solve(builder.Build(), new() { Lower = new double[1], Upper = new double[] { 1 } });
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(-5, result.Objective, 1e-5);
        Assert.InRange(result.SafeBound, -5, 0);
    }

    [Fact]
    public void AProblemThatCannotFitIsRefusedWithTheEstimate()
    {
        // 100,000 variables in one block make a dense system of 8·10¹⁰ bytes.
        var builder = new ConicProblemBuilder();
        int block = builder.AddSymmetricBlock(30);
        for (int variable = 0; variable < 100_000; variable++)
        {
            builder.AddToBlock(block, variable % 30, 0, [new(builder.AddVariable(1), 1)]);
        }

        var error = Assert.Throws<InsufficientMemoryException>(() => Solve(builder));
        Assert.Contains("needs about 74.5 GB", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void MisuseIsRefusedAndLeavesTheBuilderAsItWas()
    {
        var builder = new ConicProblemBuilder();
        builder.AddVariable();
        int block = builder.AddSymmetricBlock(2);
        Assert.Throws<ArgumentOutOfRangeException>(() => builder.AddInequality([new(0, 1), new(1, 1)]));
        Assert.Throws<ArgumentException>(() => builder.AddEquality([new(0, double.NaN)]));
        Assert.Throws<ArgumentOutOfRangeException>(() => builder.AddToBlock(block, 0, 2, [], 1));
        Assert.Throws<ArgumentException>(() => builder.AddToBlockImaginary(block, 0, 1, [], 1));
        Assert.Throws<ArgumentException>(() => builder.AddHermitianBlock(int.MaxValue));
        ConicProblem problem = builder.Build();
        Assert.Equal((0, 0, 1), (problem.EqualityCount, problem.InequalityCount, problem.BlockCount));
        Assert.Empty(problem.Values);
        Assert.Throws<ArgumentException>(() => new ConicSolver().Solve(problem, new() { Tolerance = double.NaN }));
    }

    private static ConicResult Solve(ConicProblemBuilder builder) => new ConicSolver().Solve(builder.Build());
}

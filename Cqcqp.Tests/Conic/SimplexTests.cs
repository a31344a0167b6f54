using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;

namespace Cqcqp.Tests.Conic;

public sealed class SimplexTests
{
    private static readonly SimplexGoal Exact = new(double.PositiveInfinity, Accuracy: 1e-9);

    [Theory]
    [InlineData(4, 60)]
    [InlineData(25, 30)]
    [InlineData(150, 4)]
    public void AgreesWithTheInteriorPointMethodAsTheProgramChanges(int count, int seeds)
    {
        var simplex = new SimplexSolver();
        var statuses = new HashSet<ConicStatus>();
        for (int seed = 0; seed < seeds; seed++)
        {
            var random = new Random(seed);
            Plant(simplex.Program, random, count, 2 * count);
            simplex.Start([]);
            for (int change = 0; change < 8; change++)
            {
                var status = simplex.Solve(Exact, default);
                statuses.Add(status);
                AssertAgrees(simplex, status);
                int variable = random.Next(count);
                switch (change % 4)
                {
                    case 0:
                        simplex.Program.AddRow(RandomTerms(random, count), random.Next(-1, 2));
                        break;
                    case 1:
                        RandomCosts(simplex.Program, random);
                        break;
                    case 2:
                        var rows = Enumerable.Range(count, simplex.Program.ConstraintCount - count);
                        simplex.KeepRows(count, [.. rows.Where(row => simplex.IsTight(row) || random.Next(3) > 0)]);
                        break;
                    default:
                        simplex.SetRange(variable, 0, random.Next(2));
                        break;
                }
            }
        }

        Assert.Contains(ConicStatus.Optimal, statuses);
        Assert.True(count > 4 || statuses.Contains(ConicStatus.Infeasible));
    }

    [Fact]
    public void AnOptimalBasisNeedsNoPivotAndAnyOtherSetWillDo()
    {
        var simplex = new SimplexSolver();
        var random = new Random(3);
        Plant(simplex.Program, random, 60, 120);
        simplex.Start([]);
        simplex.Solve(Exact, default);
        Assert.True(simplex.Pivots > 10);
        double bound = simplex.Bound;
        simplex.Start(simplex.Basis.ToArray());
        simplex.Solve(Exact, default);
        Assert.Equal(0, simplex.Pivots);
        foreach (int size in (int[])[10, 60, 170])
        {
            var rows = Enumerable.Range(0, 180).OrderBy(_ => random.Next()).Take(size);
            simplex.Start([.. rows.Select(row => new TightConstraint { Constraint = row, Sign = 1 })]);
            Assert.Equal(ConicStatus.Optimal, simplex.Solve(Exact, default));
            Assert.Equal(bound, simplex.Bound, 1e-7);
        }
    }

    [Fact]
    public void ABookmarkUndoesRangesRowsAndPivots()
    {
        var simplex = new SimplexSolver();
        var bookmark = new SimplexSolver.Bookmark();
        var random = new Random(5);
        Plant(simplex.Program, random, 80, 160);
        simplex.Start([]);
        simplex.Solve(Exact, default);
        double bound = simplex.Bound;
        simplex.Save(bookmark);
        for (int trial = 0; trial < 10; trial++)
        {
            Enumerable.Range(0, 4 * trial).ToList().ForEach(variable => simplex.SetRange(variable, 0.5, 1));
            simplex.Program.AddRow(RandomTerms(random, 80), 0);
            AssertAgrees(simplex, simplex.Solve(Exact, default));
            simplex.Restore(bookmark);
            Assert.Equal(ConicStatus.Optimal, simplex.Solve(Exact with { PivotLimit = 0 }, default));
            Assert.Equal(bound, simplex.Bound, 1e-8);
        }
    }

    [Fact]
    public void ASolveThatIsCutShortStillHasAValidBound()
    {
        var simplex = new SimplexSolver();
        Plant(simplex.Program, new(7), 100, 200);
        simplex.Start([]);
        simplex.Solve(Exact, default);
        var (optimum, pivots) = (simplex.Objective, simplex.Pivots);
        simplex.Start([]);
        Assert.Equal(ConicStatus.IterationLimit, simplex.Solve(Exact with { PivotLimit = 5 }, default));
        double cutoff = (simplex.Bound + optimum) / 2;
        Assert.True(cutoff < optimum - 1);
        simplex.Start([]);
        Assert.Equal(InternalStatus.Stopped, simplex.Solve(Exact with { Cutoff = cutoff }, default));
        Assert.InRange(simplex.Bound, cutoff, optimum);
        Assert.True(simplex.Pivots < pivots);
    }

    [Fact]
    public void BadScalesNeverGiveAWrongBound()
    {
        var (plain, scaled) = (new SimplexSolver(), new SimplexSolver());
        int tight = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            Plant(plain.Program, random, 20, 40);
            plain.Start([]);
            plain.Solve(Exact, default);

            // Powers of two keep the optimum exactly.
            double Unit() => Math.ScaleB(1, random.Next(-10, 11));
            double[] units = [.. Enumerable.Range(0, 20).Select(_ => Unit())];
            var (from, to) = (plain.Program, scaled.Program);
            to.Reset(20);
            for (int variable = 0; variable < 20; variable++)
            {
                (to.Lower[variable], to.Upper[variable]) = (-units[variable], units[variable]);
                to.Costs[variable] = from.Costs[variable] / units[variable];
            }

            for (int row = 20; row < 60; row++)
            {
                double unit = Unit();
                var terms = Terms(from, row).Select(t => t with { Coefficient = unit * t.Coefficient / units[t.Variable] });
                to.AddRow([.. terms], -unit * from.Lower[row], from.Lower[row] == from.Upper[row]);
            }

            scaled.Start([]);
            scaled.Solve(Exact, default);
            Assert.True(scaled.Bound <= plain.Objective + 1e-9);
            tight += scaled.Bound > plain.Objective - 1e-6 ? 1 : 0;
        }

        Assert.True(tight >= 38, $"{tight}");
    }

    [Theory]
    [InlineData(0.3, -0.3)]
    [InlineData(-0.3, double.NegativeInfinity)]
    public void AMissingSideGivesABoundOnlyWhereThereIsOne(double cost, double expected)
    {
        // x ≥ y/3 − 1 with x ≥ −5 and y in [0, 1].
        var simplex = new SimplexSolver();
        var program = simplex.Program;
        program.Reset(2);
        (program.Lower[0], program.Lower[1], program.Upper[1], program.Costs[0]) = (-5, 0, 1, cost);
        program.AddRow([new(0, 1), new(1, -1.0 / 3)], 1);
        simplex.Start([]);
        simplex.Solve(Exact, default);
        Assert.InRange(simplex.Bound, expected - 1e-7, expected);
    }

    [Theory]
    [InlineData(1e-12, ConicStatus.Optimal)]
    [InlineData(1e-7, ConicStatus.Infeasible)]
    public void ANearMissIsNotInfeasible(double miss, ConicStatus expected)
    {
        var simplex = new SimplexSolver();
        Plant(simplex.Program, new(0), 2, 0);
        simplex.Program.AddRow([new(0, 1), new(1, 1)], -2 - miss);
        simplex.Start([]);
        Assert.Equal(expected, simplex.Solve(Exact, default));
    }

    /// <summary>Small integers around a corner or the middle of the box make most vertices degenerate.</summary>
    private static void Plant(LinearProgram program, Random random, int count, int rows)
    {
        program.Reset(count);
        program.Lower.Fill(-1);
        program.Upper.Fill(1);
        RandomCosts(program, random);
        int[] point = [.. Enumerable.Range(0, count).Select(_ => random.Next(-1, 2))];
        for (int row = 0; row < rows; row++)
        {
            var terms = RandomTerms(random, count);
            bool isEquality = random.Next(8) == 0;
            double value = terms.Sum(term => term.Coefficient * point[term.Variable]);
            program.AddRow(terms, (isEquality ? 0 : random.Next(3)) - value, isEquality);
        }
    }

    private static void RandomCosts(LinearProgram program, Random random)
    {
        foreach (ref double cost in program.Costs)
        {
            cost = random.Next(-2, 3);
        }
    }

    private static ConicTerm[] RandomTerms(Random random, int count) => [.. Enumerable.Range(0, 4)
        .Select(_ => new ConicTerm(random.Next(count), random.Next(1, 3) * (1 - (2 * random.Next(2)))))
        .DistinctBy(term => term.Variable)];

    private static ConicTerm[] Terms(LinearProgram program, int row) =>
        [.. program.Matrix.Columns(row).ToArray().Zip(program.Matrix.Values(row).ToArray(), (at, value) =>
            new ConicTerm(at, value))];

    private static void AssertAgrees(SimplexSolver simplex, ConicStatus status)
    {
        var program = simplex.Program;
        var builder = new ConicProblemBuilder();
        Array.ForEach(program.Costs.ToArray(), cost => builder.AddVariable(cost));
        for (int row = 0; row < program.ConstraintCount; row++)
        {
            var (terms, lower, upper) = (Terms(program, row), program.Lower[row], program.Upper[row]);
            _ = lower == upper ? builder.AddEquality(terms, -lower) : builder.AddInequality(terms, -lower);
            _ = lower < upper && double.IsFinite(upper) ? builder.AddInequality([new(row, -1)], upper) : 0;
        }

        int count = program.VariableCount;
        var box = new ConicOptions { Lower = program.Lower[..count].ToArray(), Upper = program.Upper[..count].ToArray() };
        var expected = new ConicSolver().Solve(builder.Build(), box);
        Assert.Equal(expected.Status == ConicStatus.Infeasible ? ConicStatus.Infeasible : ConicStatus.Optimal, status);
        Assert.Equal(expected.SafeBound, simplex.Bound, 1e-4);
        Assert.True(status != ConicStatus.Optimal || Math.Abs(simplex.Objective - simplex.Bound) < 1e-7);
    }
}

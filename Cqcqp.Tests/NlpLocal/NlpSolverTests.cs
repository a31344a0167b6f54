using Cqcqp.NlpLocal;

namespace Cqcqp.Tests.NlpLocal;

public class NlpSolverTests
{
    private const double Infinity = double.PositiveInfinity;

    private static readonly Smooth Sum = x => (x[0] + x[1], [1, 1], []);
    private static readonly Smooth Squares = x => ((x[0] * x[0]) + (x[1] * x[1]), [2 * x[0], 2 * x[1]], [2, 0, 0, 2]);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void MultipliersHaveTheDocumentedSigns(bool adaptive)
    {
        // At (-0.6, -0.8): (1, 1) + y (-1.2, -1.6) + (z, 0) = 0.
        var problem = new SmallProblem(2, Sum, (Squares, -Infinity, 1), (Sum, -Infinity, Infinity)) { Bounds = [(-0.6, 5)] };
        var result = new NlpSolver(problem).Solve([4, 4], new NlpOptions { AdaptiveBarrier = adaptive });
        AssertSolution(result, -0.6, -0.8);
        AssertClose([0.625, 0], result.ConstraintMultipliers);
        AssertClose([-0.25, 0], result.BoundMultipliers);
        Assert.Equal(-1.4, result.Objective, 1e-7);
    }

    [Fact]
    public void FollowsACurvedValleyWithoutConstraints()
    {
        Smooth rosenbrock = x =>
        {
            double depth = x[1] - (x[0] * x[0]);
            return (
                (100 * depth * depth) + ((1 - x[0]) * (1 - x[0])),
                [(-400 * x[0] * depth) - (2 * (1 - x[0])), 200 * depth],
                [(800 * x[0] * x[0]) - (400 * depth) + 2, -400 * x[0], -400 * x[0], 200]);
        };
        AssertSolution(new NlpSolver(new SmallProblem(2, rosenbrock)).Solve([-1.2, 1]), 1, 1);
    }

    [Fact]
    public void InertiaCorrectionLeadsAwayFromAMaximum() =>
        AssertSolution(new NlpSolver(new SmallProblem(2, Sum, (Squares, 2, 2))).Solve([1.01, 0.99]), -1, -1);

    [Fact]
    public void SecondOrderCorrectionKeepsFullStepsNearTheSolution()
    {
        // Powell's example of the Maratos effect: a full step raises both the objective and the violation.
        Smooth objective = x => ((2 * (Squares(x).Value - 1)) - x[0], [(4 * x[0]) - 1, 4 * x[1]], [4, 0, 0, 4]);
        var result = new NlpSolver(new SmallProblem(2, objective, (Squares, 1, 1))).Solve([Math.Cos(0.3), Math.Sin(0.3)]);
        AssertSolution(result, 1, 0);
        Assert.InRange(result.Iterations, 1, 5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void RestorationSolvesTheExampleThatDefeatsNewtonSteps(bool adaptive)
    {
        // Wächter and Biegler (2000): steps that satisfy the linearised constraints never get x past zero from here.
        var problem = new SmallProblem(
            3,
            x => (x[0], [1, 0, 0], []),
            (x => ((x[0] * x[0]) - x[1], [2 * x[0], -1, 0], [2, 0, 0, 0, 0, 0, 0, 0, 0]), 1, 1),
            (x => (x[0] - x[2], [1, 0, -1], []), 0.5, 0.5))
        {
            Bounds = [(-Infinity, Infinity), (0, Infinity), (0, Infinity)],
        };
        AssertSolution(new NlpSolver(problem).Solve([-2, 3, 1], new NlpOptions { AdaptiveBarrier = adaptive }), 1, 0, 0.5);
    }

    [Fact]
    public void DependentEqualitiesAreSolved()
    {
        Smooth twice = x => (2 * (x[0] + x[1]), [2, 2], []);
        var problem = new SmallProblem(2, Squares, (Sum, 2, 2), (twice, 4, 4), (Sum, 2, 2));
        AssertSolution(new NlpSolver(problem).Solve([5, -7]), 1, 1);
    }

    [Fact]
    public void InequalitiesWithoutAnInteriorAreSolved() =>
        AssertSolution(new NlpSolver(new SmallProblem(2, Squares, (Sum, 2, Infinity), (Sum, -Infinity, 2))).Solve([5, -7]), 1, 1);

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e12)]
    [InlineData(1e19)]
    [InlineData(1e300)]
    public void DistantBoundsDoNoHarm(double bound)
    {
        var problem =
            new SmallProblem(2, Squares, (Sum, 2, bound), (Sum, -bound, bound)) { Bounds = [(-bound, bound), (0, bound)] };
        var result = new NlpSolver(problem).Solve([5, 7]);
        AssertSolution(result, 1, 1);
        Assert.InRange(result.Iterations, 1, 20);
    }

    [Fact]
    public void StepsOutOfTheDomainAreShortened()
    {
        var solver = new NlpSolver(new SmallProblem(1, x => (x[0] - Math.Log(x[0]), [1 - (1 / x[0])], [1 / (x[0] * x[0])])));
        AssertSolution(solver.Solve([30]), 1);
        Assert.Equal(NlpStatus.Stalled, solver.Solve([-1]).Status);
    }

    [Fact]
    public void AnInfeasibleProblemIsReported()
    {
        var result = new NlpSolver(new SmallProblem(2, Sum, (Squares, -Infinity, 1), (Sum, 3, Infinity))).Solve([0.3, 0]);
        Assert.Equal(NlpStatus.LocallyInfeasible, result.Status);
        Assert.InRange(result.Violation, 0.5, 2);
    }

    [Fact]
    public void AnUnboundedProblemIsReported()
    {
        var problem = new SmallProblem(1, x => (-x[0] * x[0], [-2 * x[0]], [-2])) { Bounds = [(1, Infinity)] };
        Assert.Equal(NlpStatus.Diverged, new NlpSolver(problem).Solve([2]).Status);
    }

    [Fact]
    public void OneSolverServesOtherBoundsAndRemembersNothing()
    {
        var problem = new SmallProblem(2, Sum, (Squares, 25, 25));
        var solver = new NlpSolver(problem);
        var first = solver.Solve([1, -2]);
        problem.Bounds = [(3, 3), (0, 9)];
        AssertSolution(solver.Solve([1, 1]), 3, 4);
        problem.Bounds = [(3, 3), (4, 4)];
        AssertSolution(solver.Solve([1, 1]), 3, 4);
        problem.Bounds = [(3, 3), (1, 1)];
        Assert.Equal(NlpStatus.LocallyInfeasible, solver.Solve([1, 1]).Status);
        problem.Bounds = [];
        Assert.Equal(first.Point, solver.Solve([1, -2]).Point);
    }

    [Fact]
    public void LimitsEndTheSolveWithAResult()
    {
        var solver = new NlpSolver(new SmallProblem(2, Sum, (Squares, -Infinity, 1)));
        var limited = solver.Solve([0, 0], new NlpOptions { IterationLimit = 2 });
        Assert.Equal((NlpStatus.IterationLimit, 2, 0.0), (limited.Status, limited.Iterations, limited.Violation));
        Assert.Equal(NlpStatus.Cancelled, solver.Solve([0, 0], null, new CancellationToken(true)).Status);
    }

    [Fact]
    public void BadInputIsRefusedWithItsCause()
    {
        var solver = new NlpSolver(new SmallProblem(2, Sum));
        AssertRefused("1 values for 2", () => solver.Solve([0]));
        AssertRefused("variable 1", () => solver.Solve([0, double.NaN]));
        AssertRefused("Tolerance", () => solver.Solve([0, 0], new NlpOptions { Tolerance = 0 }));
        AssertRefused("constraint 0", () => new NlpSolver(new SmallProblem(2, Sum, (Sum, 2, 1))));
        AssertRefused("(0, 2)", () => new NlpSolver(new SmallProblem(2, Sum, (Sum, 0, 1)) { JacobianPattern = [(0, 2)] }));
    }

    private static void AssertRefused(string cause, Func<object> action) =>
        Assert.Contains(cause, Assert.ThrowsAny<ArgumentException>(action).Message, StringComparison.Ordinal);

    private static void AssertSolution(NlpResult result, params double[] point)
    {
        Assert.Equal(NlpStatus.Converged, result.Status);
        Assert.InRange(result.Violation, 0, 1e-8);
        AssertClose(point, result.Point);
    }

    private static void AssertClose(double[] expected, IReadOnlyList<double> actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-6);
}

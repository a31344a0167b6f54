using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Heuristics.Local;
using Cqcqp.NlpLocal;
using FsCheck;
using FsCheck.Fluent;

namespace Cqcqp.Tests.Core;

public class LocalSolverTests
{
    [Fact]
    public void DerivativesAgreeWithDifferences() => Prop.ForAll(Gen.Choose(0, 1_000_000).ToArbitrary(), seed =>
    {
        var random = new Random(seed);
        var program = new ModelProgram(RandomModel(random));
        int n = program.VariableCount;
        double[] x = Draw(random, n);
        double[] weights = Draw(random, program.ConstraintCount + 1);
        double[] entries = new double[program.HessianPattern.Count];
        program.EvaluateHessian(x, weights[0], weights.AsSpan(1), entries);
        double[,] hessian = new double[n, n];
        foreach (var (e, (row, column)) in program.HessianPattern.Index())
        {
            hessian[column, row] = hessian[row, column] += entries[e];
        }

        const double Step = 1e-6;
        double[] gradient = Lagrangian(program, x, weights).Gradient;
        for (int j = 0; j < n; j++)
        {
            var above = Lagrangian(program, [.. x[..j], x[j] + Step, .. x[(j + 1)..]], weights);
            var below = Lagrangian(program, [.. x[..j], x[j] - Step, .. x[(j + 1)..]], weights);
            Assert.Equal((above.Value - below.Value) / (2 * Step), gradient[j], 1e-6);
            for (int i = 0; i < n; i++)
            {
                Assert.Equal((above.Gradient[i] - below.Gradient[i]) / (2 * Step), hessian[i, j], 1e-5);
            }
        }
    }).Check(Config.QuickThrowOnFailure.WithQuietOnSuccess(true).WithMaxTest(40).WithReplay(3, 5));

    [Fact]
    public void ConvergedPointsPassTheCheckOfTheModel()
    {
        var models = Enumerable.Range(0, 40).Select(seed => RandomModel(new Random(seed)));
        var converged =
            models.Select(model => (Model: model, Result: Solve(model))).Where(pair => pair.Result.Converged).ToList();
        Assert.InRange(converged.Count, 36, 40);
        Assert.All(converged, pair => Assert.InRange(pair.Model.Check(pair.Result.Point).MaxViolation, 0, 1e-7));
    }

    [Fact]
    public void MultipliersAreTheObjectivesSensitivities()
    {
        // The optimum is 3 · 2 - |1 + 2i|², for the radius 2 and the value 1 + 2i.
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u");
        var v = builder.AddComplex("v", magnitude: (1, 9));
        builder.AddDisc("disc", u, 2);
        builder.AddEquality("value", v, new Complex(1, 2));
        builder.Maximize((3 * u.Imaginary) - v.AbsSquared());
        var result = AssertOptimum(builder, 1);
        Assert.Equal([3, new Complex(-2, -4)], result.Multipliers, (a, b) => (a - b).Magnitude < 1e-6);
    }

    [Fact]
    public void ArcsMayCrossTheNegativeAxis()
    {
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u", magnitude: (1, 1), phase: (3, 3.5));
        var v = builder.AddComplex("v", magnitude: (2, 2));
        builder.AddPhaseDifference("lead", v, u, (0.1, 0.2));
        builder.Minimize(v.Imaginary);
        AssertOptimum(builder, 2 * Math.Sin(3.7));
        AssertOptimum(builder, 2 * Math.Sin(3.7), Complex.FromPolarCoordinates(1, 3.1), Complex.FromPolarCoordinates(2, -3));
    }

    [Fact]
    public void OnePhaseIsFixedInEachPartThatCanTurn()
    {
        var builder = new ModelBuilder();
        Variable[] z = [.. Enumerable.Range(0, 5).Select(k => builder.AddComplex($"z{k}", magnitude: (k % 2, 1)))];
        builder.AddDisc("sum", z[2] + (2 * z[3]), 1.5);
        builder.Minimize((Complex.ImaginaryOne * z[0] * z[1].Conjugate()).Real + z[2].AbsSquared() + z[4].Imaginary);
        AssertOptimum(builder, -1 + 0.25 - 1);
        var program = new ModelProgram(builder.Build());
        program.Prepare([0.1, 1, 0.1, 1, 0.1], []);
        double[] lower = new double[10];
        double[] upper = new double[10];
        program.GetBounds(lower, upper, new double[program.ConstraintCount], new double[program.ConstraintCount]);
        Assert.Equal([1, 3], Enumerable.Range(0, 5).Where(k => lower[(2 * k) + 1] == upper[(2 * k) + 1]));
    }

    [Fact]
    public void BinariesAreRoundedWithoutBreakingTheirCount()
    {
        var builder = new ModelBuilder();
        Variable[] b = [.. Enumerable.Range(0, 3).Select(k => builder.AddBinary($"b{k}"))];
        builder.AddConstraint("one", Expression.Sum(b), (1, 1));
        builder.Minimize(Expression.Sum(b.Select((value, k) => (value - (0.3 + (0.02 * k))).AbsSquared())));
        AssertOptimum(builder, (0.3 * 0.3) + (0.32 * 0.32) + (0.66 * 0.66));
        AssertOptimum(builder, (0.7 * 0.7) + (0.32 * 0.32) + (0.34 * 0.34), 0.6, 0.2, double.NaN);
    }

    [Fact]
    public void AModelWithoutVariablesIsSolved()
    {
        var builder = new ModelBuilder();
        builder.Minimize(4.0);
        AssertOptimum(builder, 4);
    }

    [Fact]
    public void IterationsAllocateNothing()
    {
        var program = new ModelProgram(RandomModel(new Random(1)));
        double[] start = program.Prepare(program.Guess(0), []);
        var solver = new NlpSolver(program);
        Assert.InRange(solver.Solve(start).Iterations, 6, 999);
        Assert.Equal(Allocated(new NlpOptions { IterationLimit = 1 }), Allocated(new NlpOptions()));

        long Allocated(NlpOptions options)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            solver.Solve(start, options);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private static LocalResult Solve(Model model, params Complex[] start) => new LocalSolver(model).Solve(start, new(), default);

    private static LocalResult AssertOptimum(ModelBuilder builder, double objective, params Complex[] start)
    {
        var model = builder.Build();
        var result = Solve(model, start);
        Assert.True(result.Converged);
        Assert.InRange(model.Check(result.Point).MaxViolation, 0, 1e-8);
        Assert.Equal(objective, model.Check(result.Point).Objective, 1e-6);
        return result;
    }

    private static double[] Draw(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];

    private static (double Value, double[] Gradient) Lagrangian(ModelProgram program, double[] x, double[] weights)
    {
        double[] values = new double[weights.Length];
        double[] gradient = new double[x.Length];
        double[] jacobian = new double[program.JacobianPattern.Count];
        values[0] = program.Evaluate(x, values.AsSpan(1));
        program.EvaluateDerivatives(x, gradient, jacobian);
        gradient = Array.ConvertAll(gradient, slope => weights[0] * slope);
        foreach (var (e, (row, column)) in program.JacobianPattern.Index())
        {
            gradient[column] += weights[row + 1] * jacobian[e];
        }

        return (values.Zip(weights, (value, weight) => value * weight).Sum(), gradient);
    }

    // Every kind of variable and constraint, and feasible where all variables are 1.
    private static Model RandomModel(Random random)
    {
        var builder = new ModelBuilder();
        Variable[] variables =
        [
            builder.AddReal("real", (-2, 2)),
            builder.AddComplex("box", real: (-2, 2), imaginary: (-1, 1), magnitude: (0, 2)),
            builder.AddComplex("disc", magnitude: (0, 2)),
            builder.AddComplex("ring", real: (-1, 1.5), magnitude: (0.5, 2)),
            builder.AddComplex("sector", magnitude: (0, 2), phase: (-1, 2)),
        ];
        builder.AddPhaseDifference("difference", variables[3], variables[4], (-1, 1));
        builder.AddEquality("value", Polynomial(), 0);
        builder.AddBox("box", Polynomial(), (-1, 1), Interval.AtMost(1));
        builder.AddDisc("disc", Polynomial(), 1);
        builder.AddConstraint("range", Polynomial().Real, Interval.AtLeast(-1));
        builder.Minimize(Polynomial().Imaginary);
        return builder.Build();

        Expression Factor() => random.Next(5) switch
        {
            0 => 1.0,
            1 or 2 => variables[random.Next(5)].Conjugate(),
            _ => variables[random.Next(5)],
        };

        Expression Polynomial() => Expression.Sum(Enumerable.Range(0, 8).Select(
            _ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * ((Factor() * Factor()) - 1)));
    }
}

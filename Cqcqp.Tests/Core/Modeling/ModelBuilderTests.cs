using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Tests.Formats;

namespace Cqcqp.Tests.Core.Modeling;

public sealed class ModelBuilderTests
{
    [Fact]
    public void ExpressionsAgreeWithComplexArithmetic()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            var builder = new ModelBuilder();
            var (s, u, t, v) = (builder.AddReal("s"), builder.AddComplex("u"), builder.AddReal("t"), builder.AddComplex("v"));
            Complex[] x = [.. new[] { s, u, t, v }.Select(variable => RandomModels.Value(random, variable))];
            var (a, b) = (RandomModels.Number(random), RandomModels.Number(random));
            var expression = (((a * u) + t - v.Conjugate() + 2) * ((b * v) - s + u.Conjugate() + u.Imaginary) / a)
                - (v - b).AbsSquared();
            var expected = (((a * x[1]) + x[2] - Complex.Conjugate(x[3]) + 2)
                * ((b * x[3]) - x[0] + Complex.Conjugate(x[1]) + x[1].Imaginary) / a) - Math.Pow((x[3] - b).Magnitude, 2);
            builder.Maximize(expression.Real);
            builder.AddConstraint("c", expression.Imaginary, Interval.All);
            var model = builder.Build();
            Assert.Equal(0, (expression.Evaluate(x) - expected).Magnitude, 1e-10);
            Assert.Equal(expected.Real, model.ObjectiveAt(x), 1e-10);
            Assert.Equal(-expected.Real, model.Cost.Evaluate(x), 1e-10);
            Assert.Equal(expected.Imaginary, model.RowAt(0, x), 1e-10);
        }
    }

    [Fact]
    public void ATermAndItsConjugateShareOneEntry()
    {
        var builder = new ModelBuilder();
        var (u, v) = (builder.AddComplex("u"), builder.AddComplex("v"));
        builder.Minimize((u + (Complex.ImaginaryOne * v)).AbsSquared() + (u * v).Real + u.Imaginary);
        var objective = builder.Build().Objective;
        Assert.Equal([new(0, 0, 1), new(0, 1, new(0, 2)), new(1, 1, 1)], objective.Hermitian);
        Assert.Equal([new(0, 1, 1)], objective.Bilinear);
        Assert.Equal([new(0, new(0, -1))], objective.Linear);
    }

    [Fact]
    public void LongSumsAndRecurrencesStayCheap()
    {
        var x = new ModelBuilder().AddReal("x");
        Expression doubled = x;
        for (int step = 0; step < 100; step++)
        {
            doubled += doubled;
        }

        Assert.Equal(Math.Pow(2, 100), doubled.Evaluate([1]));
        Assert.Equal(200_000, Expression.Sum(Enumerable.Repeat(x, 200_000)).Evaluate([1]));
    }

    [Theory]
    [InlineData(1, 3.1, 0, null)]
    [InlineData(1, -3.1, 0, null)]
    [InlineData(2, 2.9, 0.2, "z")]
    [InlineData(0.25, 3.1, 0.25, "z")]
    [InlineData(double.NaN, 0, double.PositiveInfinity, "z")]
    public void SectorsMayCrossTheNegativeAxis(double magnitude, double phase, double violation, string? worst)
    {
        var builder = new ModelBuilder();
        builder.AddComplex("z", magnitude: (0.5, 2.5), phase: (3, 3.5));
        var check = builder.Build().Check([Complex.FromPolarCoordinates(magnitude, phase)]);
        Assert.Equal(violation, check.MaxViolation, 1e-12);
        Assert.Equal(worst, check.WorstName);
    }

    [Fact]
    public void ArcsIntersectInAnyTurn()
    {
        var overlap = Arcs.Intersect((3, 4), (-3, 0));
        Assert.Equal(Math.Tau - 3, overlap.Lower, 1e-12);
        Assert.Equal(4, overlap.Upper);
        Assert.True(Arcs.Intersect((3, 4), (-1, 1)).IsEmpty);
        Assert.Equal((-3, 3), Arcs.Intersect((-3, 3), (2, 4.5)));
    }

    [Fact]
    public void ErrorsNameWhatIsAtFaultAndChangeNothing()
    {
        var builder = new ModelBuilder();
        var (t, z) = (builder.AddReal("t"), builder.AddComplex("z"));
        var foreign = new ModelBuilder().AddComplex("foreign");
        AssertRefused("'t' is defined twice", () => builder.AddBinary("t"));
        AssertRefused("'a' has the range [2, 1]", () => builder.AddReal("a", (2, 1)));
        AssertRefused("'a' has the phase range", () => builder.AddComplex("a", phase: (0, double.NaN)));
        AssertRefused("'a' has the magnitude range", () => builder.AddComplex("a", magnitude: (-2, -1)));
        AssertRefused("'a' needs a name and a length", () => builder.AddRealVector("a", -1));
        AssertRefused("'c' is not real-valued", () => builder.AddConstraint("c", z, (0, 1)));
        AssertRefused("'c' has a coefficient", () => builder.AddConstraint("c", t / 0, (0, 1)));
        AssertRefused("'c' uses a variable of another model", () => builder.AddDisc("c", foreign, 1));
        AssertRefused("'c' needs two different complex", () => builder.AddPhaseDifference("c", z, t, (0, 1)));
        AssertRefused("objective is not real-valued", () => builder.Minimize(z * z));
        AssertRefused("degree above two", () => builder.Minimize(t * t * t));
        AssertRefused("two different models", () => builder.Minimize(t + foreign));
        AssertRefused("has 1 values", () => builder.Build().Check([0]));
        AssertRefused("has 1 values", () => z.Evaluate([0]));
        Assert.Equal("t z", builder.Build().Names());
        Assert.Empty(builder.Build().Constraints);

        static void AssertRefused(string cause, Action action) =>
            Assert.Contains(cause, Assert.Throws<ModelException>(action).Message);
    }
}

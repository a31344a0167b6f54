using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

public sealed class LpWriterTests
{
    [Fact]
    public void ARealModelIsWrittenPlainly()
    {
        var builder = new ModelBuilder("plain");
        var x = builder.AddReal("x[1]", (-1, 2));
        var y = builder.AddReal("y");
        var on = builder.AddBinary("on");
        builder.Maximize((3 * x * x) - (x * y) + on + 5);
        builder.AddConstraint("obj", (x * y) + 1, (2, 4));
        builder.AddConstraint("free row", 0, Interval.All);
        const string expected = """
            \ Model 'plain'
            Maximize
             obj: + 0 x(1) + 0 y + 1 on + [ + 6 x(1)^2 - 2 x(1) * y ] / 2 + 5
            Subject To
             obj_lower: + [ + 1 x(1) * y ] >= 1
             obj_upper: + [ + 1 x(1) * y ] <= 3
             free_row: 0 x(1) >= -1e+30
            Bounds
             -1 <= x(1) <= 2
             y free
             0 <= on <= 1
            Binaries
             on
            End

            """;
        Assert.Equal(expected, Reader.Write(builder.Build(), ModelFormat.Lp));
    }

    [Fact]
    public void NamesAreMadeSafeAndStayDistinct()
    {
        var builder = new ModelBuilder();
        Array.ForEach(["a b", "a-b", "a_b", "2x", "End", "inflow", "é", new string('n', 300)], name => builder.AddBinary(name));
        builder.AddComplex("z");
        builder.AddReal("z_re");
        Assert.Equal(
            $"a_b_2 a_b_3 a_b _2x _End _inflow é {new string('n', 230)} z_re_4 z_im z_re",
            Reader.RoundTrip(builder.Build(), ModelFormat.Lp).Names());
    }

    [Fact]
    public void ModelsWithoutVariablesOrObjectiveAreWritten()
    {
        var builder = new ModelBuilder();
        builder.AddConstraint("never", 1, Interval.AtLeast(3));
        Assert.Equal(2, Reader.RoundTrip(builder.Build(), ModelFormat.Lp).Check([]).MaxViolation);
    }

    [Theory]
    [InlineData("box")]
    [InlineData("magnitude")]
    [InlineData("phase")]
    [InlineData("range")]
    [InlineData("complex box")]
    [InlineData("disc")]
    [InlineData("difference")]
    public void TheSplitModelHasTheSamePointsAndObjective(string feature)
    {
        var random = new Random(11);
        var verdicts = new HashSet<bool>();
        for (int trial = 0; trial < 25; trial++)
        {
            var model = Build(feature, random);
            var split = Reader.RoundTrip(model, ModelFormat.Lp);
            for (int sample = 0; sample < 40; sample++)
            {
                Complex[] point = [RandomModels.Number(random), RandomModels.Number(random)];
                bool isFeasible = model.Check(point).MaxViolation == 0;
                var checks = Extensions(model, split, point).Select(split.Check).ToList();
                Assert.Equal(isFeasible, checks.Exists(check => check.MaxViolation < 1e-10));
                Assert.Equal(model.ObjectiveAt(point), checks[0].Objective, 1e-10);
                verdicts.Add(isFeasible);
            }
        }

        Assert.Equal(2, verdicts.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Math.PI)]
    public void ASectorOfWidthZeroOrPiExcludesTheOtherSide(double width)
    {
        var builder = new ModelBuilder();
        builder.AddComplex("z", phase: (Math.PI / 2, (Math.PI / 2) + width));
        var split = Reader.RoundTrip(builder.Build(), ModelFormat.Lp);
        Assert.Equal(0, split.Check([0, 1]).MaxViolation);
        Assert.Equal(width == 0 ? 1 : 0, split.Check([0, -1]).MaxViolation);
        Assert.Equal(1, split.Check([1, 0]).MaxViolation);
    }

    private static Model Build(string feature, Random random)
    {
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u");
        var v = feature switch
        {
            "box" => builder.AddComplex("v", RandomModels.Range(random), RandomModels.Range(random)),
            "magnitude" => builder.AddComplex("v", magnitude: (random.Next(2), 1 + random.NextDouble())),
            "phase" => builder.AddComplex("v", phase: RandomModels.Arc(random)),
            _ => builder.AddComplex("v"),
        };
        var function = RandomModels.Polynomial(random, u, v);
        builder.Minimize(function.Imaginary);
        Action add = feature switch
        {
            "range" => () => builder.AddConstraint("c", function.Real, RandomModels.Range(random)),
            "complex box" => () => builder.AddBox("c", function, RandomModels.Range(random), RandomModels.Range(random)),
            "disc" => () => builder.AddDisc("c", function, 10),
            "difference" => () => builder.AddPhaseDifference("c", u, v, RandomModels.Arc(random)),
            _ => null,
        };
        add?.Invoke();
        return builder.Build();
    }

    /// <summary>The point with its auxiliary variables. Equations fix all but a weight, which is best at an end.</summary>
    private static IEnumerable<Complex[]> Extensions(Model model, Model split, Complex[] point)
    {
        var value = model.Constraints is [DiscConstraint disc]
            ? disc.Function.Evaluate(point)
            : point[0] * Complex.Conjugate(point[1]);
        return Enumerable.Range(0, 2).Select(weight => split.Variables.Select(variable => (Complex)(variable.Name switch
        {
            "u_re" or "v_re" => point[variable.Index / 2].Real,
            "u_im" or "v_im" => point[variable.Index / 2].Imaginary,
            "c_re" => value.Real,
            "c_im" => value.Imaginary,
            _ => weight,
        })).ToArray());
    }
}

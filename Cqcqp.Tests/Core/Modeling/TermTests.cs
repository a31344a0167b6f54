using System.Numerics;

namespace Cqcqp.Tests.Core.Modeling;

public sealed class TermTests
{
    [Fact]
    public void ASumOfTermsIsTheExpressionThatHadThem()
    {
        var builder = new ModelBuilder();
        var x = builder.AddReal("x");
        var z = builder.AddComplex("z");
        var expression = new Complex(1, 2) + (3 * x * z.Conjugate()) + (Complex.ImaginaryOne * z * z) - x;
        Complex[] point = [2, new(1, -3)];
        Assert.Equal(expression.Evaluate(point), builder.Sum(expression.GetTerms()).Evaluate(point));
        Assert.Equal(expression.Evaluate(point).Real, builder.RealPartOf(expression.GetTerms()).Evaluate(point));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(double.MaxValue)]
    [InlineData(double.Epsilon)]
    public void RealTermsComeBackExactly(double size)
    {
        var builder = new ModelBuilder();
        builder.AddReal("x");
        builder.AddComplexVector("z", 2);
        ExpressionTerm[] terms =
        [
            new(size, []),
            new(size, [new(0, false)]),
            new(new(size, -size), [new(1, false)]),
            new(new(-size, size), [new(1, true), new(2, false)]),
            new(new(size, size), [new(1, false), new(2, false)]),
        ];
        builder.Maximize(builder.RealPartOf(terms.Reverse()));
        var model = builder.Build();
        builder.Minimize(model.GetObjective());
        foreach (var copy in (Model[])[model, builder.Build()])
        {
            var found = copy.GetRealTerms(copy.GetObjective());
            Assert.Equal(terms.Select(term => term.Coefficient), found.Select(term => term.Coefficient));
            Assert.Equal(terms.SelectMany(term => term.Factors), found.SelectMany(term => term.Factors));
        }
    }

    [Fact]
    public void ATermAndItsConjugateAreOneRealTerm()
    {
        var builder = new ModelBuilder();
        var z = builder.AddComplex("z");
        var term = Assert.Single(builder.Build().GetRealTerms(z + (new Complex(2, 3) * z.Conjugate())));
        Assert.Equal(new Complex(3, -3), term.Coefficient);
        Assert.Equal([new TermFactor(0, false)], term.Factors);
    }

    [Theory]
    [InlineData("variable 1", 1)]
    [InlineData("variable -1", -1)]
    [InlineData("more than two factors", 0, 0, 0)]
    public void ATermOutsideTheModelIsRefused(string says, params int[] indices)
    {
        var builder = new ModelBuilder();
        builder.AddReal("x");
        ExpressionTerm[] terms = [new(1, [.. indices.Select(index => new TermFactor(index, false))])];
        Assert.Contains(says, Assert.Throws<ModelException>(() => builder.Sum(terms)).Message);
        Assert.Contains(says, Assert.Throws<ModelException>(() => builder.RealPartOf(terms)).Message);
    }

    [Fact]
    public void TermsBelongToTheirBuilder()
    {
        var builder = new ModelBuilder();
        var function = builder.RealPartOf(builder.AddReal("x").GetTerms());
        Assert.Throws<ModelException>(() => new ModelBuilder().Minimize(function));
        Assert.Throws<ModelException>(() => new ModelBuilder().Build().GetRealTerms(function));
    }

    [Fact]
    public void BinaryChoicesKeepTheOptimumAndTheNames()
    {
        var builder = new ModelBuilder();
        var z = builder.AddDiscrete("z", [new(1, 0), new(0, 2), new(-1, -1)]);
        var x = builder.AddReal("z_pick1", (0, 1));
        builder.AddConstraint("z_value", x, (0, 0.5));
        builder.Maximize(z.Real + z.Imaginary + x);
        var model = builder.Build().WithBinaryChoices();
        Assert.Equal(["z", "z_pick1", "z_pick1_", "z_pick2", "z_pick3"], model.Variables.Select(variable => variable.Name));
        Assert.Equal(["z_value", "z_picks3", "z_value_"], model.GetConstraints().Select(constraint => constraint.Name));
        Assert.All(model.Variables, variable => Assert.Null(variable.Values));
        Assert.Equal(2.5, Solver.Solve(model, new SolveOptions { Threads = 1 }).Objective!.Value, 1e-3);
    }
}

using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Tests.Core.Presolve;

public sealed class RedundantRowsTests
{
    private readonly ModelBuilder _builder = new();
    private readonly Variable _x;
    private readonly Variable _y;

    public RedundantRowsTests() => (_x, _y) = (_builder.AddReal("x"), _builder.AddReal("y", (0, 1)));

    [Fact]
    public void ARowOnOneVariableBecomesItsBounds()
    {
        _builder.AddConstraint("both", 1 - (3 * _x), (0, 7));
        _builder.AddConstraint("constant", 2, (1, 2));
        var model = Simplify();
        Assert.Empty(model.Constraints);
        Assert.Equal(-2, model.Variables[0].RealRange.Lower);

        // The double nearest to a third lies below it.
        Assert.InRange(model.Variables[0].RealRange.Upper, Math.BitIncrement(1.0 / 3), (1.0 / 3) + 1e-15);
    }

    [Fact]
    public void ARowThatContradictsABoundStays()
    {
        _builder.AddConstraint("beyond", _y, Interval.AtLeast(2));
        Assert.Single(Simplify().Constraints);
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(_builder.Build()).Status);
    }

    [Fact]
    public void MultiplesOfARowAreMerged()
    {
        var function = (0.3 * _x * _y) - (0.7 * _y);
        _builder.AddConstraint("upper", function, Interval.AtMost(5));
        _builder.AddConstraint("lower", 2 - (4 * function), Interval.AtMost(10));
        Assert.Equal(new(-2, 5), Assert.IsType<RangeConstraint>(Assert.Single(Simplify().Constraints)).Range);
    }

    [Fact]
    public void RowsThatAreMultiplesOnlyToRoundingStayApart()
    {
        _builder.AddConstraint("first", _x + (0.1 * _y), Interval.AtMost(5));
        _builder.AddConstraint("second", (5 * _x) + (0.5 * _y), Interval.AtLeast(0));
        Assert.Equal(2, Simplify().Constraints.Length);
    }

    private Model Simplify() => Presolver.Simplify(_builder.Build(), new(), CancellationToken.None).Model;
}

using Cqcqp.Conic;
using Cqcqp.Core.Real;
using Cqcqp.Core.Search;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Real;

/// <summary>Models in x, y and z, all without bounds, whose answers are worked out on paper.</summary>
public sealed class MissingBoundsTests
{
    private readonly ModelBuilder _builder = new();
    private readonly Variable _x;
    private readonly Variable _y;
    private readonly Variable _z;
    private int _rows;

    public MissingBoundsTests() => (_x, _y, _z) = (_builder.AddReal("x"), _builder.AddReal("y"), _builder.AddReal("z"));

    [Fact]
    public void AStrictlyConvexCostNeedsNoBounds() =>
        AssertOptimum(5, Square(_x + _y - 3000) + Square(_x - (2 * _y)) + Square(_z + _x) + 5);

    [Fact]
    public void ACostThatIsFlatAlongALineHasABound()
    {
        AtMost(_x - _y, 1);
        AssertOptimum(4, Square(_x - _y - 3));
    }

    /// <summary>The cheapest path from 0 to 60 takes equal steps. Moving it as a whole costs nothing.</summary>
    [Theory]
    [InlineData(1e3)]
    [InlineData(1e6)]
    [InlineData(1e12)]
    [InlineData(double.PositiveInfinity)]
    public void LooseBoundsDoNotDrownASingularConvexCost(double limit)
    {
        var path = _builder.AddRealVector("p", 61, (-limit, limit));
        AtMost(path[0] - path[60], -60);
        AssertOptimum(60, Expression.Sum(Enumerable.Range(0, 60).Select(k => Square(path[k + 1] - path[k]))));
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e12)]
    public void LooseBoundsDoNotDrownANonconvexModel(double limit)
    {
        var wide = _builder.AddRealVector("w", 3, (-limit, limit));
        AtMost(Square(wide[0] - wide[1]) + Square(wide[1]), 1);
        AtMost((wide[0] * wide[1]) - wide[2], 0);
        AssertOptimum((1 - Math.Sqrt(2)) / 2, wide[2]);
    }

    [Fact]
    public void ALinearProgramWithFreeVariablesIsSolved()
    {
        AtMost(_x + _y + _z, 3);
        AtMost(_x - _y - _z, 1);
        AssertOptimum(-2, -_x);
    }

    [Fact]
    public void ASecondOrderConeStaysConvex()
    {
        var radius = _builder.AddReal("r", Interval.AtLeast(0));
        AtMost(Square(_x - 3) + Square(_y - 4) - Square(radius), 0);
        AtMost(Square(_x) + Square(_y), 1);
        Assert.DoesNotContain(true, Presolve().IsLifted);
        Assert.Equal(1, AssertOptimum(4, radius).Nodes);
    }

    [Fact]
    public void ARotatedConeStaysConvex()
    {
        var u = _builder.AddReal("u", Interval.AtLeast(0));
        var v = _builder.AddReal("v", Interval.AtMost(0));
        AtMost(Square(_x) + 9 + (u * v), 0);
        Assert.DoesNotContain(true, Presolve().IsLifted);
        AssertOptimum(12, u - (4 * v));
    }

    [Fact]
    public void BothNappesOfAConeAreSearched()
    {
        var radius = _builder.AddReal("r", (-3, 2));
        AtMost(Square(_x) - Square(radius), 0);
        AssertOptimum(-3, _x);
    }

    [Fact]
    public void BoundsFollowFromSeveralRowsTogether()
    {
        AtMost(_x + _y, 2);
        AtMost(_x - _y, 2);
        AtMost(_y - _x, 2);
        AtMost(-_x - _y, 2);
        AssertOptimum(-1, _x * _y);
    }

    [Fact]
    public void BoundsFollowFromAnEllipse()
    {
        _builder.AddConstraint("ellipse", Square(_x) + (1.9 * _x * _y) + Square(_y), (1, 1));
        AssertOptimum(-10, _x * _y);
    }

    [Fact]
    public void ABoundFollowsFromTheBestPoint()
    {
        // Any share p goes with a flow of zero, but only a bounded one with a profit.
        var share = _builder.AddReal("p", Interval.AtLeast(0));
        var flow = _builder.AddReal("f", (0, 4));
        var load = _builder.AddReal("l", (0, 6));
        _builder.AddConstraint("blend", (share * flow) - load, (0, 0));
        AssertOptimum(-10, -load - flow);
    }

    [Fact]
    public void ANamedRelaxationNamesTheBoundThatItLacks()
    {
        AtMost(-_y, 0);
        _builder.AddConstraint("inverse", _builder.AddReal("w", (0, 1)) * _y, (1, 1));
        _builder.Minimize(Square(_x));
        var options = new SolveOptions { Relaxation = RelaxationKind.Rlt };
        var error = Assert.Throws<ModelException>(() => Solver.Solve(_builder.Build(), options));
        Assert.StartsWith(
            "Variable 'y' is in a nonconvex term and needs an upper bound", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ARayThatNoDoubleHoldsIsFound()
    {
        _builder.AddConstraint("first", (0.1 * _x) - (0.3 * _y), (1, 1));
        _builder.AddConstraint("second", (0.7 * _y) - (1.1 * _z), (2, 2));
        Assert.Equal(SolveStatus.Unbounded, Minimize(-_z).Status);
    }

    [Fact]
    public void NegativeCurvatureIsUnbounded()
    {
        AtMost(_x - (2 * _y), 1);
        AtMost(_y - (2 * _x), 1);
        Assert.Equal(SolveStatus.Unbounded, Minimize(-_x * _y).Status);
    }

    [Fact]
    public void ARayInsideAParabolaIsUnbounded()
    {
        AtMost(Square(_x) - _y, 0);
        Assert.Equal(SolveStatus.Unbounded, Minimize(_x - _y).Status);
    }

    [Fact]
    public void AStartForARayIgnoresTheCost()
    {
        _builder.AddConstraint("line", (0.1 * _x) - (0.3 * _y), (1, 1));
        _builder.Minimize(-_x);
        var model = _builder.Build();
        Assert.InRange(model.Check(ImprovingRay.GuessStart(model, CancellationToken.None)).MaxViolation, 0, 1e-6);
    }

    [Fact]
    public void ASlopeFromAToleratedViolationIsNoRay()
    {
        AtMost(-_x, 0);
        AtMost(-_y, 0);
        _builder.Minimize(_x * _y);
        Assert.False(ImprovingRay.Exists(_builder.Build(), [-1e-8, 1, 0], CancellationToken.None));
    }

    [Fact]
    public void ANarrowWedgeIsNoRay()
    {
        AtMost(_x - _y, 0);
        AtMost(((1 + 1e-12) * _y) - _x, 1);
        _builder.Minimize(-_x);
        Assert.False(ImprovingRay.Exists(_builder.Build(), [0, 0, 0], CancellationToken.None));
    }

    [Fact]
    public void ContradictoryRowsAreInfeasible()
    {
        AtMost(_x + _y + _z, 1);
        AtMost(-_x - _y - _z, -2);
        Assert.Equal(SolveStatus.Infeasible, Minimize(_x).Status);
    }

    /// <summary>Along the wedge the cost falls by 1e-12 a unit, down to −1 at its tip.</summary>
    [Fact]
    public void ATinySlopeIsFollowedToItsEnd()
    {
        double slope = Math.ScaleB(1, -40);
        AtMost(_x - _y, 0);
        AtMost(((1 + slope) * _y) - _x, 1);
        var result = Minimize(((1 - slope) * _y) - _x);
        Assert.True(result.Status is SolveStatus.Stalled or SolveStatus.Optimal);
        Assert.False(result.Bound > -1 + 1e-9);
    }

    /// <summary>The rows meet where x = y = 2⁴⁰.</summary>
    [Fact]
    public void AFarFeasibleRegionIsNotInfeasible()
    {
        AtMost(_y - _x, 0);
        AtMost(_x - ((1 + Math.ScaleB(1, -40)) * _y), -1);
        Assert.NotEqual(SolveStatus.Infeasible, Minimize(Square(_z)).Status);
    }

    /// <summary>Where x = y the cost is −2⁻⁴⁴·x², which is more than rounding, and the rows let x reach 2⁴⁰.</summary>
    [Fact]
    public void ACostThatIsNearlyConvexIsNotTrustedFarOut()
    {
        AtMost(_x + _y, Math.ScaleB(1, 41));
        AtMost(-_x - _y, 0);
        var result = Minimize(Square(_x - _y) - (Math.ScaleB(1, -44) * Square(_y)) + 1);
        Assert.False(result.Bound > -1e9);
    }

    [Fact]
    public void ASingularCostIsFactoredExactly()
    {
        _builder.AddConstraint("plane", _x + _y + _z, (1, 1));
        AssertOptimum(2, Square((3 * _x) - _y) + Square(_y - (7 * _z) - 1) + 2);
    }

    /// <summary>The tip of the wedge |x − y| ≤ 1 − slope·(x + y), x + y ≥ −1 is at x = y = 1 / (2·slope).</summary>
    [Theory]
    [InlineData(0.5, 1e3)]
    [InlineData(1e-4, 1e10)]
    [InlineData(0, double.PositiveInfinity)]
    public void AnExtentReachesTheTipOfAWedge(double slope, double most)
    {
        (ConicTerm[][], double) Row(double first, double second) => ([[new(0, first), new(1, second)]], 1);
        double extent = OpenExtent.Of(
            [Row(1 - slope, -1 - slope), Row(-1 - slope, 1 - slope), Row(1, 1)], 2, problem => new ConicSolver().Solve(problem));
        Assert.InRange(extent, 1 / (2 * slope), most);
    }

    [Fact]
    public void ContradictoryRowsBesideARayAreInfeasible()
    {
        var parts = _builder.AddRealVector("p", 3, Interval.AtLeast(0));
        var form = (0.1 * parts[0]) - (0.3 * parts[1]) + (0.7 * parts[2]);
        AtMost(form, 1);
        AtMost(-form, -2);
        Assert.Equal(SolveStatus.Infeasible, Minimize(parts[0] + parts[1] + parts[2]).Status);
    }

    [Fact]
    public void ResidualsAsVariablesMakeASingularCostExact()
    {
        _builder.AddConstraint("residual", (0.1 * _x) - (0.3 * _y) - _z, (1, 1));
        AtMost((0.1 * _x) - (0.3 * _y), -1);
        AssertOptimum(4, Square(_z));
    }

    [Fact]
    public void ASplitVariableAndASlackDoNotCostTheBound()
    {
        var parts = _builder.AddRealVector("p", 3, Interval.AtLeast(0));
        var split = parts[0] - parts[1];
        AtMost((0.3 * _x) + (0.7 * split), 1);
        AtMost((0.3 * _x) - (0.7 * split), 2);
        AtMost(_x + _y - parts[2], 0);
        AssertOptimum(-5, -_x);
    }

    [Fact]
    public void ACostThatFallsAlongACurveHasNoBound()
    {
        AtMost(Square(_x) - _y, 0);
        var result = Minimize(-_x);
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.False(result.Bound > double.NegativeInfinity);
    }

    [Fact]
    public void ADiscWithEveryVariableFixedIsChecked()
    {
        var choice = _builder.AddBinary("b");
        _builder.AddDisc("disc", new System.Numerics.Complex(0.3, 0.3) * choice, 0.35);
        AssertOptimum(1, 1 - choice - Square(choice));
    }

    /// <summary>No single row of |x| + |y| ≤ 1 bounds x or y.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ASlowInferenceGoesOnOnlyWhileTheCostHasNoBound(bool costIsBounded)
    {
        AddDiamond(_x, _y);
        AtMost((_x * _y) - _z, 0);
        AtMost(costIsBounded ? -_z : _z, 5);
        _builder.Minimize(_z);
        var presolved = MissingBounds.Presolve(
            _builder.Build(), new(), double.PositiveInfinity, isPlain: false, patience: -1, CancellationToken.None, out _);
        Assert.Equal(costIsBounded, presolved.OpenVariables.Any());
    }

    [Fact]
    public void ATreeThatWasSavedAfterAWholeInferenceGoesOn()
    {
        var cost = _builder.AddReal("cost", (-500, 500));
        Expression Product(int k)
        {
            var (x, y) = (_builder.AddReal($"x{k}"), _builder.AddReal($"y{k}"));
            AddDiamond(x, y);
            return x * y;
        }

        AtMost(Expression.Sum([.. Enumerable.Range(0, 220).Select(Product)]) - cost, 0);
        _builder.Minimize(cost);
        using var run = new Cqcqp.Core.Search.Run(_builder.Build(), new() { Threads = 1 }, null, CancellationToken.None);
        ulong saved = Fingerprint.OfLayout(Formulations.CreateUnlessStopped(run, 0), run.Options);
        Assert.False(Checkpoint.Fits(saved, Formulations.ForSearch(run, 0, null), run.Options));
        Assert.True(Checkpoint.Fits(saved, Formulations.ForSearch(run, 0, saved), run.Options));
    }

    private static Expression Square(Expression value) => value * value;

    private void AtMost(Expression function, double limit) =>
        _builder.AddConstraint($"row{_rows++}", function, Interval.AtMost(limit));

    private void AddDiamond(Variable x, Variable y) =>
        Array.ForEach<Expression>([x + y, x - y, y - x, -x - y], side => AtMost(side, 1));

    private SplitModel Presolve() => new(RealSplit.Of(_builder.Build()), double.PositiveInfinity, isPlain: false);

    private SolveResult Minimize(Expression cost)
    {
        _builder.Minimize(cost);
        return Audited.Solve(_builder.Build(), new SolveOptions { Threads = 1, NodeLimit = 500 });
    }

    private SolveResult AssertOptimum(double expected, Expression cost)
    {
        var result = Minimize(cost);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(expected, result.Objective!.Value, 1.1e-4 * Math.Abs(expected));
        Assert.InRange(result.UnclippedBound!.Value, expected - (2e-4 * Math.Abs(expected)), expected + 1e-9);
        return result;
    }
}

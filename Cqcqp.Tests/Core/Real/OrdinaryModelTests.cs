using System.Numerics;
using Cqcqp.Core.Real;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Real;

/// <summary>Everyday models whose answers are worked out on paper. The variables x, y and z have no bounds.</summary>
public sealed class OrdinaryModelTests
{
    private readonly ModelBuilder _builder = new();
    private readonly Variable _x;
    private readonly Variable _y;
    private readonly Variable _z;
    private int _rows;

    public OrdinaryModelTests() => (_x, _y, _z) = (_builder.AddReal("x"), _builder.AddReal("y"), _builder.AddReal("z"));

    [Theory]
    [InlineData(1e7)]
    [InlineData(1e11)]
    public void ABigMDoesNotLeakThroughABinaryThatIsNearlyZero(double big)
    {
        var isOpen = _builder.AddBinary("open");
        Row(_x - (big * isOpen), Interval.AtMost(0));
        Row(_x + _y, Interval.AtLeast(3));
        Row(_y, (0, 1));
        var result = AssertOptimum(44, (2 * _x) + (40 * isOpen));
        Assert.Equal(Complex.One, result.Point![isOpen.Index]);
        var leaking = _builder.Build().Check([2, 1, 0, 2 / big]);
        Assert.Equal((2, "row0"), (leaking.MaxViolation, leaking.WorstName));
    }

    [Fact]
    public void WhatRoundingLeavesOfAZeroSwitchesNothingOn()
    {
        var isOpen = _builder.AddBinary("open");
        Row(_builder.AddReal("dust", Interval.Exactly(1e-17)) - isOpen, Interval.AtMost(0));
        Row(_x + isOpen, (0, 1));
        _builder.Minimize(-_x);
        var result = Solver.Solve(_builder.Build(), new() { Start = [0, 0, 0, 1, 1e-17] });
        Assert.Equal(-1, result.Objective!.Value, 1e-4);
    }

    [Fact]
    public void OptimaAlongARayAreProven()
    {
        Row((3 * _x) + (7 * _y), Interval.AtLeast(10));
        Row(_x - _y + _z, Interval.AtMost(0));
        Row(_x - _z, Interval.AtMost(-1));
        AssertOptimum(50, (15 * _x) + (35 * _y));
    }

    /// <summary>The first three rows sum to 0 ≤ −0.01, and the cost falls steeply along w.</summary>
    [Fact]
    public void ARayDoesNotHideAContradiction()
    {
        var w = _builder.AddReal("w");
        Row(_x - _y, Interval.AtMost(1));
        Row(_y - _z, Interval.AtMost(1));
        Row(_z - _x, Interval.AtMost(-2.01));
        Row(w - _x, Interval.AtLeast(0));
        Assert.Equal(SolveStatus.Infeasible, Minimize(-50 * w).Status);
    }

    [Fact]
    public void AnOptimumAtAVeryLargeBoundIsProven()
    {
        var far = _builder.AddRealVector("far", 2, (-4e9, 4e9));
        Row(far[0] - far[1], Interval.AtMost(1));
        Row(far[0] + far[1], Interval.AtLeast(1));
        AssertOptimum(-4e9, -far[1]);
    }

    /// <summary>The reduced cost 1 − 3λ is zero at a multiplier that no double holds.</summary>
    [Theory]
    [InlineData(3, true)]
    [InlineData(-3, false)]
    public void MultipliersAreRepairedOnlyWithinTheirSigns(double coefficient, bool isSolvable)
    {
        double[] values = [0.3, 1, 0];
        var system = new ExactMultipliers(values, [Interval.AtLeast(0), Interval.Exactly(1), Interval.Exactly(0)]);
        system.Add([new(0, -coefficient), new(1, 1), new(2, -1)], basic: 2);
        Assert.Equal(isSolvable, system.Solve(CancellationToken.None));
        Assert.Equal(isSolvable ? 1.0 / 3 : 0.3, values[0], 1e-16);
    }

    /// <summary>Along x = y = z the cost falls by 2⁻⁵² a unit, which the engines cannot see.</summary>
    [Fact]
    public void AReducedCostThatIsNearlyZeroProvesNothing()
    {
        Row(_x - _y, Interval.AtLeast(0));
        Row(_y - _z, Interval.AtLeast(0));
        Assert.Null(Minimize((2 * _x) - _y - ((1 + Math.ScaleB(1, -52)) * _z)).Bound);
    }

    [Fact]
    public void ASumOfSquaresIsConvexByConstruction()
    {
        var first = (0.1 * _x) - (0.7 * _y) + (0.3 * _z) - 1.3;
        var second = (0.9 * _x) + (1.1 * _z) + 0.2;
        Assert.Empty(AssertOptimum(3, ((0.3 * first * first) + second.AbsSquared() + 6).Real / 2).Notes);
    }

    [Fact]
    public void AComplexSumOfSquaresIsConvexByConstruction()
    {
        var w = _builder.AddComplexVector("w", 2);
        var residual = (new Complex(0.3, 0.7) * w[0]) - (new Complex(1.1, 0.1) * w[1].Conjugate()) + (0.1 * _x) - 0.9;
        Assert.Empty(AssertOptimum(1, Forms.NormSquared([residual]) + 1).Notes);
    }

    /// <summary>(0.3x + 1.1y − 0.7)² + 1, and the same held to zero.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnExpandedSquareIsTakenAsConvexWithANote(bool isRow)
    {
        var square = (0.09 * _x * _x) + (0.66 * _x * _y) + (1.21 * _y * _y) - (0.42 * _x) - (1.54 * _y) + 0.49;
        Row(square - _z, Interval.AtMost(isRow ? 0 : double.PositiveInfinity));
        Row(_z, (0, 5));
        var result = AssertOptimum(1, (isRow ? _z : square) + 1);
        Assert.Contains("convex to within the rounding", Assert.Single(result.Notes), StringComparison.Ordinal);
    }

    /// <summary>A plain sum loses the 1 beside 10¹⁷.</summary>
    [Fact]
    public void CancellationDoesNotPassAPoint()
    {
        Row(_x + _y + _z, Interval.AtMost(0));
        Assert.Equal(1, _builder.Build().Check([1e17, 1, -1e17]).MaxViolation);
    }

    /// <summary>In doubles this expansion of (x − 0.1y)² is slightly concave along x = 0.1y.</summary>
    [Fact]
    public void APointThatGainsByRoundingAloneIsNoIncumbent()
    {
        _builder.Minimize((_x * _x) - (0.2 * _x * _y) + (0.01 * _y * _y) + 1);
        var model = _builder.Build();
        Complex[] far = [1e10, 1e11, 0];
        Assert.True(model.Check(far).Objective < -1);
        var result = Solver.Solve(model, new() { Start = far });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(1, result.Objective!.Value, 1e-4);
    }

    [Fact]
    public void ASlopeBesideASingularSquareIsStillUnbounded() =>
        Assert.Equal(SolveStatus.Unbounded, Minimize(Square(_x - (3 * _y) - 0.1) - (1e-3 * _y)).Status);

    /// <summary>On the line the cost is 3(y + 2)² − y², which is least at y = −3.</summary>
    [Fact]
    public void ACostThatIsConvexOnAnEqualityNeedsNoSplit()
    {
        Row(_x - _y, Interval.Exactly(2));
        Assert.Equal(1, AssertOptimum(-6, (3 * _x * _x) - (_y * _y)).Nodes);
    }

    [Fact]
    public void ACostThatIsConcaveOnAnEqualityIsUnbounded()
    {
        Row(_x - _y, Interval.Exactly(2));
        Assert.Equal(SolveStatus.Unbounded, Minimize((_x * _x) - (3 * _y * _y)).Status);
    }

    [Theory]
    [InlineData(double.NegativeInfinity, 1)]
    [InlineData(double.NegativeInfinity, 3)]
    [InlineData(0, 1)]
    public void AnObjectiveVariableKeepsItsDefinitionConvex(double least, double scale)
    {
        var value = _builder.AddReal("t", Interval.AtLeast(least));
        Row(scale * (value - (_x * _x) - (4 * _x * _y) - (4 * _y * _y)), Interval.Exactly(0));
        Row(_x + (2 * _y), Interval.AtLeast(3));
        AssertOptimum(9, value);
    }

    /// <summary>The least y is 9, so x = 3. Without the concave side of the equality, x = 0 would do.</summary>
    [Fact]
    public void ABoundThatBindsKeepsBothSidesOfADefinition()
    {
        Row(_y - (_x * _x), Interval.Exactly(0));
        Row(_y, Interval.AtLeast(9));
        Row(_x, Interval.AtLeast(0));
        AssertOptimum(12, _y + _x);
    }

    [Fact]
    public void TheFarBoundOfAnObjectiveVariableStillHolds()
    {
        Row(_y - (_x * _x), Interval.Exactly(0));
        Row(_y, Interval.AtMost(4));
        AssertOptimum(-16, _y - (10 * _x));
    }

    [Fact]
    public void ParabolasThatOtherRowsUseAreBounded()
    {
        var w = _builder.AddReal("w");
        Row(_y - (_x * _x), Interval.Exactly(0));
        Row(w - (_z * _z), Interval.Exactly(0));
        Row(_y - w, Interval.AtMost(100));
        Assert.Empty(AssertOptimum(-10, _y + w - (6 * _x) + (2 * _z)).Notes);
    }

    /// <summary>On u·v = 4 with u ≥ 1, the cost u + v is least at 2 + 2.</summary>
    [Theory]
    [InlineData(1e40)]
    [InlineData(1e200)]
    [InlineData(double.MaxValue)]
    public void HugeBoundsDoNotOverflow(double huge)
    {
        var v = _builder.AddReal("v", (-huge, huge));
        var u = _builder.AddReal("u", (1, huge));
        Row(u * v, (4, huge));
        AssertOptimum(4, u + v);
    }

    [Fact]
    public void AFeasibilityProblemEndsWithItsFirstPoint()
    {
        Row((_x * _y) - (_z * _z) + _x, Interval.Exactly(7));
        Assert.Empty(AssertOptimum(0, 0).Notes);
    }

    /// <summary>The cost nears 1 as y grows, and never gets there.</summary>
    [Fact]
    public void AVariableWithoutABoundIsSearchedAndNamed()
    {
        Row(_y, Interval.AtLeast(0));
        Row(_x * _y, Interval.Exactly(1));
        Row(_x, (0, 1));
        var result = AssertOptimum(1, _x + 1);
        Assert.StartsWith("Variable 'y' is in a nonconvex term", Assert.Single(result.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void ASearchWithoutAnyBoundEndsWithItsBestPoint()
    {
        Row(_y - (_x * _x), Interval.Exactly(0));
        Row(_z - (_x * _y), Interval.Exactly(0));
        _builder.Minimize(_z);
        var result = Solver.Solve(_builder.Build(), new() { Threads = 1 });
        Assert.Equal((SolveStatus.Stalled, null), (result.Status, result.Bound));
        Assert.True(result.Objective < -1e3);
        Assert.StartsWith("Variable 'x' is in a nonconvex term", Assert.Single(result.Notes), StringComparison.Ordinal);
    }

    /// <summary>Three points far apart in a rectangle. Away from the origin, propagation no longer breaks the symmetry.</summary>
    [Fact]
    public void ANegligibleErrorDoesNotDrawTheSplits()
    {
        double[] origins = [332, -819, 765, -27, -42, 138];
        var p = origins.Select((origin, k) => _builder.AddReal($"p{k}", (origin, origin + (k < 3 ? 1.1 : 1))) - origin).ToArray();
        foreach (var (i, j) in (ReadOnlySpan<(int, int)>)[(0, 1), (0, 2), (1, 2)])
        {
            Row(Square(p[i] - p[j]) + Square(p[i + 3] - p[j + 3]) - _x, Interval.AtLeast(0));
        }

        _builder.Maximize(_x);
        var result = Solver.Solve(_builder.Build(), new() { Threads = 1, NodeLimit = 15_000 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(1.218976, result.Objective!.Value, 2e-4);
    }

    /// <summary>A row forces z = 0, a hair below its bound. A local solve from x = 1 ends at a cost of −4.</summary>
    [Fact]
    public void AModelThatIsFeasibleOnlyToTheToleranceGetsItsBestPoint()
    {
        var builder = new ModelBuilder();
        var (x, y, z) = (builder.AddReal("x", (-3, 2)), builder.AddReal("y", (0, 1)), builder.AddReal("z", (1e-8, 1)));
        builder.AddConstraint("zero", y + z, Interval.Exactly(0));
        builder.Minimize(-(x * x));
        var result = Solver.Solve(builder.Build(), new() { Threads = 1, Start = [1, 0, 0] });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(-9, result.Objective!.Value, 1e-3);
        Assert.Contains(result.Notes, note => note.Contains("eased", StringComparison.Ordinal));
    }

    private static Expression Square(Expression value) => value * value;

    private void Row(Expression function, Interval range) => _builder.AddConstraint($"row{_rows++}", function, range);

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
        Assert.True(result.UnclippedBound <= expected + 1e-9, $"The bound is {result.UnclippedBound}.");
        return result;
    }
}

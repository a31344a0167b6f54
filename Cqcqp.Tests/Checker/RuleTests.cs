using Cqcqp.Checker;
using Cqcqp.Checker.Format;
using Span = Cqcqp.Checker.Arithmetic.Interval;

namespace Cqcqp.Tests.Checker;

/// <summary>Proofs written by hand: each rule takes what follows, to the last digit, and names what does not.</summary>
public class RuleTests
{
    // The quantities of the first three variables, of which the real part is 2 below the squared magnitude.
    private const int X = 3;
    private const int Y = 6;
    private const int U = 5;
    private const int V = 8;
    private const int W = 11;

    private static readonly CloseStep Close = new();

    /// <summary>The worked example of the manual: x + y ≥ 2 where xy ≥ 1 and both lie in [−0.5, 4].</summary>
    internal static ProofText Example => ProofText.Of(
        Hyperbola(),
        2,
        new SplitStep(X, 0),
        new EvaluateStep(10, Span.Empty, []),
        Close,
        new ShaveStep(Y, AtLeast(0), 10),
        new EvaluateStep(9, AtLeast(0), []),
        new SumStep([(2, 0, 9), (-1, 9, 9)]),
        new EvaluateStep(11, AtLeast(0), [9]),
        new CombineStep([(9, -2), (10, 4), (11, 1)], [], [X, Y], [(0, AtLeast(2))]),
        Close);

    internal static Model Hyperbola(double least = 1)
    {
        var builder = new ModelBuilder();
        var (x, y) = (builder.AddReal("x", (-0.5, 4)), builder.AddReal("y", (-0.5, 4)));
        builder.AddConstraint("product", x * y, Interval.AtLeast(least));
        builder.Minimize(x + y);
        return builder.Build();
    }

    [Fact]
    public void TheWorkedExampleProvesItsOptimumExactly()
    {
        var proven = ProofText.Check(Example.ToFile(), Hyperbola());
        Assert.Equal((2, false, false, 9, 2), (proven.Bound, proven.Maximizes, proven.IsInfeasible, proven.Steps, proven.Cases));
        Assert.True(proven.Implies(2));
        Assert.False(proven.Implies(Math.BitIncrement(2)));
        AssertRejected(Example with { Bound = Math.BitIncrement(2) }, "Step 7 (evaluate)");
        AssertRejected(Example with { Model = Solver.EncodeForProof(Hyperbola(Math.BitDecrement(1))) }, "Step 8 (combine)");
    }

    [Fact]
    public void TheManualListsTheBytesOfTheWorkedExample()
    {
        string manual = File.ReadAllText(Path.Combine(Support.TestPaths.Root, "docs", "proofs.md"));
        string listing = manual.Split("```hex")[1].Split("```")[0];
        string digits = string.Concat(listing.Split('\n').Select(line => line.Split('#')[0].Replace(" ", "")));
        Assert.Equal(Convert.ToHexStringLower(Example.Content()), digits);
    }

    [Fact]
    public void EveryCaseMustBeClosedByItsOwnSteps()
    {
        AssertRejected(Example.With(1), "Step 2 (close)");
        AssertRejected(Example.With(3), "Step 4 (evaluate)");
        AssertRejected(Example.With(7), "only known to be at least 0, and not 2");
        Assert.Contains("ends before the proof is complete",
            ProofText.Refusal((Example with { Steps = Example.Steps[..3] }).ToFile()).Message);
        Assert.Contains("more follows", ProofText.Refusal(Example.With(8, Close, Close).ToFile()).Message);
    }

    [Fact]
    public void NothingCarriesOverFromAnotherCaseOrFromLaterSteps()
    {
        var steps = Example.Steps;
        AssertRejected(Example with { Steps = [steps[0], steps[5], .. steps[1..5], .. steps[6..]] }, "cites quantity 11");
        AssertRejected(Example with { Steps = [.. steps[..5], steps[6], steps[5], .. steps[7..]] }, "cites quantity 11");
        AssertRejected(Example.With(1, new ForgetStep(10)), "another case needs");

        // The second case must not know that x ≤ 0, nor be refuted along with the first.
        AssertRejected(Example with { Steps = [.. steps[..3], steps[1], Close] }, "Step 4 (evaluate)");
        AssertRejected(Example with { Steps = [.. steps[..3], Close] }, "Step 4 (close)");
    }

    [Fact]
    public void AMultiplierOfTheWrongSignProvesNothing() =>
        AssertRejected(
            Example.With(7, new CombineStep([(9, -2), (10, -4), (11, 1)], [], [X, Y], [(0, AtLeast(2))])), "(combine)");

    [Fact]
    public void ASliceIsDroppedOnlyWhereTheRowFailsStrictly()
    {
        var model = Hyperbola();
        AssertHolds(model, new SplitStep(X, 4), new ShaveStep(Y, AtLeast(-0.5), 10));
        AssertHolds(model, new ShaveStep(Y, AtLeast(Math.BitDecrement(0.25)), 10));
        AssertFails(model, "its row may take", new ShaveStep(Y, AtLeast(0.25), 10));
        AssertFails(model, "its row may take", new ShaveStep(Y, new(-1, 3), 10));
    }

    [Fact]
    public void CornersAreTriedOnlyAlongConcaveFactors()
    {
        var corner = new SumStep([(1, X, Y), (-4, 0, X), (-4, 0, Y)]);
        AssertHolds(Hyperbola(), corner, new EvaluateStep(11, AtLeast(-16), [X, Y]));
        AssertFails(Hyperbola(), "proves only", corner, new EvaluateStep(11, AtLeast(Math.BitIncrement(-16)), [X, Y]));
        AssertFails(Hyperbola(), "not concave", new SumStep([(1, X, X)]), new EvaluateStep(11, AtLeast(0.25), [X, Y]));
    }

    [Fact]
    public void OnlyQuadraticPolynomialsAreDefinedOrCombined()
    {
        AssertFails(Hyperbola(), "no quadratic", new SumStep([(1, X, 10)]));
        AssertFails(Hyperbola(), "no quadratic", new SumStep([(1, X, 2)]));
        AssertFails(Hyperbola(), "not linear", new PhasorStep(10, 1));
        AssertFails(Hyperbola(), "is no phasor", new PairStep(X, Y));
        AssertFails(Triangle(1), "no quadratic", new CombineStep([(15, 1)], [], [], []));
    }

    [Fact]
    public void AChangeOfBasisNeedsAPivot()
    {
        var difference = new SumStep([(1, 0, X), (-1, 0, 0)]);
        AssertHolds(Hyperbola(), difference, new BasisStep([(11, X)]));
        AssertFails(Hyperbola(), "may not depend", difference, new BasisStep([(11, Y)]));
        AssertFails(Hyperbola(), "twice", difference, new BasisStep([(11, X), (9, X)]));
        AssertFails(Hyperbola(), "only a linear", difference, new BasisStep([(11, 0)]));
        AssertFails(Hyperbola(), "only a linear", new BasisStep([(10, X)]));
    }

    [Fact]
    public void AnglesAddOnlyThroughPhasorsThatCannotBeZero()
    {
        var pair = new PairStep(U, W);
        AssertHolds(Triangle(1), pair, new CycleStep(21, new(-0.25, 0.75), [15, 18]));
        AssertFails(Triangle(1), "proves only", pair, new CycleStep(21, new(-0.25, Math.BitDecrement(0.75)), [15, 18]));
        AssertFails(Triangle(0), "may be zero", pair, new CycleStep(21, new(-0.25, 0.75), [15, 18]));
        AssertFails(Triangle(1), "broken", pair, new CycleStep(21, new(-0.25, 0.75), [18, 15]));
        AssertFails(Triangle(1), "another phasor", pair, new CycleStep(21, new(0, 0.25), [15]));

        // From 0 to 7 the sum appears twice, a turn apart.
        AssertFails(Triangle(1), "proves only", pair, new TurnStep(21, new(0, 7)), new CycleStep(21, new(0, 6.2), [15, 18]));
        AssertFails(Triangle(1), "whole turn", pair, new TurnStep(21, new(-Math.PI, Math.PI)));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    public void ArcsThatDoNotMeetLeaveAProductOfZero(double least, bool isRefuted)
    {
        var (ledger, verification) = ProofText.Of(Triangle(least), double.PositiveInfinity).Begin();
        Step[] steps = [new PairStep(U, V), new SplitStep(21, -1), new CycleStep(21, Span.All, [15])];
        Array.ForEach(steps, verification.Apply);
        Assert.Equal(isRefuted, ledger.IsRefuted);
        verification.Apply(new CycleStep(21, new(-2, -2), [15]));
        Assert.Equal(isRefuted, Record.Exception(() => verification.Apply(new CycleStep(21, Span.Empty, [15]))) is null);
    }

    [Fact]
    public void AFlowMustBeTheProductThatItNames()
    {
        // |u·conj(v)| ≤ 1 with |u|² in [1, 4] gives |v|² ≤ 1/|u|² ≤ (5 − |u|²)/4.
        var builder = new ModelBuilder();
        var (u, v) = (builder.AddComplex("u", magnitude: (1, 2)), builder.AddComplex("v", magnitude: (0, 3)));
        builder.AddDisc("limit", u * v.Conjugate(), 1);
        builder.AddDisc("other", 2 * u * v.Conjugate(), 1);
        var model = builder.Build();
        var flow = new FlowStep(U, V, 10, 11, 12, 0, 0, new(0, 2));
        SumStep Cut(double weight) => new([(1.25, 0, 0), (-0.25, 0, U), (weight, 0, V)]);
        AssertHolds(model, flow, Cut(-1), new CurrentStep(17, AtLeast(0), 16));
        AssertFails(model, "proves only", flow, Cut(Math.BitDecrement(-1)), new CurrentStep(17, AtLeast(0), 16));
        AssertFails(model, "positive coefficient", flow, Cut(1), new CurrentStep(17, AtLeast(0), 16));
        AssertFails(model, "does not belong", flow, new SumStep([(1, 0, X)]), new CurrentStep(17, AtLeast(0), 16));
        AssertFails(model, "proves only", flow with { Claim = new(0, 1.9) });
        AssertFails(model, "not those of its product", flow with { Real = 13 });
        AssertFails(model, "not those of its product", flow with { Hub = V, Current = U });
        AssertFails(model, "another product", flow with { Disc = 15 });
        AssertFails(model, "its equation", flow with { LinearReal = 1, Equation = 10 });
    }

    [Fact]
    public void OnlyAFreeVariableWithAConcaveCostGoesToItsEnds()
    {
        var builder = new ModelBuilder();
        var (x, y, z) = (builder.AddReal("x", (-1, 2)), builder.AddReal("y", (-1, 2)), builder.AddReal("z", (-1, 2)));
        builder.AddComplex("round", real: (-1, 1), imaginary: (-1, 1), magnitude: (0, 1));
        builder.AddConstraint("row", z, Interval.AtMost(1));
        builder.Maximize((x * x) - (y * y) + (x * z));
        var model = builder.Build();
        var square = new SumStep([(1, X, X)]);
        AssertHolds(model, new EndsStep(X), square, new EvaluateStep(17, AtLeast(1), [X]));
        AssertFails(model, "proves only", square, new EvaluateStep(17, AtLeast(1), [X]));
        AssertFails(model, "not concave", new EndsStep(Y));
        AssertFails(model, "bounded range alone", new EndsStep(9));
        AssertFails(model, "bounded range alone", new EndsStep(12));
        AssertFails(model, "after a split", new SplitStep(X, 0), new EndsStep(X));
    }

    [Fact]
    public void DiscreteVariablesKeepOnlyTheirValues()
    {
        var builder = new ModelBuilder();
        builder.AddBinary("b");
        builder.AddDiscrete("s", Constellation.Qam(16));
        var (ledger, verification) = ProofText.Of(builder.Build(), 1).Begin();
        verification.Apply(new SplitStep(X, 0.5));
        verification.Apply(new SplitStep(Y + 1, 0.9));
        Assert.Equal((new Span(0, 0), new Span(-3, -1)), (ledger[X].Range, ledger[Y + 1].Range));
        Assert.Equal(new Span(-2, 3), new Cqcqp.Checker.Algebra.Coordinate { IsInteger = true }.Snap(new(-2.5, 3.5)));
    }

    private static Span AtLeast(double lower) => new(lower, double.PositiveInfinity);

    /// <summary>Angle 15 is that of u·conj(v), and 18 that of w·conj(v).</summary>
    private static Model Triangle(double leastOfV)
    {
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u", magnitude: (1, 2));
        var v = builder.AddComplex("v", magnitude: (leastOfV, 2));
        var w = builder.AddComplex("w", magnitude: (1, 2));
        builder.AddPhaseDifference("uv", u, v, (0, 0.25));
        builder.AddPhaseDifference("wv", w, v, (-0.5, 0.25));
        return builder.Build();
    }

    private static void AssertRejected(ProofText proof, string reason)
    {
        var refusal = ProofText.Refusal(proof.ToFile());
        Assert.Equal(ProofFault.Invalid, refusal.Fault);
        Assert.Contains(reason, refusal.Message);
    }

    /// <summary>The steps pass, and leave the case open.</summary>
    private static void AssertHolds(Model model, params Step[] steps) =>
        AssertRejected(ProofText.Of(model, double.PositiveInfinity, [.. steps, Close]), $"Step {steps.Length + 1} (close)");

    /// <summary>The last step fails.</summary>
    private static void AssertFails(Model model, string reason, params Step[] steps)
    {
        var proof = ProofText.Of(model, double.PositiveInfinity, [.. steps, Close]);
        AssertRejected(proof, $"Step {steps.Length} (");
        AssertRejected(proof, reason);
    }
}

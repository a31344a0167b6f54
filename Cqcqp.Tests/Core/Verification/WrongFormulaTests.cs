using Cqcqp.Bench.Verification;
using Cqcqp.Bench.Verification.Properties;
using Cqcqp.Core;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Tests.Core.Verification;

/// <summary>The properties can fail: each refutes a slightly wrong formula, within the cases that the suite runs.</summary>
public class WrongFormulaTests
{
    [Theory]
    [InlineData(1 + 1e-9)]
    [InlineData(1 - 1e-9)]
    public void AnyPerturbedCoefficientOfEitherPairCutIsCaught(double factor)
    {
        Func<PairCut, PairCut>[] faults =
        [
            cut => cut with { Constant = factor * cut.Constant },
            cut => cut with { First = factor * cut.First },
            cut => cut with { Second = factor * cut.Second },
            cut => cut with { Real = factor * cut.Real },
            cut => cut with { Imaginary = factor * cut.Imaginary },
        ];
        foreach (var cuts in faults.SelectMany(fault => new[] { With(0, fault), With(1, fault) }))
        {
            AssertRefuted(PairCutClaims.Tight(cuts));
            AssertRefuted(PairCutClaims.TangentForm(cuts));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ACutThatGoesTooDeepIsInvalid(int which)
    {
        AssertRefuted(PairCutClaims.Valid(With(which, cut => cut with { First = (1 + 1e-9) * cut.First })));
        AssertRefuted(HullClaims.Hull(With(which, cut => cut with { First = 1.01 * cut.First }), isReal: false));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(0, true)]
    [InlineData(1, true)]
    public void OneCutAloneIsNotTheHull(int kept, bool isReal) =>
        AssertRefuted(HullClaims.Hull(bounds => [PairCutClaims.Actual(bounds)[kept]], isReal));

    [Theory]
    [InlineData(1 + 1e-9)]
    [InlineData(1 - 1e-9)]
    public void APerturbedCurrentCutIsCaught(double factor)
    {
        CurrentCut Perturb(CurrentCut cut) => cut with { Square = factor * cut.Square };

        AssertRefuted(FormulaClaims.CurrentOnDisc((radius, squares) => Perturb(CurrentCuts.OnDisc(radius, squares))));
        AssertRefuted(FormulaClaims.CurrentOnBox(
            (plane, real, imaginary, squares) => Perturb(CurrentCuts.OnBox(plane, real, imaginary, squares))));
    }

    [Fact]
    public void ATighteningThatTakesAMillionthTooMuchIsCaught() =>
        AssertRefuted(PropagationClaims.Keeps("greedy", (formulation, editor, _) =>
    {
        int index = formulation.Model.SquareRange(0);
        editor.Ranges[index] = editor.Ranges[index] with { Upper = (1 - 1e-6) * editor.Ranges[index].Upper };
    }));

    [Fact]
    public void ACutOfTheLinearNodesThatGoesTooDeepIsCaught()
    {
        foreach (var site in new[] { FaultSite.Tangent, FaultSite.CycleCut, FaultSite.RoundingCut })
        {
            AssertRefuted(LinearClaims.Paths(new(site, 1e-3)));
        }
    }

    private static PairCuts With(int which, Func<PairCut, PairCut> fault) =>
        bounds => [.. PairCutClaims.Actual(bounds).Select((cut, index) => index == which ? fault(cut) : cut)];

    private static void AssertRefuted(Claim claim)
    {
        string counterexample = ClaimChecker.Check(claim, shrink: false).Counterexample;
        Assert.True(counterexample is not null, $"{claim.Name} did not notice.");
        Assert.DoesNotContain("Exception", counterexample, StringComparison.Ordinal);
    }
}

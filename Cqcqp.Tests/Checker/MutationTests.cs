using System.Numerics;
using Cqcqp.Checker;
using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Format;
using Cqcqp.Tests.Core.Proofs;
using Span = Cqcqp.Checker.Arithmetic.Interval;

namespace Cqcqp.Tests.Checker;

/// <summary>Real proofs with seeded changes. None may get the checker to exclude a feasible point.</summary>
public class MutationTests
{
    /// <summary>The known optimum is feasible only to about 1e-9, which rows and multipliers magnify.</summary>
    private const double Tolerance = 1e-5;

    public static TheoryData<string> Names => [.. ProofCases.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void NoChangeMakesAFalseBoundPass(string name)
    {
        var (model, options) = ProofCases.Named(name);
        var (result, file) = ProofText.Solve(model, options);
        var proof = ProofText.Parse(file);
        double cost = model.Sign * result.Objective.Value;
        var raised = proof with { Bound = cost + (Tolerance * (1 + Math.Abs(cost))) };
        Assert.Equal(ProofFault.Invalid, ProofText.Refusal(raised.ToFile()).Fault);
        var random = new Random(1);
        int rejected = 0;
        for (int trial = 0; trial < 40; trial++)
        {
            int place = random.Next(proof.Steps.Length);
            Step[] changed = trial % 8 == 0 ? [] : [Mutate(proof.Steps[place], random)];
            ProofText.Refusal(raised.With(place, changed).ToFile());
            var error =
                Record.Exception(() => Assert.Equal(result.Bound, ProofText.Check(proof.With(place, changed).ToFile()).Bound));
            Assert.True(error is null or ProofException, error?.ToString());
            rejected += error is null ? 0 : 1;
        }

        Assert.InRange(rejected, 5, 40);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AMissingCaseOrAnotherModelIsRejected(string name)
    {
        var (model, options) = ProofCases.Named(name);
        byte[] file = ProofText.Solve(model, options).File;
        var proof = ProofText.Parse(file);
        foreach (int place in Enumerable.Range(0, proof.Steps.Length).Where(place => proof.Steps[place] is CloseStep).Take(5))
        {
            int start = 1 + Array.FindLastIndex(proof.Steps, place - 1, step => step is CloseStep or SplitStep);
            ProofText.Refusal((proof with { Steps = [.. proof.Steps[..start], .. proof.Steps[(place + 1)..]] }).ToFile());
        }

        Assert.Equal(ProofFault.OtherModel, ProofText.Refusal(file, RuleTests.Hyperbola()).Fault);
    }

    /// <summary>
    /// Follows the optimum through a proof whose bound lies above its cost, and tries changed copies of each step beside the true
    /// one. Whatever the checker takes of them, every range must still hold the point.
    /// </summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void NoStepThatIsTakenExcludesTheOptimum(string name)
    {
        var (model, options) = ProofCases.Named(name);
        Complex[] point = [.. Solver.Solve(model, options with { FeasibilityTolerance = 1e-9, Gap = 1e-7 }).Point];
        double cost = model.Sign * model.Check(point).Objective;
        var proof = ProofText.Parse(ProofText.Solve(model, options with { AuditPoint = point }).File);
        var (ledger, verification) = (proof with { Bound = cost + (1e-6 * (1 + Math.Abs(cost))) }).Begin();
        var values = new Dictionary<Quantity, double> { [ledger.One] = 1 };
        for (int variable = 0; variable < point.Length; variable++)
        {
            (values[ledger[3 * (variable + 1)]], values[ledger[(3 * (variable + 1)) + 1]]) = (point[variable].Real,
                point[variable].Imaginary);
        }

        var random = new Random(2);
        var (taken, refused) = (0, 0);
        foreach (var step in AlongThePoint(proof.Steps, ledger, quantity => Value(quantity, values)))
        {
            verification.Apply(step);
            for (int copy = 0; copy < 4
                && step is EvaluateStep or ShaveStep or CombineStep or CycleStep or CurrentStep or TurnStep; copy++)
            {
                var changed = Mutate(step, random);
                var before = Claimed(changed).Where(number => number < ledger.Count)
                    .Select(number => (ledger[number], ledger[number].Range)).ToArray();
                bool isTaken = Record.Exception(() => verification.Apply(changed)) switch
                {
                    null => true,
                    var error => Assert.IsType<Rejection>(error) is null,
                };
                (taken, refused) = isTaken ? (taken + 1, refused) : (taken, refused + 1);
                Assert.False(ledger.IsRefuted, $"{changed} leaves no point");
                foreach (var (quantity, range) in before)
                {
                    double value = Value(quantity, values);
                    double miss = Math.Max(quantity.Range.Lower - value, value - quantity.Range.Upper);
                    Assert.True(!(miss > Tolerance * (1 + Math.Abs(value))), $"{changed} excludes {value} from {quantity.Range}");
                    quantity.Range = range;
                }
            }
        }

        Assert.True(taken > 5 && refused > 5, $"{taken} changed steps were taken, and {refused} refused");
    }

    /// <summary>
    /// The steps of the cases that hold the point, with each split replaced by the narrowing that it means there.
    /// </summary>
    private static IEnumerable<Step> AlongThePoint(Step[] steps, Ledger ledger, Func<Quantity, double> valueOf)
    {
        for (int place = 0; steps[place] is not CloseStep; place++)
        {
            if (steps[place] is not SplitStep split)
            {
                yield return steps[place];
                continue;
            }

            bool isAbove = valueOf(ledger[split.Quantity]) > split.Point;
            ledger.Narrow(
                ledger[split.Quantity], isAbove ? Span.All with { Lower = split.Point } : Span.All with { Upper = split.Point });
            for (int open = isAbove ? 1 : 0; open > 0; open += steps[place] is SplitStep ? 1 : steps[place] is CloseStep ? -1 : 0)
            {
                place++;
            }
        }
    }

    /// <summary>An angle is given in the turn of its arc.</summary>
    private static double Value(Quantity quantity, Dictionary<Quantity, double> coordinates)
    {
        double Of(Term[] terms) =>
            terms.Sum(term => term.Coefficient.Middle * Value(term.First, coordinates) * Value(term.Second, coordinates));
        return quantity switch
        {
            Sum sum => Of(sum.Terms),
            Angle { First: var u, Second: var v, Range.Middle: var middle } =>
                middle + Math.IEEERemainder(Math.Atan2(Of(u.ImaginaryOfProduct(v)), Of(u.RealOfProduct(v))) - middle, Math.Tau),
            _ => coordinates.GetValueOrDefault(quantity, double.NaN),
        };
    }

    private static IEnumerable<int> Claimed(Step step) => step switch
    {
        EvaluateStep evaluate => [evaluate.Quantity],
        ShaveStep shave => [shave.Quantity],
        CycleStep cycle => [cycle.Angle],
        TurnStep turn => [turn.Angle],
        CurrentStep current => [current.Quantity],
        CombineStep combine => combine.Claims.Select(claim => combine.Multiples[claim.Multiple].Quantity),
        _ => [],
    };

    /// <summary>Narrows a claim, moves a number or turns its sign, or cites a neighbouring, later or distant quantity.</summary>
    private static Step Mutate(Step step, Random random)
    {
        bool Often() => random.Next(3) > 0;
        double Move(double value) => Math.Pow(10, -4 * random.NextDouble()) * (1 + (Often() ? 0 : Math.Abs(value)));
        double Number(double value) => Often() ? value + (Move(value) * (random.Next(2) - 0.5)) : -value;
        int Cite(int number) => Math.Max(0, Often() ? number + random.Next(-3, 4) : random.Next(2 * number));
        Span Narrow(Span range) =>
            double.IsFinite(range.Lower) && (random.Next(2) == 0 || !double.IsFinite(range.Upper))
                ? range with { Lower = range.Lower + Move(range.Lower) }
            : double.IsFinite(range.Upper) ? range with { Upper = range.Upper - Move(range.Upper) }
            : new(0, 1);
        T[] One<T>(T[] items, Func<T, T> change)
        {
            int chosen = random.Next(items.Length);
            return [.. items.Select((item, place) => place == chosen ? change(item) : item)];
        }

        return step switch
        {
            SplitStep split =>
                Often() ? split with { Point = Number(split.Point) } : split with { Quantity = Cite(split.Quantity) },
            ForgetStep forget => forget with { Kept = Cite(forget.Kept) },
            SumStep sum => new SumStep(One(sum.Terms, term => Often()
                ? term with { Coefficient = Number(term.Coefficient) }
                : term with { Second = Cite(term.Second) })),
            PhasorStep phasor => phasor with { Real = Cite(phasor.Real) },
            PairStep pair => new PairStep(pair.Second, pair.First),
            BasisStep basis =>
                new BasisStep(One(basis.Exchanges, exchange => exchange with { Leaving = Cite(exchange.Leaving) })),
            EvaluateStep evaluate =>
                Often() ? evaluate with { Claim = Narrow(evaluate.Claim) } : evaluate with { Quantity = Cite(evaluate.Quantity) },
            ShaveStep shave =>
                shave with { Claim = Often() ? Narrow(shave.Claim) : shave.Claim, Row = Often() ? shave.Row : Cite(shave.Row) },
            CombineStep combine => combine with
            {
                Multiples = Often() ? combine.Multiples : One(
                    combine.Multiples, multiple => multiple with { Multiplier = Number(multiple.Multiplier) }),
                Discs = Often() ? combine.Discs : One(combine.Discs, disc => disc with { OfReal = Number(disc.OfReal) }),
                Claims = One(combine.Claims, claim => claim with { Claim = Narrow(claim.Claim) }),
            },
            TurnStep turn => turn with { Arc = Narrow(turn.Arc) },
            CycleStep cycle => Often() ? cycle with { Claim = Narrow(cycle.Claim) } : cycle with { Path = One(cycle.Path, Cite) },
            FlowStep flow => Often() ? flow with { Claim = Narrow(flow.Claim) } : flow with { Current = Cite(flow.Current) },
            CurrentStep current =>
                Often() ? current with { Claim = Narrow(current.Claim) } : current with { Flow = Cite(current.Flow) },
            EndsStep ends => new EndsStep(Cite(ends.Coordinate)),
            _ => new SplitStep(0, 1),
        };
    }
}

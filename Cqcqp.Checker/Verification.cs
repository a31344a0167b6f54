using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Format;
using Cqcqp.Checker.Rules;

namespace Cqcqp.Checker;

/// <summary>Takes the steps in order, and hands each to its rule, until every case is closed.</summary>
internal sealed class Verification(Model model, Ledger ledger)
{
    private const int StepsBetweenReports = 256;

    private readonly Evaluation _evaluation = new(ledger);

    public ProvenBound Run(TokenReader input, Action showProgress)
    {
        long steps = 0;
        long cases = 0;
        while (!ledger.IsComplete)
        {
            var step = input.ReadStep();
            steps++;
            cases += step is CloseStep ? 1 : 0;
            try
            {
                Apply(step);
            }
            catch (Rejection rejection)
            {
                string rule = step.GetType().Name[..^nameof(Step).Length].ToLowerInvariant();
                throw new ProofException(ProofFault.Invalid, $"Step {steps} ({rule}) does not hold: {rejection.Message}.");
            }

            if (steps % StepsBetweenReports == 0 || step is CombineStep)
            {
                showProgress();
            }
        }

        double bound = model.Maximizes ? -ledger.Bound : ledger.Bound;
        return input.IsAtEnd
            ? new() { Maximizes = model.Maximizes, Bound = bound, Steps = steps, Cases = cases }
            : throw ProofFile.Damaged("more follows its last step");
    }

    /// <exception cref="Rejection">The step does not follow.</exception>
    public void Apply(Step step)
    {
        switch (step)
        {
            case CloseStep:
                ledger.Close();
                break;

            // In a case without a point anything holds, and only the shape of the tree still matters.
            case SplitStep when ledger.IsRefuted:
                ledger.Split(ledger.One, 1);
                break;
            case Step when ledger.IsRefuted:
                break;

            case SplitStep split:
                ledger.Split(ledger[split.Quantity], split.Point);
                break;
            case ForgetStep forget:
                ledger.Forget(forget.Kept);
                break;
            case SumStep sum:
                var defined = new Sum(Array.ConvertAll(sum.Terms, ToTerm));
                Rejection.Unless(defined.Degree <= 2, "the sum is no quadratic polynomial");
                ledger.Add(defined);
                break;
            case PhasorStep phasor:
                ledger.Add(new Phasor(Linear(phasor.Real), Linear(phasor.Imaginary)));
                break;
            case PairStep pair:
                ledger.AddPair(ledger.Get<Phasor>(pair.First), ledger.Get<Phasor>(pair.Second));
                break;
            case BasisStep basis:
                ledger.ChangeBasis(Array.ConvertAll(basis.Exchanges, ToExchange));
                break;
            case EvaluateStep evaluate:
                _evaluation.Evaluate(evaluate);
                break;
            case ShaveStep shave:
                _evaluation.Shave(shave);
                break;
            case CombineStep combine:
                Combination.Combine(combine, ledger);
                break;
            case TurnStep turn:
                Angles.Turn(turn, ledger);
                break;
            case CycleStep cycle:
                Angles.Cycle(cycle, ledger);
                break;
            case FlowStep flow:
                Flows.Establish(flow, ledger);
                break;
            case CurrentStep current:
                Flows.BoundCurrent(current, ledger);
                break;
            case EndsStep ends:
                Dominance.KeepEnds(ends, model, ledger);
                break;
        }
    }

    private Term ToTerm((double Coefficient, int First, int Second) term) =>
        new(term.Coefficient, ledger[term.First], ledger[term.Second]);

    private (Sum, Coordinate) ToExchange((int Entering, int Leaving) exchange) =>
        (ledger.Get<Sum>(exchange.Entering), ledger.Get<Coordinate>(exchange.Leaving));

    private Quantity Linear(int number) =>
        ledger[number].Degree <= 1 ? ledger[number] : throw new Rejection($"quantity {number} is not linear");
}

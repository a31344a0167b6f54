namespace Cqcqp.Checker.Format;

/// <summary>The layout of each step: its code, and then its fields in order.</summary>
internal static class StepReader
{
    public static Step ReadStep(this TokenReader input) => input.Whole() switch
    {
        0 => new CloseStep(),
        1 => new SplitStep(input.Whole(), input.Number()),
        2 => new ForgetStep(input.Whole()),
        3 => new SumStep(input.List(() => (input.Number(), input.Whole(), input.Whole()))),
        4 => new PhasorStep(input.Whole(), input.Whole()),
        5 => new PairStep(input.Whole(), input.Whole()),
        6 => new BasisStep(input.List(() => (input.Whole(), input.Whole()))),
        7 => new EvaluateStep(input.Whole(), input.Range(), input.List(input.Whole)),
        8 => new ShaveStep(input.Whole(), input.Range(), input.Whole()),
        9 => new CombineStep(
            [.. input.Ascending().Select(quantity => (quantity, input.Number()))],
            [.. input.Ascending().Select(phasor => (phasor, input.Number(), input.Number()))],
            input.List(input.Whole),
            input.List(() => (input.Whole(), input.Range()))),
        10 => new TurnStep(input.Whole(), input.Range()),
        11 => new CycleStep(input.Whole(), input.Range(), input.List(input.Whole)),
        12 => new FlowStep(
            Hub: input.Whole(),
            Current: input.Whole(),
            Real: input.Whole(),
            Imaginary: input.Whole(),
            Disc: input.Whole(),
            LinearReal: input.Whole(),
            Equation: input.Whole(),
            Claim: input.Range()),
        13 => new CurrentStep(input.Whole(), input.Range(), input.Whole()),
        14 => new EndsStep(input.Whole()),
        int code => throw ProofFile.Damaged($"no step has the code {code}"),
    };
}

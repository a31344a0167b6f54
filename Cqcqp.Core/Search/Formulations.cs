using Cqcqp.Core.Dense;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.LeastNorm;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>Chooses the lifting by the model's structure.</summary>
internal static class Formulations
{
    /// <summary>The Hermitian or the real lifting, whose relaxations can be solved in full and exported.</summary>
    /// <param name="model">The model as given.</param>
    /// <param name="options">Its relaxation and preset count.</param>
    /// <param name="cutoff">The cost of a known point, from which missing bounds may be inferred; or +∞.</param>
    /// <param name="token">Cuts trial solves short.</param>
    /// <param name="keepsCostUnit">Whether the relaxation must have the model's own cost as its optimum, as for export.</param>
    public static IFormulation Create(
        Model model, SolveOptions options, double cutoff, bool keepsCostUnit = false, CancellationToken token = default) =>
        Create(Restatement.Of(model), options, cutoff, keepsCostUnit, isForSearch: false, token);

    /// <summary>Null when the run stops first: what a stop cut short would differ from what a resumed run builds.</summary>
    public static IFormulation? CreateUnlessStopped(Run run, double cutoff, bool isForSearch = false)
    {
        try
        {
            run.Token.ThrowIfCancellationRequested();
            IFormulation Lift(Restatement given) =>
                Create(given, run.Options, cutoff, keepsCostUnit: false, isForSearch, run.Token);
            var formulation = Lift(Restatement.Of(run.Model));
            bool IsEmpty() => formulation.Innermost is RealFormulation real && real.IsPlainlyEmpty(run.Token);
            foreach (double share in Easing.Shares.TakeWhile(_ => double.IsFinite(cutoff) && IsEmpty()))
            {
                formulation = Lift(Easing.Apply(run.Model, share * run.Options.FeasibilityTolerance));
            }

            return run.Formulation = run.Token.IsCancellationRequested ? null : formulation;
        }
        catch (OperationCanceledException) when (run.Token.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <summary>
    /// The same for a tree search, which may use a specialised formulation and a quicker set-up, unless it resumes a tree
    /// that was made without them.
    /// </summary>
    public static IFormulation? ForSearch(Run run, double cutoff, ulong? savedLayout)
    {
        var options = run.Options;
        bool isFree = options is { Relaxation: RelaxationKind.Auto, Branching: BranchingRule.Auto };
        bool IsSaved(IFormulation other) => Checkpoint.Fits(savedLayout.Value, other, options);
        var formulation = CreateUnlessStopped(run, cutoff, isFree);
        if (savedLayout is not null && formulation is { Kind: not LiftingKind.Hermitian }
            && !IsSaved(formulation) && CreateUnlessStopped(run, cutoff) is { } earlier && IsSaved(earlier))
        {
            formulation = earlier;
        }

        return run.Formulation = formulation is null || !isFree || options.Omitted.HasFlag(Techniques.WholeCost)
            ? formulation
            : WholeCostFormulation.Around(formulation, run.PrimalForm?.Restatement.Model ?? run.Model);
    }

    private static RestatedFormulation Create(
        Restatement given, SolveOptions options, double cutoff, bool keepsCostUnit, bool isForSearch, CancellationToken token)
    {
        RestatedFormulation? Special(Restatement form) =>
            isForSearch && Specialised(form.Model, options) is { } special ? new(special, form) : null;

        if (isForSearch && Special(given.Then(ArcReduction.Apply).Then(ModelScaling.OfCost)) is { } asGiven)
        {
            return asGiven;
        }

        var simple = given.Then(ValueChoices.Apply).Then(next => Presolver.Simplify(next, options, token));
        simple = keepsCostUnit ? simple : simple.Then(ModelScaling.OfCost);
        var complex = ForHermitianLifting(simple, options, cutoff, token);
        if ((Special(simple) ?? (complex is null ? null : Special(complex))) is { } restated)
        {
            return restated;
        }

        if (complex?.Then(ModelScaling.OfComplexVariables) is { } scaled
            && HermitianFormulation.TryCreate(scaled.Model, options, cutoff / scaled.CostUnit, token) is { } hermitian)
        {
            return new RestatedFormulation(hermitian, scaled);
        }

        simple = isForSearch && !options.Omitted.HasFlag(Techniques.IntegerPresolve)
            ? simple.Then(next => IntegerPresolve.Apply(next, token))
            : simple;
        var real = RealFormulation.Create(simple.Model, options, cutoff / simple.CostUnit, isForSearch, token);
        return new RestatedFormulation(real, simple);
    }

    private static IFormulation? Specialised(Model model, SolveOptions options) =>
        (options.Omitted.HasFlag(Techniques.DenseLifting) ? null : (IFormulation?)DenseFormulation.TryCreate(model, options))
        ?? (options.Omitted.HasFlag(Techniques.LeastNorm) ? null : LeastNormFormulation.TryCreate(model, options));

    /// <summary>
    /// Null if the real lifting is preferred. A box that binds needs the products x·y, which only that one sees.
    /// </summary>
    private static Restatement? ForHermitianLifting(
        Restatement simple, SolveOptions options, double cutoff, CancellationToken token) =>
        options.Relaxation switch
        {
            RelaxationKind.Rlt => null,
            RelaxationKind.Auto => ComplexForm.Of(simple, cutoff, token) is { } complex
                && !complex.Model.Variables.Any(variable => variable.HasBox) ? complex : null,
            _ => simple,
        };
}

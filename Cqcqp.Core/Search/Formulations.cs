using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>Chooses the lifting by the model's structure.</summary>
internal static class Formulations
{
    /// <param name="model">The model as given.</param>
    /// <param name="options">Its relaxation and preset count.</param>
    /// <param name="cutoff">The cost of a known point, from which missing bounds may be inferred; or +∞.</param>
    /// <param name="token">Cuts trial solves short.</param>
    /// <param name="keepsCostUnit">Whether the relaxation must have the model's own cost as its optimum, as for export.</param>
    public static IFormulation Create(
        Model model, SolveOptions options, double cutoff, bool keepsCostUnit = false, CancellationToken token = default)
    {
        var simple = Restatement.Of(model).Then(ValueChoices.Apply).Then(next => Presolver.Simplify(next, options, token));
        simple = keepsCostUnit ? simple : simple.Then(ModelScaling.OfCost);
        if (ForHermitianLifting(simple, options, cutoff, token) is { } complex)
        {
            var scaled = complex.Then(ModelScaling.OfComplexVariables);
            if (HermitianFormulation.TryCreate(scaled.Model, options, cutoff / scaled.CostUnit, token) is { } hermitian)
            {
                return new RestatedFormulation(hermitian, scaled);
            }
        }

        return new RestatedFormulation(RealFormulation.Create(simple.Model, options, cutoff / simple.CostUnit, token), simple);
    }

    /// <summary>Null when the run stops first: what a stop cut short would differ from what a resumed run builds.</summary>
    public static IFormulation? CreateUnlessStopped(Run run, double cutoff)
    {
        try
        {
            run.Token.ThrowIfCancellationRequested();
            var formulation = Create(run.Model, run.Options, cutoff, token: run.Token);
            return run.Formulation = run.Token.IsCancellationRequested ? null : formulation;
        }
        catch (OperationCanceledException) when (run.Token.IsCancellationRequested)
        {
            return null;
        }
    }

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

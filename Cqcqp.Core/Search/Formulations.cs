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
    public static IFormulation Create(Model model, SolveOptions options, double cutoff, CancellationToken token = default)
    {
        IFormulation? Hermitian(Model scaled, double limit) => HermitianFormulation.TryCreate(scaled, options, limit, token);
        IFormulation Real(Model scaled, double limit) => RealFormulation.Create(scaled, options, limit, token);

        var scaling = ModelScaling.For(model);
        return (PrefersHermitian(model, options) ? ScaledFormulation.TryCreate(model, scaling, cutoff, Hermitian) : null)
            ?? ScaledFormulation.TryCreate(model, scaling.OfCostOnly(), cutoff, Real)!;
    }

    /// <summary>Null when the run stops first: what a stop cut short would differ from what a resumed run builds.</summary>
    public static IFormulation? CreateUnlessStopped(Run run, double cutoff)
    {
        try
        {
            run.Token.ThrowIfCancellationRequested();
            var formulation = Create(run.Model, run.Options, cutoff, run.Token);
            return run.Token.IsCancellationRequested ? null : formulation;
        }
        catch (OperationCanceledException) when (run.Token.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <summary>The Hermitian lifting never sees a product x·y, which the products of bounds on parts need.</summary>
    private static bool PrefersHermitian(Model model, SolveOptions options) => options.Relaxation switch
    {
        RelaxationKind.Rlt => false,
        RelaxationKind.Auto => model.Variables.All(
            variable => !variable.IsComplex || (variable.RealRange == Interval.All && variable.ImaginaryRange == Interval.All)),
        _ => true,
    };
}

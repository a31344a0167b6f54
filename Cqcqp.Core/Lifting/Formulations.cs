using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Lifting;

/// <summary>Chooses the lifting by the model's structure.</summary>
internal static class Formulations
{
    /// <param name="model">The model as given.</param>
    /// <param name="options">Its relaxation and preset count.</param>
    /// <param name="cutoff">The cost of a known point, from which missing bounds may be inferred; or +∞.</param>
    /// <param name="token">Cuts trial solves short.</param>
    public static IFormulation Create(Model model, SolveOptions options, double cutoff, CancellationToken token = default) =>
        TryHermitian(model, options, cutoff, token) ?? BoxFormulation.Create(model, options, cutoff, token);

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

    private static IFormulation? TryHermitian(Model model, SolveOptions options, double cutoff, CancellationToken token) =>
        PrefersHermitian(model, options)
        ? ScaledFormulation.TryCreate(
            model, cutoff, (scaled, scaledCutoff) => PolarFormulation.TryCreate(scaled, options, scaledCutoff, token))
        : null;

    /// <summary>The Hermitian lifting never sees a product x·y, which the products of bounds on parts need.</summary>
    private static bool PrefersHermitian(Model model, SolveOptions options) => options.Relaxation switch
    {
        RelaxationKind.Rlt => false,
        RelaxationKind.Auto => model.Variables.All(
            variable => !variable.IsComplex || (variable.RealRange == Interval.All && variable.ImaginaryRange == Interval.All)),
        _ => true,
    };
}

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
        TryHermitian(model, options, cutoff) ?? BoxFormulation.Create(model, options, cutoff, token);

    private static IFormulation? TryHermitian(Model model, SolveOptions options, double cutoff) =>
        PrefersHermitian(model, options)
        ? ScaledFormulation.TryCreate(
            model, cutoff, (scaled, scaledCutoff) => PolarFormulation.TryCreate(scaled, options, scaledCutoff))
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

namespace Cqcqp.Core.Presolve;

/// <summary>Restates a model before a lifting is chosen, so that two statements of one problem are solved alike.</summary>
internal static class Presolver
{
    /// <summary>The steps that serve both liftings. A named relaxation is that of the model as given, and gets none.</summary>
    public static Restatement Simplify(Model model, SolveOptions options, CancellationToken token)
    {
        Func<Model, Restatement?>[] steps = options.Relaxation != RelaxationKind.Auto
            ? [ArcReduction.Apply]
            : [ArcReduction.Apply];
        var restated = Restatement.Of(model);
        foreach (var step in steps)
        {
            token.ThrowIfCancellationRequested();
            restated = restated.Then(step);
        }

        return restated;
    }
}

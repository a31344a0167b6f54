namespace Cqcqp.Core.Presolve;

/// <summary>Restates a model before a lifting is chosen, so that two statements of one problem are solved alike.</summary>
internal static class Presolver
{
    /// <summary>
    /// The steps that serve both liftings. A named relaxation is that of the model as given, and gets only its
    /// arcs reduced.
    /// </summary>
    public static Restatement Simplify(Model model, SolveOptions options, CancellationToken token)
    {
        Func<Model, Restatement?>[] steps = options.Relaxation != RelaxationKind.Auto
            ? [ArcReduction.Apply]
            : [ArcReduction.Apply, RedundantRows.IntoBounds, RedundantRows.MergeMultiples, CostVariables.Apply];
        var restated = Restatement.Of(model);
        foreach (var step in steps)
        {
            token.ThrowIfCancellationRequested();
            restated = restated.Then(step);
        }

        return restated;
    }
}

using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Brings out what the Hermitian lifting feeds on, however the model states it: complex variables, magnitudes, sectors and
/// flows. It goes by structure alone. The result is for that lifting and the local solver only, since its constraints may carry
/// an <see cref="Constraint.Error"/>, and its magnitudes and arcs rely on that lifting's allowance for their last digits.
/// </summary>
internal static class ComplexForm
{
    /// <summary>
    /// Flows may be defined in products of voltages that have variables of their own, and those in others again.
    /// </summary>
    private const int DeepestDefinition = 3;

    /// <summary>Null for a model in real variables that do not pair up.</summary>
    /// <param name="restated">The model so far.</param>
    /// <param name="cutoff">The cost of a known point, or +∞. A box that only dearer points reach is dropped.</param>
    /// <param name="token">Cancels by an exception.</param>
    public static Restatement? Of(Restatement restated, double cutoff, CancellationToken token)
    {
        Func<Model, Restatement?> Stoppable(Func<Model, Restatement?> step) => model =>
        {
            token.ThrowIfCancellationRequested();
            return step(model);
        };

        restated = restated.Then(Stoppable(VariablePairing.Apply));
        if (!restated.Model.Variables.Any(variable => variable.IsComplex))
        {
            return null;
        }

        restated = restated.Then(ComplexFlowVariables.Split).Then(Magnitudes.FromRows);
        for (int depth = 0; depth < DeepestDefinition; depth++)
        {
            restated = restated.Then(Stoppable(FlowVariables.Substitute)).Then(Magnitudes.FromRows);
        }

        double limit = cutoff / restated.CostUnit;
        return restated.Then(model => Magnitudes.DropImpliedBoxes(model, limit))
            .Then(Stoppable(Sectors.FromHalfPlanes))
            .Then(model => Magnitudes.DropImpliedBoxes(model, limit))
            .Then(Stoppable(FlowRows.Join));
    }
}

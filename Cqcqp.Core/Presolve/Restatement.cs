using System.Numerics;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// A model that stands for another. Every exactly feasible point of the other has a counterpart here that is feasible and costs
/// no more, so bounds carry over. The way back need only give good guesses, since they are checked on the model as given.
/// </summary>
/// <param name="Model">The new model.</param>
/// <param name="Forward">A point's counterpart. It does not change its argument.</param>
/// <param name="Back">The point that a counterpart stands for. It does not change its argument.</param>
internal sealed record Restatement(Model Model, Func<Complex[], Complex[]> Forward, Func<Complex[], Complex[]> Back)
{
    /// <summary>The old cost where the new one is 1; a power of two.</summary>
    public double CostUnit { get; init; } = 1;

    /// <summary>What the user should know.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>A model with the same variables.</summary>
    public static Restatement Of(Model model) => new(model, point => point, point => point);

    /// <summary>Applies a further step, which gives null when it has nothing to do.</summary>
    public Restatement Then(Func<Model, Restatement?> step) => step(Model) is not { } next
        ? this
        : new(next.Model, point => next.Forward(Forward(point)), point => Back(next.Back(point)))
        {
            CostUnit = CostUnit * next.CostUnit,
            Notes = [.. Notes, .. next.Notes],
        };
}

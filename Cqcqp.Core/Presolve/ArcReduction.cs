using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>Moves arcs that lie many turns from zero next to it, where sums of angles keep their digits.</summary>
internal static class ArcReduction
{
    /// <summary>In radians. Beyond it, neighbouring doubles are further apart than a point's phase is checked to.</summary>
    private const double LargestAngle = 1e9;

    /// <exception cref="ModelException">An arc lies too far out for its ends to mean much.</exception>
    public static Restatement? Apply(Model model)
    {
        var far = model.Variables.Select(variable => (Kind: "Variable", variable.Name, Arc: variable.PhaseRange))
            .Concat(model.Constraints.OfType<PhaseDifferenceConstraint>().Select(row => (Kind: "Constraint", row.Name, Arc: row.Phase)))
            .Where(named => Arc.Reduce(named.Arc) != named.Arc)
            .ToList();
        if (far.Find(named => named.Arc.LargestMagnitude > LargestAngle) is (string kind, var name, var arc))
        {
            throw new ModelException(
                $"{kind} '{name}' has the phase range {arc}, where rounding alone moves an angle by over 1e-7 radians. "
                + "Give it within a few turns of zero.");
        }

        if (far.Count == 0)
        {
            return null;
        }

        return Restatement.Of(model.With(
            model.Variables.Select(variable => variable.With(phase: Arc.Reduce(variable.PhaseRange))),
            model.Constraints.Select(constraint => constraint is PhaseDifferenceConstraint difference
                ? difference with { Phase = Arc.Reduce(difference.Phase) }
                : constraint)));
    }
}

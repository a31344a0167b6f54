using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>Moves arcs that lie many turns from zero next to it, where sums of angles keep their digits.</summary>
internal static class ArcReduction
{
    public static Restatement? Apply(Model model)
    {
        static bool IsFar(Interval arc) => Arc.Reduce(arc) != arc;
        if (!model.Variables.Any(variable => IsFar(variable.PhaseRange))
            && !model.Constraints.Any(constraint => constraint is PhaseDifferenceConstraint(_, _, _, var arc) && IsFar(arc)))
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

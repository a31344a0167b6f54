using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// For a model that has points within the tolerance, but none that is exact. Any bound is true of it, so the first point found
/// would be called optimal. With its limits eased by a part of the tolerance, the bound tells such points apart again.
/// </summary>
internal static class Easing
{
    /// <summary>
    /// The shares of the tolerance to try in turn. The least that helps is best, since an ill-conditioned model makes much of it.
    /// </summary>
    public static double[] Shares => [0.01, 0.05, 0.25];

    /// <summary>Eases the bounds of real variables and the inequalities. Equalities stay, since the engines need them.</summary>
    public static Restatement Apply(Model model, double margin)
    {
        Interval Ease(Interval range) => range.Width > 0 ? new(range.Lower - margin, range.Upper + margin) : range;
        Variable[] variables = [.. model.Variables.Select(variable =>
            variable.Kind == VariableKind.Real ? variable.With(Ease(variable.RealRange), null, null, null) : variable)];
        var constraints = Array.ConvertAll(model.Constraints, constraint =>
            constraint is RangeConstraint row ? row with { Range = Ease(row.Range) } : constraint);
        return Restatement.Of(new(model.Name, model.Sense, variables, model.Objective, constraints)) with
        {
            Notes =
            [
                "No point that is about as good as the first one found satisfies the model exactly. So the bound is that of the "
                    + FormattableString.Invariant($"model with its limits eased by {margin:g2}."),
            ],
        };
    }
}

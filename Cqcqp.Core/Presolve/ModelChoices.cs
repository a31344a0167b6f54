using Cqcqp.Core.Presolve;

namespace Cqcqp;

/// <summary>Restates a model for formats and solvers that know no lists of values.</summary>
public static class ModelChoices
{
    /// <summary>
    /// An equivalent model in which binary variables pick each of the <see cref="Variable.Values"/>. The new variables and
    /// constraints come after the model's own. A model without such lists is returned as it is.
    /// </summary>
    public static Model WithBinaryChoices(this Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (ValueChoices.Apply(model)?.Model is not { } restated)
        {
            return model;
        }

        var variableNames = new HashSet<string>();
        var constraintNames = new HashSet<string>();
        Variable Renamed(Variable variable) => Unique(variable.Name, variableNames) is var name && name != variable.Name
            ? new(variable.Owner!, variable.Index, name, variable.Kind) { RealRange = variable.RealRange }
            : variable;
        return new(
            model.Name,
            model.Sense,
            [.. restated.Variables.Select(Renamed)],
            model.Objective,
            [.. restated.Constraints.Select(constraint => constraint with { Name = Unique(constraint.Name, constraintNames) })]);
    }

    /// <summary>The model's own names come first, so only a made-up one is ever changed.</summary>
    private static string Unique(string name, HashSet<string> taken)
    {
        while (!taken.Add(name))
        {
            name += "_";
        }

        return name;
    }
}

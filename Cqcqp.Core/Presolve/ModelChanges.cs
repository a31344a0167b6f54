using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp;

/// <summary>
/// Makes changed copies of a model. A copy has the same variables, so expressions, and a result's point as a start, serve both.
/// What makes no sense throws a <see cref="ModelException"/>, as it does in <see cref="ModelBuilder"/>.
/// </summary>
public static class ModelChanges
{
    /// <summary>A copy in which a real, integer or complex variable has other bounds. A range that is not given stays.</summary>
    public static Model WithBounds(
        this Model model,
        Variable variable,
        Interval? real = null,
        Interval? imaginary = null,
        Interval? magnitude = null,
        Interval? phase = null)
    {
        var old = model.Variables[model.RequireOwn(variable).Index];
        if (old.Kind == VariableKind.Binary || old.Values is not null)
        {
            throw new ModelException($"Variable '{old.Name}' has no bounds to change. Restrict it with a constraint.");
        }

        if (!old.IsComplex && (imaginary ?? magnitude ?? phase) is not null)
        {
            throw new ModelException($"Variable '{old.Name}' is not complex, so it has only a real range.");
        }

        real = old.IsInteger && real is { } range ? ModelValidation.WholeRange(old.Name, range) : real;
        Variable[] variables = [.. model.Variables];
        variables[old.Index] = old.With(real, imaginary, magnitude?.Intersect(Interval.AtLeast(0)), phase);
        ModelValidation.Validate(variables[old.Index]);
        return new(model.Name, model.Sense, variables, model.Objective, model.Constraints);
    }

    /// <summary>
    /// A copy in which a constraint has another <see cref="ModelConstraint.Range"/>, and a box another imaginary one.
    /// </summary>
    public static Model WithRange(this Model model, string constraint, Interval range, Interval? imaginary = null)
    {
        int index = model.IndexOfConstraint(constraint);
        Constraint[] constraints = [.. model.Constraints];
        constraints[index] = (constraints[index], imaginary) switch
        {
            (BoxConstraint box, _) => box with { Real = range, Imaginary = imaginary ?? box.Imaginary },
            (RangeConstraint row, null) => row with { Range = range },
            (DiscConstraint disc, null) when range.Lower <= 0 => disc with { Radius = range.Upper },
            (PhaseDifferenceConstraint difference, null) => difference with { Phase = range },
            _ => throw new ModelException($"Constraint '{constraint}' is of a kind that cannot have such a range."),
        };
        ModelValidation.Validate(constraints[index], model.Variables);
        return WithConstraints(model, constraints);
    }

    /// <summary>A copy with one more constraint, which holds a real-valued expression to a range.</summary>
    public static Model WithConstraint(this Model model, string name, Expression expression, Interval range)
    {
        var added = new RangeConstraint(name, RealFunction(model, expression, $"Constraint '{name}'"), range);
        ModelValidation.Validate(added, model.Variables);
        return Array.Exists(model.Constraints, constraint => constraint.Name == name)
            ? throw new ModelException($"Constraint '{name}' is defined twice.")
            : WithConstraints(model, [.. model.Constraints, added]);
    }

    /// <summary>A copy with one more inequality.</summary>
    public static Model WithConstraint(this Model model, string name, Relation relation)
    {
        ArgumentNullException.ThrowIfNull(relation);
        return model.WithConstraint(name, relation.Function, relation.Range);
    }

    /// <summary>A copy without a constraint.</summary>
    public static Model WithoutConstraint(this Model model, string name)
    {
        int index = model.IndexOfConstraint(name);
        return WithConstraints(model, [.. model.Constraints[..index], .. model.Constraints[(index + 1)..]]);
    }

    /// <summary>A copy with another real-valued objective.</summary>
    public static Model WithObjective(this Model model, Sense sense, Expression objective)
    {
        var function = RealFunction(model, objective, "The objective");
        return new(model.Name, sense, [.. model.Variables], function, model.Constraints);
    }

    private static Model WithConstraints(Model model, Constraint[] constraints) =>
        new(model.Name, model.Sense, [.. model.Variables], model.Objective, constraints);

    private static QuadraticFunction RealFunction(Model model, Expression expression, string subject)
    {
        var polynomial = model.RequireOwn(expression).ToPolynomial();
        ModelValidation.RequireRealValued(polynomial, subject);
        var real = polynomial.RealPart();
        return new(real.Constant, real.Linear, real.Hermitian, real.Bilinear) { Squares = expression.ToSquares() };
    }
}

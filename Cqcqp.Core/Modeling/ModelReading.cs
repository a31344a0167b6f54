using System.Diagnostics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>Reads back what a model states.</summary>
public static class ModelReading
{
    /// <summary>The bounds that a variable has in this model.</summary>
    /// <exception cref="ModelException">The variable belongs to another model.</exception>
    public static VariableBounds GetBounds(this Model model, Variable variable)
    {
        var own = model.Variables[model.RequireOwn(variable).Index];
        return new(own.RealRange, own.ImaginaryRange, own.MagnitudeRange, own.PhaseRange);
    }

    /// <summary>The objective, in the model's own sense.</summary>
    public static Expression GetObjective(this Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return ToExpression(model, model.Objective);
    }

    /// <summary>The constraints, in the order in which they were added, which is that of a result's multipliers.</summary>
    public static IReadOnlyList<ModelConstraint> GetConstraints(this Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Array.ConvertAll(model.Constraints, constraint => Describe(model, constraint));
    }

    /// <summary>The constraint with a name.</summary>
    /// <exception cref="ModelException">There is none.</exception>
    public static ModelConstraint GetConstraint(this Model model, string name) =>
        Describe(model, model.Constraints[model.IndexOfConstraint(name)]);

    /// <summary>The distinct nonzero terms: the constant, then the linear ones, then the products.</summary>
    public static IReadOnlyList<ExpressionTerm> GetTerms(this Expression expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        return Array.ConvertAll(expression.ToPolynomial().Terms, Describe);
    }

    /// <summary>
    /// The fewest terms whose sum has the same real part as the expression: a term and its conjugate become one. First comes the
    /// constant, then the linear terms, then products with a conjugate or a real variable, then the other products.
    /// </summary>
    /// <exception cref="ModelException">The expression belongs to another model.</exception>
    public static IReadOnlyList<ExpressionTerm> GetRealTerms(this Model model, Expression expression)
    {
        var function = model.RequireOwn(expression).NormalForm ?? expression.ToPolynomial().RealPart();
        return [.. function.Terms(model.Variables).Where(term => term.Coefficient != 0).Select(Describe)];
    }

    internal static int IndexOfConstraint(this Model model, string name)
    {
        ArgumentNullException.ThrowIfNull(model);
        int index = Array.FindIndex(model.Constraints, constraint => constraint.Name == name);
        return index >= 0 ? index : throw new ModelException($"The model has no constraint '{name}'.");
    }

    /// <summary>A builder may add variables after it has built a model, so their places count as well as their owner.</summary>
    internal static bool Owns(this Model model, Expression expression) => expression.Owner is null
        || (expression.Owner == OwnerOf(model) && (expression is Variable variable
            ? variable.Index < model.Variables.Count
            : Array.TrueForAll(expression.ToPolynomial().Terms, term => term.Second.Variable < model.Variables.Count)));

    internal static T RequireOwn<T>(this Model model, T expression)
        where T : Expression
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(expression);
        return model.Owns(expression) ? expression : throw new ModelException("A variable belongs to another model.");
    }

    private static object? OwnerOf(Model model) => model.Variables.Count > 0 ? model.Variables[0].Owner : null;

    private static Expression ToExpression(Model model, QuadraticFunction function) =>
        Expression.Of(function, OwnerOf(model), model.Variables);

    private static ExpressionTerm Describe(Monomial term)
    {
        static TermFactor Listed(Factor factor) => new(factor.Variable, factor.IsConjugated);
        TermFactor[] factors = term.Degree switch
        {
            0 => [],
            1 => [Listed(term.Second)],
            _ => [Listed(term.First), Listed(term.Second)],
        };
        return new(term.Coefficient, factors);
    }

    private static ModelConstraint Describe(Model model, Constraint constraint) => constraint switch
    {
        RangeConstraint(var name, var function, var range) =>
            new(name, ConstraintKind.Range, ToExpression(model, function), range),
        BoxConstraint(var name, var function, var real, var imaginary) =>
            new(name, ConstraintKind.Box, new(OwnerOf(model), function.Terms), real) { ImaginaryRange = imaginary },
        DiscConstraint(var name, var function, var radius) =>
            new(name, ConstraintKind.Disc, new(OwnerOf(model), function.Terms), new(0, radius)),
        PhaseDifferenceConstraint(var name, var first, var second, var phase) =>
            new(name, ConstraintKind.PhaseDifference, model.Variables[first] * model.Variables[second].Conjugate(), phase),
        _ => throw new UnreachableException(),
    };
}

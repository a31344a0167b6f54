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
        static TermFactor[] Listed(Factor factor) => factor.IsOne ? [] : [new(factor.Variable, factor.IsConjugated)];
        return Array.ConvertAll(
            expression.ToPolynomial().Terms,
            term => new ExpressionTerm(term.Coefficient, [.. Listed(term.First), .. Listed(term.Second)]));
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

    /// <summary>The squares come along, so that a convex function is still known to be convex when it is used again.</summary>
    private static Expression ToExpression(Model model, QuadraticFunction function) => new(
        OwnerOf(model),
        new Expression(OwnerOf(model), function.Terms(model.Variables)).Real.ToPolynomial().Terms,
        function.Squares);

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

using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>Collects variables, constraints and an objective, and builds a <see cref="Model"/>.</summary>
/// <remarks>What makes no sense throws a <see cref="ModelException"/> that names the variable or constraint.</remarks>
/// <param name="name">The model's name.</param>
public sealed class ModelBuilder(string name = "model")
{
    /// <summary>More than the relative error of a computed magnitude.</summary>
    private const double MagnitudeRounding = 1e-15;

    private readonly object _identity = new();
    private readonly List<Variable> _variables = [];
    private readonly List<Constraint> _constraints = [];
    private readonly HashSet<string> _variableNames = [];
    private readonly HashSet<string> _constraintNames = [];
    private QuadraticFunction _objective = QuadraticFunction.Zero;
    private Sense _sense;

    /// <summary>Adds a real variable, by default without bounds.</summary>
    public Variable AddReal(string name, Interval? range = null) =>
        Add(new Variable(_identity, _variables.Count, name, VariableKind.Real) { RealRange = range ?? Interval.All });

    /// <summary>Adds a variable that is zero or one.</summary>
    public Variable AddBinary(string name) =>
        Add(new Variable(_identity, _variables.Count, name, VariableKind.Binary) { RealRange = new(0, 1) });

    /// <summary>Adds a variable that is a whole number, by default without bounds.</summary>
    /// <param name="name">A name that no other variable has.</param>
    /// <param name="range">Its ends are rounded inwards, unless they miss a whole number by under 10⁻⁹.</param>
    public Variable AddInteger(string name, Interval? range = null) =>
        Add(new Variable(_identity, _variables.Count, name, VariableKind.Integer)
        {
            RealRange = ModelValidation.WholeRange(name, range ?? Interval.All),
        });

    /// <summary>Adds a complex variable. All the ranges that are given apply together.</summary>
    /// <param name="name">A name that no other variable has.</param>
    /// <param name="real">The range of the real part.</param>
    /// <param name="imaginary">The range of the imaginary part.</param>
    /// <param name="magnitude">The range of the magnitude.</param>
    /// <param name="phase">The arc of the phase, in radians, anywhere on the circle.</param>
    public Variable AddComplex(
        string name, Interval? real = null, Interval? imaginary = null, Interval? magnitude = null, Interval? phase = null) =>
        Add(new Variable(_identity, _variables.Count, name, VariableKind.Complex)
        {
            RealRange = real ?? Interval.All,
            ImaginaryRange = imaginary ?? Interval.All,
            MagnitudeRange = (magnitude ?? Interval.All).Intersect(Interval.AtLeast(0)),
            PhaseRange = phase ?? Interval.All,
        });

    /// <summary>Adds a complex variable that takes one of finitely many values, such as a <see cref="Constellation"/>.</summary>
    public Variable AddDiscrete(string name, IEnumerable<Complex> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        Complex[] distinct = [.. values.Distinct()];
        ModelValidation.RequireValues(name, distinct);
        Interval Span(Func<Complex, double> part) => new(distinct.Min(part), distinct.Max(part));
        var (least, most) = Span(value => value.Magnitude);
        return Add(new Variable(_identity, _variables.Count, name, VariableKind.Complex)
        {
            Values = distinct.AsReadOnly(),
            RealRange = Span(value => value.Real),
            ImaginaryRange = Span(value => value.Imaginary),
            MagnitudeRange = new(least * (1 - MagnitudeRounding), most * (1 + MagnitudeRounding)),
        });
    }

    /// <summary>Adds real variables <c>name[0]</c>, <c>name[1]</c> and so on, each as <see cref="AddReal"/> would.</summary>
    public IReadOnlyList<Variable> AddRealVector(string name, int length, Interval? range = null) =>
        AddVector(name, length, entry => AddReal(entry, range));

    /// <summary>Adds binary variables <c>name[0]</c>, <c>name[1]</c> and so on.</summary>
    public IReadOnlyList<Variable> AddBinaryVector(string name, int length) => AddVector(name, length, AddBinary);

    /// <summary>Adds integers <c>name[0]</c>, <c>name[1]</c> and so on, each as <see cref="AddInteger"/> would.</summary>
    public IReadOnlyList<Variable> AddIntegerVector(string name, int length, Interval? range = null) =>
        AddVector(name, length, entry => AddInteger(entry, range));

    /// <summary>
    /// Adds complex variables <c>name[0]</c>, <c>name[1]</c> and so on, each as <see cref="AddComplex"/> would.
    /// </summary>
    public IReadOnlyList<Variable> AddComplexVector(
        string name,
        int length,
        Interval? real = null,
        Interval? imaginary = null,
        Interval? magnitude = null,
        Interval? phase = null) =>
        AddVector(name, length, entry => AddComplex(entry, real, imaginary, magnitude, phase));

    /// <summary>Adds variables <c>name[0]</c>, <c>name[1]</c> and so on, each as <see cref="AddDiscrete"/> would.</summary>
    public IReadOnlyList<Variable> AddDiscreteVector(string name, int length, IEnumerable<Complex> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        Complex[] shared = [.. values];
        return AddVector(name, length, entry => AddDiscrete(entry, shared));
    }

    /// <summary>The sum of terms in this builder's variables: the inverse of <see cref="ModelReading.GetTerms"/>.</summary>
    public Expression Sum(IEnumerable<ExpressionTerm> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        return new(_identity, [.. terms.Select(ToMonomial)]);
    }

    /// <summary>The real part of a sum of terms: the exact inverse of <see cref="ModelReading.GetRealTerms"/>.</summary>
    public Expression RealPartOf(IEnumerable<ExpressionTerm> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        return Expression.Of(QuadraticFunction.RealPartOf(terms.Select(ToMonomial)), _identity, _variables);
    }

    /// <summary>Holds a real-valued expression to a range.</summary>
    public void AddConstraint(string name, Expression expression, Interval range) =>
        Add(new RangeConstraint(name, RealFunction(expression, $"Constraint '{name}'"), range));

    /// <summary>Holds a complex expression to a value.</summary>
    public void AddEquality(string name, Expression expression, Complex value) =>
        AddBox(name, expression, Interval.Exactly(value.Real), Interval.Exactly(value.Imaginary));

    /// <summary>Holds the real and imaginary parts of an expression to ranges.</summary>
    public void AddBox(string name, Expression expression, Interval real, Interval imaginary) =>
        Add(new BoxConstraint(name, Expand(expression, $"Constraint '{name}'"), real, imaginary));

    /// <summary>Holds the magnitude of an expression to at most <paramref name="radius"/>.</summary>
    public void AddDisc(string name, Expression expression, double radius) =>
        Add(new DiscConstraint(name, Expand(expression, $"Constraint '{name}'"), radius));

    /// <summary>Holds the phase of one complex variable minus that of another to an arc, in radians.</summary>
    public void AddPhaseDifference(string name, Variable first, Variable second, Interval phase)
    {
        RequireOwn(first, $"Constraint '{name}'");
        RequireOwn(second, $"Constraint '{name}'");
        Add(new PhaseDifferenceConstraint(name, first.Index, second.Index, phase));
    }

    /// <summary>Sets a real-valued objective to minimise. Without an objective, any feasible point is optimal.</summary>
    public void Minimize(Expression objective) => SetObjective(Sense.Minimize, RealFunction(objective, "The objective"));

    /// <summary>Sets a real-valued objective to maximise.</summary>
    public void Maximize(Expression objective) => SetObjective(Sense.Maximize, RealFunction(objective, "The objective"));

    /// <summary>Makes the model. Later changes to the builder do not affect it.</summary>
    public Model Build() => new(name ?? "model", _sense, [.. _variables], _objective, [.. _constraints]);

    private void SetObjective(Sense sense, QuadraticFunction objective)
    {
        ModelValidation.RequireFinite(objective, "The objective");
        _sense = sense;
        _objective = objective;
    }

    internal void Add(Constraint constraint)
    {
        ModelValidation.Validate(constraint, _variables);
        if (!_constraintNames.Add(constraint.Name))
        {
            throw new ModelException($"Constraint '{constraint.Name}' is defined twice.");
        }

        _constraints.Add(constraint);
    }

    private static Variable[] AddVector(string name, int length, Func<string, Variable> add)
    {
        if (string.IsNullOrEmpty(name) || length < 0)
        {
            throw new ModelException($"Vector '{name}' needs a name and a length of at least 0.");
        }

        return [.. Enumerable.Range(0, length).Select(index => add($"{name}[{index}]"))];
    }

    private Variable Add(Variable variable)
    {
        ModelValidation.Validate(variable);
        if (!_variableNames.Add(variable.Name))
        {
            throw new ModelException($"Variable '{variable.Name}' is defined twice.");
        }

        _variables.Add(variable);
        return variable;
    }

    private Monomial ToMonomial(ExpressionTerm term)
    {
        ArgumentNullException.ThrowIfNull(term);
        return term.Factors switch
        {
            [] => new(Factor.One, Factor.One, term.Coefficient),
            [var only] => new(Factor.One, ToFactor(only), term.Coefficient),
            [var first, var second] => Monomial.Of(ToFactor(first), ToFactor(second), term.Coefficient),
            _ => throw new ModelException("A term has more than two factors."),
        };
    }

    private Factor ToFactor(TermFactor factor)
    {
        if (factor.Index < 0 || factor.Index >= _variables.Count)
        {
            throw new ModelException($"A term uses variable {factor.Index}, but the model has {_variables.Count} variables.");
        }

        var plain = Factor.Of(factor.Index, _variables[factor.Index].IsComplex);
        return factor.IsConjugated ? plain.Conjugate() : plain;
    }

    private QuadraticFunction RealFunction(Expression expression, string subject)
    {
        RequireOwn(expression, subject);
        if (expression.NormalForm is { } function)
        {
            return function;
        }

        var polynomial = expression.ToPolynomial();
        ModelValidation.RequireRealValued(polynomial, subject);
        var real = polynomial.RealPart();
        return new(real.Constant, real.Linear, real.Hermitian, real.Bilinear) { Squares = expression.ToSquares() };
    }

    private Polynomial Expand(Expression expression, string subject)
    {
        RequireOwn(expression, subject);
        return expression.ToPolynomial();
    }

    private void RequireOwn(Expression expression, string subject)
    {
        ArgumentNullException.ThrowIfNull(expression);
        if (expression.Owner is not null && expression.Owner != _identity)
        {
            throw new ModelException($"{subject} uses a variable of another model.");
        }
    }
}

using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Formats.Lp;

/// <summary>
/// Restates a model exactly in what an LP file can hold: real variables, safe names, and rows with one side each.
/// The model's own variables come first, in order, a complex one as its real and then its imaginary part.
/// </summary>
internal sealed class LpForm
{
    private readonly ModelBuilder _builder;
    private readonly LpNames _columnNames;
    private readonly LpNames _rowNames;
    private readonly List<Expression> _values = [];

    private LpForm(Model model)
    {
        _builder = new(model.Name);
        _columnNames = new(model.Variables.Select(variable => variable.Name));
        _rowNames = new(model.Constraints.Select(constraint => constraint.Name));
    }

    public static Model Of(Model model)
    {
        var (sense, objective) = (model.Sense, model.Objective);
        model = ValueChoices.Apply(model)?.Model ?? model;
        var form = new LpForm(model);
        form._values.AddRange(model.Variables.Select(form.Split));
        form._builder.SetObjective(sense, RealPart(form.Substitute(objective)));
        Array.ForEach(model.Constraints, form.AddConstraint);
        foreach (var variable in model.Variables.Where(variable => variable.IsComplex))
        {
            form.AddPolarRanges(variable);
        }

        return form._builder.Build();
    }

    private static QuadraticFunction RealPart(Expression expression) => expression.ToPolynomial().RealPart();

    /// <summary>e^(-i angle), without the 1e-16 that π/2 leaves where a zero is meant.</summary>
    private static Complex Turn(double angle)
    {
        var (sine, cosine) = Math.SinCos(-angle);
        return new(Math.Abs(cosine) < 1e-15 ? 0 : cosine, Math.Abs(sine) < 1e-15 ? 0 : sine);
    }

    private Expression Split(Variable variable)
    {
        if (!variable.IsComplex)
        {
            string name = _columnNames.Original(variable.Name);
            return variable.Kind == VariableKind.Binary ? _builder.AddBinary(name) : _builder.AddReal(name, variable.RealRange);
        }

        return AddParts(variable.Name, variable.RealRange, variable.ImaginaryRange, variable.MagnitudeRange.Upper);
    }

    private Expression AddParts(string name, Interval real, Interval imaginary, double radius)
    {
        return AddPart("_re", real) + (Complex.ImaginaryOne * AddPart("_im", imaginary));

        // Spatial solvers need boxes. One that the radius would empty is left alone: the rows then show the conflict.
        Expression AddPart(string suffix, Interval range)
        {
            var narrowed = range.Intersect(new(-radius, radius));
            return _builder.AddReal(_columnNames.Derived(name, suffix), narrowed.IsEmpty ? range : narrowed);
        }
    }

    /// <summary>An expression whose real part is the function.</summary>
    private Expression Substitute(QuadraticFunction function) => function.Constant
        + Expression.Sum(function.Linear.Select(term => term.Coefficient * _values[term.Variable]))
        + Expression.Sum(
            function.Hermitian.Select(term => term.Coefficient * _values[term.First].Conjugate() * _values[term.Second]))
        + Expression.Sum(function.Bilinear.Select(term => term.Coefficient * _values[term.First] * _values[term.Second]));

    private Expression Substitute(Polynomial function) =>
        Expression.Sum(function.Terms.Select(term => term.Coefficient * Substitute(term.First) * Substitute(term.Second)));

    private Expression Substitute(Factor factor) =>
        factor.IsOne ? 1 : factor.IsConjugated ? _values[factor.Variable].Conjugate() : _values[factor.Variable];

    private void AddConstraint(Constraint constraint)
    {
        string name = constraint.Name;
        switch (constraint)
        {
            case RangeConstraint range:
                AddRange(name, "", Substitute(range.Function), range.Range);
                break;
            case BoxConstraint box:
                AddBox(name, Substitute(box.Function), box.Real, box.Imaginary);
                break;
            case DiscConstraint disc:
                var value = Define(name, Substitute(disc.Function), disc.Radius);
                AddRange(name, "", value.AbsSquared(), Interval.AtMost(disc.Radius * disc.Radius));
                break;
            case PhaseDifferenceConstraint difference when !Arc.IsCircle(difference.Phase):
                var product = _values[difference.First] * _values[difference.Second].Conjugate();
                bool isWide = difference.Phase.Width > Math.PI;
                AddSector(name, isWide ? Define(name, product, double.PositiveInfinity) : product, difference.Phase);
                break;
        }
    }

    private void AddPolarRanges(Variable variable)
    {
        var value = _values[variable.Index];
        var (least, most) = variable.MagnitudeRange;
        if (least > 0 || double.IsFinite(most))
        {
            var squares = new Interval(least > 0 ? least * least : double.NegativeInfinity, most * most);
            AddRange(variable.Name, "_magnitude", value.AbsSquared(), squares);
        }

        if (!Arc.IsCircle(variable.PhaseRange))
        {
            AddSector(variable.Name, value, variable.PhaseRange);
        }
    }

    /// <summary>Gives a complex expression two variables of its own, so that it can be multiplied again.</summary>
    private Expression Define(string name, Expression expression, double radius)
    {
        var value = AddParts(name, Interval.All, Interval.All, radius);
        AddBox(name, expression - value, Interval.Exactly(0), Interval.Exactly(0));
        return value;
    }

    private void AddSector(string name, Expression value, Interval arc)
    {
        var pastStart = (Turn(arc.Lower) * value).Imaginary;
        var beforeEnd = -(Turn(arc.Upper) * value).Imaginary;
        if (arc.Width > Math.PI)
        {
            // A wide sector is a union of two half-planes: one of two numbers is nonnegative when some mean of them is.
            var weight = _builder.AddReal(_columnNames.Derived(name, "_side"), new(0, 1));
            AddRange(name, "_phase", (weight * pastStart) + ((1 - weight) * beforeEnd), Interval.AtLeast(0));
            return;
        }

        AddRange(name, "_phase_from", pastStart, arc.Width == 0 ? Interval.Exactly(0) : Interval.AtLeast(0));
        if (arc.Width > 0)
        {
            AddRange(name, "_phase_to", beforeEnd, Interval.AtLeast(0));
        }

        // The two half-planes of a thin sector also admit the opposite ray, exactly or within a tolerance.
        if (arc.Width < Math.PI / 2)
        {
            AddRange(name, "_phase_ahead", Turn(arc.Middle) * value, Interval.AtLeast(0));
        }
    }

    private void AddBox(string name, Expression expression, Interval real, Interval imaginary)
    {
        AddRange(name, "_re", expression, real);
        AddRange(name, "_im", -Complex.ImaginaryOne * expression, imaginary);
    }

    /// <summary>Holds the real part of an expression to a range. Few readers know ranges, so one becomes two rows.</summary>
    private void AddRange(string name, string suffix, Expression expression, Interval range)
    {
        var function = RealPart(expression);
        if (range.IsBounded && range.Width > 0)
        {
            AddRow(_rowNames.Derived(name, suffix + "_lower"), Interval.AtLeast(range.Lower));
            AddRow(_rowNames.Derived(name, suffix + "_upper"), Interval.AtMost(range.Upper));
        }
        else
        {
            AddRow(suffix == "" ? _rowNames.Original(name) : _rowNames.Derived(name, suffix), range);
        }

        void AddRow(string rowName, Interval sides) => _builder.Add(new RangeConstraint(rowName, function, sides));
    }
}

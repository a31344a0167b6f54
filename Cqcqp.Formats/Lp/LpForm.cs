using System.Numerics;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>
/// Restates a model exactly in what an LP file can hold: real variables, safe names, and rows with one side each.
/// The model's own variables come first, in order, a complex one as its real and then its imaginary part.
/// </summary>
internal sealed class LpForm
{
    private readonly Model _model;
    private readonly ModelBuilder _builder;
    private readonly LpNames _columnNames;
    private readonly LpNames _rowNames;
    private readonly List<Expression> _values = [];

    private LpForm(Model model, IReadOnlyList<ModelConstraint> constraints)
    {
        _model = model;
        _builder = new(model.Name);
        _columnNames = new(model.Variables.Select(variable => variable.Name));
        _rowNames = new(constraints.Select(constraint => constraint.Name));
    }

    public static Model Of(Model model)
    {
        model = model.WithBinaryChoices();
        var constraints = model.GetConstraints();
        var form = new LpForm(model, constraints);
        form._values.AddRange(model.Variables.Select(form.Split));
        form._builder.SetObjective(model.Sense, form.RealPart(form.Substitute(model.GetRealTerms(model.GetObjective()))));
        foreach (var constraint in constraints)
        {
            form.AddConstraint(constraint);
        }

        foreach (var variable in model.Variables.Where(variable => variable.Kind == VariableKind.Complex))
        {
            form.AddPolarRanges(variable);
        }

        return form._builder.Build();
    }

    private static bool IsCircle(Interval arc) => arc.Width >= Math.Tau;

    /// <summary>e^(-i angle), without the 1e-16 that π/2 leaves where a zero is meant.</summary>
    private static Complex Turn(double angle)
    {
        var (sine, cosine) = Math.SinCos(-angle);
        return new(Math.Abs(cosine) < 1e-15 ? 0 : cosine, Math.Abs(sine) < 1e-15 ? 0 : sine);
    }

    private Expression RealPart(Expression expression) => _builder.RealPartOf(expression.GetTerms());

    private Expression Split(Variable variable)
    {
        var bounds = _model.GetBounds(variable);
        if (variable.Kind != VariableKind.Complex)
        {
            string name = _columnNames.Original(variable.Name);
            return variable.Kind switch
            {
                VariableKind.Binary => _builder.AddBinary(name),
                VariableKind.Integer => _builder.AddInteger(name, bounds.Real),
                _ => _builder.AddReal(name, bounds.Real),
            };
        }

        return AddParts(variable.Name, bounds.Real, bounds.Imaginary, bounds.Magnitude.Upper);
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

    private Expression Substitute(IEnumerable<ExpressionTerm> terms) => Expression.Sum(terms.Select(
        term => term.Factors.Aggregate((Expression)term.Coefficient, (product, factor) => product * Substitute(factor))));

    private Expression Substitute(TermFactor factor) =>
        factor.IsConjugated ? _values[factor.Index].Conjugate() : _values[factor.Index];

    private void AddConstraint(ModelConstraint constraint)
    {
        var (name, function, range) = (constraint.Name, constraint.Function, constraint.Range);
        switch (constraint.Kind)
        {
            case ConstraintKind.Range:
                AddRange(name, "", Substitute(_model.GetRealTerms(function)), range);
                break;
            case ConstraintKind.Box:
                AddBox(name, Substitute(function.GetTerms()), range, constraint.ImaginaryRange);
                break;
            case ConstraintKind.Disc:
                var value = Define(name, Substitute(function.GetTerms()), range.Upper);
                AddRange(name, "", value.AbsSquared(), Interval.AtMost(range.Upper * range.Upper));
                break;
            case ConstraintKind.PhaseDifference when !IsCircle(range):
                var product = Substitute(function.GetTerms());
                AddSector(name, range.Width > Math.PI ? Define(name, product, double.PositiveInfinity) : product, range);
                break;
        }
    }

    private void AddPolarRanges(Variable variable)
    {
        var value = _values[variable.Index];
        var (_, _, (least, most), phase) = _model.GetBounds(variable);
        if (least > 0 || double.IsFinite(most))
        {
            var squares = new Interval(least > 0 ? least * least : double.NegativeInfinity, most * most);
            AddRange(variable.Name, "_magnitude", value.AbsSquared(), squares);
        }

        if (!IsCircle(phase))
        {
            AddSector(variable.Name, value, phase);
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
            AddRange(name, "_phase_ahead", Turn((0.5 * arc.Lower) + (0.5 * arc.Upper)) * value, Interval.AtLeast(0));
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

        void AddRow(string rowName, Interval sides) => _builder.AddConstraint(rowName, function, sides);
    }
}

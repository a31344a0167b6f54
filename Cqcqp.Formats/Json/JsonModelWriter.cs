using System.Numerics;

namespace Cqcqp.Formats.Json;

/// <summary>Writes the JSON model, with one variable or constraint a line.</summary>
internal sealed class JsonModelWriter(Model model, JsonOutput json)
{
    public static void Write(Model model, Stream stream)
    {
        using (var json = new JsonOutput(stream, isAscii: false))
        {
            json.Object(null, new JsonModelWriter(model, json).WriteModel);
        }

        stream.Write("\n"u8);
    }

    private Term Describe(ExpressionTerm term)
    {
        var (coefficient, factors) = term;
        if (factors is [var only])
        {
            return new(only.IsConjugated ? "conjugateLinear" : "linear", [only.Index], coefficient);
        }

        // "quadratic" conjugates its first variable, which does nothing to a real one.
        bool FitsQuadratic(TermFactor left, TermFactor right) =>
            (left.IsConjugated || model.Variables[left.Index].Kind != VariableKind.Complex) && !right.IsConjugated;
        var (first, second) = (factors[0], factors[1]);
        if (!FitsQuadratic(first, second) && FitsQuadratic(second, first))
        {
            (first, second) = (second, first);
        }

        string key = FitsQuadratic(first, second) ? "quadratic" : first.IsConjugated ? "conjugateBilinear" : "bilinear";
        return new(key, [first.Index, second.Index], coefficient);
    }

    private void WriteModel() => json
        .Whole("formatVersion", JsonFields.VersionFor(model))
        .Text("name", model.Name)
        .Text("sense", model.Sense == Sense.Minimize ? "minimize" : "maximize")
        .Table("variables", model.Variables, WriteVariable)
        .Row("objective", () => WriteRealFunction(model.GetObjective()))
        .Table("constraints", model.GetConstraints(), WriteConstraint);

    private void WriteVariable(Variable variable)
    {
        json.Text("name", variable.Name);
        json.Text("type", variable.Kind switch
        {
            VariableKind.Real => "real",
            VariableKind.Binary => "binary",
            VariableKind.Integer => "integer",
            _ => "complex",
        });
        if (variable.Values is not null)
        {
            json.List("values", variable.Values, value => WritePair(null, value.Real, value.Imaginary));
            return;
        }

        var bounds = model.GetBounds(variable);
        if (variable.Kind != VariableKind.Binary)
        {
            WriteRange("re", bounds.Real, Interval.All);
        }

        if (variable.Kind == VariableKind.Complex)
        {
            WriteRange("im", bounds.Imaginary, Interval.All);
            WriteRange("magnitude", bounds.Magnitude, Interval.AtLeast(0));
            WriteRange("phase", bounds.Phase, Interval.All);
        }
    }

    private void WriteConstraint(ModelConstraint constraint)
    {
        json.Text("name", constraint.Name);
        switch (constraint.Kind)
        {
            case ConstraintKind.Range:
                json.Number("lower", constraint.Range.Lower).Number("upper", constraint.Range.Upper);
                WriteRealFunction(constraint.Function);
                break;
            case ConstraintKind.Box:
                json.Text("type", "box");
                WriteRange("re", constraint.Range);
                WriteRange("im", constraint.ImaginaryRange);
                WriteComplexFunction(constraint.Function);
                break;
            case ConstraintKind.Disc:
                json.Text("type", "disc").Number("radius", constraint.Range.Upper);
                WriteComplexFunction(constraint.Function);
                break;
            case ConstraintKind.PhaseDifference:
                var factors = constraint.Function.GetTerms()[0].Factors;
                json.Text("type", "phaseDifference");
                json.Text("first", model.Variables[factors.Single(factor => !factor.IsConjugated).Index].Name);
                json.Text("second", model.Variables[factors.Single(factor => factor.IsConjugated).Index].Name);
                WriteRange("phase", constraint.Range);
                break;
        }
    }

    private void WriteRealFunction(Expression function)
    {
        var terms = model.GetRealTerms(function);
        if (terms is [{ Factors: [] } constant, ..])
        {
            json.Number("constant", constant.Coefficient.Real);
        }

        WriteTerms(terms);
    }

    private void WriteComplexFunction(Expression function)
    {
        var terms = function.GetTerms();
        if (terms is [{ Factors: [] } constant, ..])
        {
            WritePair("constant", constant.Coefficient.Real, constant.Coefficient.Imaginary);
        }

        WriteTerms(terms);
    }

    private void WriteTerms(IEnumerable<ExpressionTerm> terms)
    {
        foreach (var list in terms.Where(term => term.Factors.Count > 0).Select(Describe).GroupBy(term => term.Key))
        {
            json.List(list.Key, list, term => json.Tuple(null, () =>
            {
                Array.ForEach(term.Variables, variable => json.Text(null, model.Variables[variable].Name));
                json.Number(null, term.Coefficient.Real).Number(null, term.Coefficient.Imaginary);
            }));
        }
    }

    private void WriteRange(string key, Interval range, Interval? implied = null)
    {
        if (range != implied)
        {
            WritePair(key, range.Lower, range.Upper);
        }
    }

    private void WritePair(string? key, double first, double second) =>
        json.Tuple(key, () => json.Number(null, first).Number(null, second));

    private sealed record Term(string Key, int[] Variables, Complex Coefficient);
}

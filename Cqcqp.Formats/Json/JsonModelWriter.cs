using System.Numerics;
using Cqcqp.Core.Modeling;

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

    private static Term Describe(Monomial term)
    {
        var (first, second, coefficient) = term;
        if (first.IsOne)
        {
            return new(second.IsConjugated ? "conjugateLinear" : "linear", [second.Variable], coefficient);
        }

        // "quadratic" conjugates its first variable, which does nothing to a real one.
        bool FitsQuadratic(Factor left, Factor right) => (left.IsConjugated || !left.IsComplex) && !right.IsConjugated;
        if (!FitsQuadratic(first, second) && FitsQuadratic(second, first))
        {
            (first, second) = (second, first);
        }

        string key = FitsQuadratic(first, second) ? "quadratic" : first.IsConjugated ? "conjugateBilinear" : "bilinear";
        return new(key, [first.Variable, second.Variable], coefficient);
    }

    private void WriteModel() => json
        .Whole("formatVersion", JsonFields.VersionFor(model))
        .Text("name", model.Name)
        .Text("sense", model.Sense == Sense.Minimize ? "minimize" : "maximize")
        .Table("variables", model.Variables, WriteVariable)
        .Row("objective", () => WriteFunction(model.Objective))
        .Table("constraints", model.Constraints, WriteConstraint);

    private void WriteVariable(Variable variable)
    {
        json.Text("name", variable.Name);
        json.Text("type", variable.Kind switch { VariableKind.Real => "real", VariableKind.Binary => "binary", _ => "complex" });
        if (variable.Values is not null)
        {
            json.List("values", variable.Values, value => WritePair(null, value.Real, value.Imaginary));
            return;
        }

        if (variable.Kind != VariableKind.Binary)
        {
            WriteRange("re", variable.RealRange, Interval.All);
        }

        if (variable.IsComplex)
        {
            WriteRange("im", variable.ImaginaryRange, Interval.All);
            WriteRange("magnitude", variable.MagnitudeRange, Interval.AtLeast(0));
            WriteRange("phase", variable.PhaseRange, Interval.All);
        }
    }

    private void WriteConstraint(Constraint constraint)
    {
        json.Text("name", constraint.Name);
        switch (constraint)
        {
            case RangeConstraint range:
                json.Number("lower", range.Range.Lower).Number("upper", range.Range.Upper);
                WriteFunction(range.Function);
                break;
            case BoxConstraint box:
                json.Text("type", "box");
                WriteRange("re", box.Real);
                WriteRange("im", box.Imaginary);
                WriteFunction(box.Function);
                break;
            case DiscConstraint disc:
                json.Text("type", "disc").Number("radius", disc.Radius);
                WriteFunction(disc.Function);
                break;
            case PhaseDifferenceConstraint difference:
                json.Text("type", "phaseDifference");
                json.Text("first", model.Variables[difference.First].Name);
                json.Text("second", model.Variables[difference.Second].Name);
                WriteRange("phase", difference.Phase);
                break;
        }
    }

    private void WriteFunction(QuadraticFunction function)
    {
        if (function.Constant != 0)
        {
            json.Number("constant", function.Constant);
        }

        WriteTerms(
        [
            .. function.Linear.Select(term => new Term("linear", [term.Variable], term.Coefficient)),
            .. function.Hermitian.Select(term => new Term("quadratic", [term.First, term.Second], term.Coefficient)),
            .. function.Bilinear.Select(term => new Term("bilinear", [term.First, term.Second], term.Coefficient)),
        ]);
    }

    private void WriteFunction(Polynomial function)
    {
        if (function.Constant != Complex.Zero)
        {
            WritePair("constant", function.Constant.Real, function.Constant.Imaginary);
        }

        WriteTerms(function.Terms.Where(term => term.Degree > 0).Select(Describe));
    }

    private void WriteTerms(IEnumerable<Term> terms)
    {
        foreach (var list in terms.GroupBy(term => term.Key))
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

using System.Numerics;
using System.Text.Encodings.Web;
using System.Text.Json;
using Cqcqp.Core.Modeling;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Json;

/// <summary>
/// Writes the JSON model with one variable or constraint a line, so that it can be read, searched and compared.
/// </summary>
internal sealed class JsonModelWriter(Model model, TextWriter writer)
{
    private readonly string[] _names = [.. model.Variables.Select(variable => Quote(variable.Name))];

    public static void Write(Model model, TextWriter writer) => new JsonModelWriter(model, writer).Write();

    private static string Quote(string text) =>
        $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    private static string Side(double value) => double.IsFinite(value) ? Numbers.Format(value) : "null";

    private static string Parts(Complex value) => $"{Numbers.Format(value.Real)}, {Numbers.Format(value.Imaginary)}";

    private void Write()
    {
        writer.WriteLine("{");
        writer.WriteLine($"  \"formatVersion\": {JsonFields.VersionFor(model)},");
        writer.WriteLine($"  \"name\": {Quote(model.Name)},");
        writer.WriteLine($"  \"sense\": \"{(model.Sense == Sense.Minimize ? "minimize" : "maximize")}\",");
        WriteLines("variables", model.Variables, WriteVariable);
        writer.WriteLine(",");
        writer.Write($"  \"objective\": {{ \"constant\": {Numbers.Format(model.Objective.Constant)}");
        WriteTerms(model.Objective);
        writer.WriteLine(" },");
        WriteLines("constraints", model.Constraints, WriteConstraint);
        writer.WriteLine();
        writer.WriteLine("}");
    }

    private void WriteLines<T>(string key, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write($"  \"{key}\": [");
        for (int index = 0; index < items.Count; index++)
        {
            writer.WriteLine(index == 0 ? "" : ",");
            writer.Write("    { ");
            write(items[index]);
            writer.Write(" }");
        }

        writer.Write(items.Count == 0 ? "]" : "\n  ]");
    }

    private void WriteVariable(Variable variable)
    {
        writer.Write($"\"name\": {_names[variable.Index]}");
        Put(
            "type",
            variable.Kind switch { VariableKind.Real => "\"real\"", VariableKind.Binary => "\"binary\"", _ => "\"complex\"" });
        if (variable.Values is not null)
        {
            PutList("values", variable.Values.Select(Parts));
            return;
        }

        if (variable.Kind != VariableKind.Binary)
        {
            PutRange("re", variable.RealRange, Interval.All);
        }

        if (variable.IsComplex)
        {
            PutRange("im", variable.ImaginaryRange, Interval.All);
            PutRange("magnitude", variable.MagnitudeRange, Interval.AtLeast(0));
            PutRange("phase", variable.PhaseRange, Interval.All);
        }
    }

    private void WriteConstraint(Constraint constraint)
    {
        writer.Write($"\"name\": {Quote(constraint.Name)}");
        switch (constraint)
        {
            case RangeConstraint range:
                Put("lower", Side(range.Range.Lower));
                Put("upper", Side(range.Range.Upper));
                Put("constant", range.Function.Constant == 0 ? null : Numbers.Format(range.Function.Constant));
                WriteTerms(range.Function);
                break;
            case BoxConstraint box:
                Put("type", "\"box\"");
                PutRange("re", box.Real);
                PutRange("im", box.Imaginary);
                WriteTerms(box.Function);
                break;
            case DiscConstraint disc:
                Put("type", "\"disc\"");
                Put("radius", Numbers.Format(disc.Radius));
                WriteTerms(disc.Function);
                break;
            case PhaseDifferenceConstraint difference:
                Put("type", "\"phaseDifference\"");
                Put("first", _names[difference.First]);
                Put("second", _names[difference.Second]);
                PutRange("phase", difference.Phase);
                break;
        }
    }

    private void WriteTerms(QuadraticFunction function)
    {
        PutList("linear", function.Linear.Select(term => $"{_names[term.Variable]}, {Parts(term.Coefficient)}"));
        PutList("quadratic", function.Hermitian.Select(Product));
        PutList("bilinear", function.Bilinear.Select(Product));

        string Product(ProductTerm term) => $"{_names[term.First]}, {_names[term.Second]}, {Parts(term.Coefficient)}";
    }

    private void WriteTerms(Polynomial function)
    {
        Put("constant", function.Constant == Complex.Zero ? null : $"[{Parts(function.Constant)}]");
        foreach (var list in function.Terms.Where(term => term.Degree > 0).Select(Describe).GroupBy(term => term.Key))
        {
            PutList(list.Key, list.Select(term => term.Text));
        }
    }

    private (string Key, string Text) Describe(Monomial term)
    {
        var (first, second, coefficient) = term;
        if (first.IsOne)
        {
            return (second.IsConjugated ? "conjugateLinear" : "linear", $"{_names[second.Variable]}, {Parts(coefficient)}");
        }

        // "quadratic" conjugates its first variable, which does nothing to a real one.
        bool FitsQuadratic(Factor left, Factor right) => (left.IsConjugated || !left.IsComplex) && !right.IsConjugated;
        if (!FitsQuadratic(first, second) && FitsQuadratic(second, first))
        {
            (first, second) = (second, first);
        }

        string key = FitsQuadratic(first, second) ? "quadratic" : first.IsConjugated ? "conjugateBilinear" : "bilinear";
        return (key, $"{_names[first.Variable]}, {_names[second.Variable]}, {Parts(coefficient)}");
    }

    private void PutList(string key, IEnumerable<string> terms)
    {
        bool isOpen = false;
        foreach (string term in terms)
        {
            writer.Write(isOpen ? $", [{term}]" : $", \"{key}\": [[{term}]");
            isOpen = true;
        }

        writer.Write(isOpen ? "]" : "");
    }

    private void PutRange(string key, Interval range, Interval? implied = null) =>
        Put(key, range == implied ? null : $"[{Side(range.Lower)}, {Side(range.Upper)}]");

    private void Put(string key, string? value) => writer.Write(value is null ? "" : $", \"{key}\": {value}");
}

using System.Numerics;
using System.Text.Json;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Json;

/// <summary>Reads the JSON model. Fields may come in any order; an unknown one is an error.</summary>
internal sealed class JsonModelReader(Source source)
{
    private readonly JsonShapes _shapes = new(source);
    private readonly Dictionary<string, Variable> _variables = [];
    private readonly CrossedRanges _crossed = new(source);
    private int _line;

    public static Model Read(string text, Source source)
    {
        var reader = new JsonModelReader(source);
        try
        {
            return reader.ReadModel(JsonValue.Parse(text, source));
        }
        catch (ModelException error)
        {
            throw source.Error(reader._line, error.Message);
        }
    }

    private Model ReadModel(JsonValue root)
    {
        // The version comes first: a later one may well have fields that are unknown here.
        _shapes.RequireObject(root, "a model");
        if (root["formatVersion"] is { } version && _shapes.Number(version) is not (1 or JsonFields.LatestVersion))
        {
            throw _shapes.Expected(version, $"a version that this release reads, from 1 to {JsonFields.LatestVersion},");
        }

        _shapes.RequireObject(root, "a model", JsonFields.Model);
        var builder = new ModelBuilder(root["name"] is { } name ? _shapes.Text(name) : source.ModelName);
        foreach (var variable in _shapes.List(_shapes.Field(root, "variables", "a model")))
        {
            source.RequireDimension(_variables.Count + 1, variable.Line, "variables");
            var added = ReadVariable(builder, variable);
            _variables.Add(added.Name, added);
        }

        builder.SetObjective(ReadSense(root["sense"]), builder.RealPartOf(ReadObjective(root["objective"])));
        var constraints = _shapes.List(root["constraints"]);
        source.RequireDimension(constraints.Count, root.Line, "constraints");
        var names = new UniqueNames();
        constraints.ForEach(constraint => names.Reserve(constraint.Items is null ? null : constraint["name"]?.Text));
        for (int index = 0; index < constraints.Count; index++)
        {
            var value = constraints[index];
            _shapes.RequireObject(value, "a constraint");
            ReadConstraint(builder, value, value["name"] is { } given ? _shapes.Text(given) : names.Take($"c{index + 1}"));
        }

        _crossed.AddTo(builder, names);
        return builder.Build();
    }

    private Sense ReadSense(JsonValue? sense) => sense is null ? Sense.Minimize : sense.Text switch
    {
        "minimize" => Sense.Minimize,
        "maximize" => Sense.Maximize,
        _ => throw _shapes.Expected(sense, "\"minimize\" or \"maximize\""),
    };

    private List<ExpressionTerm> ReadObjective(JsonValue? objective)
    {
        if (objective is null)
        {
            return [];
        }

        _line = objective.Line;
        _shapes.RequireObject(objective, "the objective", JsonFields.Objective);
        return ReadTerms(objective, isComplex: false);
    }

    private Variable ReadVariable(ModelBuilder builder, JsonValue value)
    {
        _line = value.Line;
        _shapes.RequireObject(value, "a variable", JsonFields.Variable("complex")!);
        var typeField = _shapes.Field(value, "type", "a variable");
        string type = _shapes.Text(typeField);
        var fields = JsonFields.Variable(type)
            ?? throw _shapes.Expected(typeField, "\"real\", \"binary\", \"integer\" or \"complex\"");
        _shapes.RequireObject(value, type == "integer" ? "an integer variable" : $"a {type} variable", fields);
        string name = _shapes.Text(_shapes.Field(value, "name", "a variable"));
        var real = type == "integer"
            ? _crossed.Admit(Numbers.WholePart(_shapes.Range(value["re"])), name, _line, CrossedRanges.AsWholeNumber)
            : ReadRange(value["re"], name);
        return type switch
        {
            "real" => builder.AddReal(name, real),
            "integer" => builder.AddInteger(name, real),
            "binary" => builder.AddBinary(name),
            _ when value["values"] is { } values => builder.AddDiscrete(name, ReadValues(values, RangesAlone())),
            _ => AddComplex(builder),
        };

        Variable AddComplex(ModelBuilder owner) =>
            owner.AddComplex(
                name, real, ReadRange(value["im"], name), ReadRange(value["magnitude"], name), ReadArc(value["phase"]));

        Model RangesAlone()
        {
            var alone = new ModelBuilder();
            AddComplex(alone);
            return alone.Build();
        }
    }

    private Interval ReadRange(JsonValue? range, string name) => _crossed.Admit(_shapes.Range(range), name, _line);

    /// <summary>The values that lie in a variable's ranges, to within the rounding of six decimals.</summary>
    private List<Complex> ReadValues(JsonValue values, Model ranges)
    {
        var listed = _shapes.List(values).ConvertAll(value => Coefficient(_shapes.Tuple(value, 2, "a value [re, im]")));
        var kept = listed.FindAll(value => ranges.Check([value]).MaxViolation <= 1e-6);
        if (kept.Count < listed.Count)
        {
            int lost = listed.Count - kept.Count;
            source.Note(values.Line, $"The ranges of {UserText.Quote(ranges.Variables[0].Name)} rule out {lost} of its values.");
        }

        return kept;
    }

    private void ReadConstraint(ModelBuilder builder, JsonValue value, string name)
    {
        _line = value.Line;
        string type = value["type"] is { } given ? _shapes.Text(given) : "range";
        string what = $"a {type} constraint";
        var fields = JsonFields.Constraint(type)
            ?? throw _shapes.Expected(value["type"]!, "\"range\", \"box\", \"disc\" or \"phaseDifference\"");
        _shapes.RequireObject(value, what, fields);
        var terms = ReadTerms(value, isComplex: type != "range");
        switch (type)
        {
            case "range":
                var range = _crossed.Admit(_shapes.Range(value["lower"], value["upper"]), name, _line);
                builder.AddConstraint(name, builder.RealPartOf(terms), range);
                break;
            case "box":
                builder.AddBox(name, builder.Sum(terms), ReadRange(value["re"], name), ReadRange(value["im"], name));
                break;
            case "disc":
                builder.AddDisc(name, builder.Sum(terms), _shapes.Number(Field("radius")));
                break;
            default:
                builder.AddPhaseDifference(name, Find(Field("first")), Find(Field("second")), ReadArc(Field("phase")));
                break;
        }

        JsonValue Field(string key) => _shapes.Field(value, key, what);
    }

    private Interval ReadArc(JsonValue? value)
    {
        var arc = _shapes.Range(value);
        if (double.IsFinite(arc.Lower) != double.IsFinite(arc.Upper))
        {
            source.Note(value!.Line, "A phase range with one end covers the whole circle, so it bounds nothing.");
        }

        return arc;
    }

    private List<ExpressionTerm> ReadTerms(JsonValue function, bool isComplex)
    {
        var terms = new List<ExpressionTerm>();
        if (function["constant"] is { } constant)
        {
            bool isPair = isComplex && constant.Kind == JsonTokenType.StartArray;
            var value = isPair ? Coefficient(_shapes.Tuple(constant, 2, "[re, im]")) : _shapes.Number(constant);
            terms.Add(new(value, []));
        }

        AddLinear("linear", conjugate: false);
        AddLinear("conjugateLinear", conjugate: true);
        AddProducts("quadratic", conjugateFirst: true, conjugateSecond: false);
        AddProducts("bilinear", conjugateFirst: false, conjugateSecond: false);
        AddProducts("conjugateBilinear", conjugateFirst: true, conjugateSecond: true);
        return terms;

        void AddLinear(string key, bool conjugate)
        {
            foreach (var term in _shapes.List(function[key]))
            {
                var parts = _shapes.Tuple(term, 3, "a term [variable, re, im]");
                TermFactor[] factors = [ReadFactor(parts[0], conjugate)];
                terms.Add(new(Coefficient(parts), factors));
            }
        }

        void AddProducts(string key, bool conjugateFirst, bool conjugateSecond)
        {
            foreach (var term in _shapes.List(function[key]))
            {
                var parts = _shapes.Tuple(term, 4, "a term [variable, variable, re, im]");
                TermFactor[] factors = [ReadFactor(parts[0], conjugateFirst), ReadFactor(parts[1], conjugateSecond)];
                terms.Add(new(Coefficient(parts), factors));
            }
        }
    }

    private Complex Coefficient(List<JsonValue> parts) => new(_shapes.Number(parts[^2]), _shapes.Number(parts[^1]));

    private TermFactor ReadFactor(JsonValue name, bool conjugate) => new(Find(name).Index, conjugate);

    private Variable Find(JsonValue name) => _variables.GetValueOrDefault(_shapes.Text(name))
        ?? throw source.Error(name.Line, $"There is no variable {UserText.Quote(name.Text)}.");
}

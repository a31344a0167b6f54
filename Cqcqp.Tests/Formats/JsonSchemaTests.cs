using System.Text.Json;
using Cqcqp.Formats;
using Cqcqp.Formats.Json;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Formats;

/// <summary>Keeps the published schema in step with the reader and the writer.</summary>
public sealed class JsonSchemaTests
{
    private readonly JsonElement _schema =
        JsonElement.Parse(File.ReadAllText(Path.Combine(TestPaths.Root, "docs", "model.schema.json")));

    [Fact]
    public void TheSchemaListsTheFieldsThatTheReaderTakes()
    {
        Assert.Equal(JsonFields.Model, Fields(_schema));
        Assert.Equal(JsonFields.Objective, Fields(Definition("objective")));
        Assert.All(
            ["real", "binary", "integer", "complex"], type => Assert.Equal(JsonFields.Variable(type), Fields(Definition(type))));
        Assert.All(
            ["range", "box", "disc", "phaseDifference"],
            type => Assert.Equal(JsonFields.Constraint(type), Fields(Definition(type))));

        static IEnumerable<string> Fields(JsonElement schema) =>
            schema.GetProperty("properties").EnumerateObject().Select(field => field.Name);
    }

    [Fact]
    public void TheSchemaAdmitsWhatIsWrittenAndShipped()
    {
        var random = new Random(7);
        var written = Enumerable.Range(0, 10).Select(_ => Reader.Write(RandomModels.Complex(random), ModelFormat.Json));
        var shipped = Directory.GetFiles(TestPaths.Example(""), "*.json").Select(File.ReadAllText);
        Assert.All([Samples.Json, .. written, .. shipped], text => Assert.True(Admits(_schema, JsonElement.Parse(text))));
    }

    [Fact]
    public void TheSchemaRefusesTheShapesThatTheReaderRefuses() => Assert.All(
        JsonModelTests.WrongShapes.Select<object[], string>(row => ((string)row[0]).Replace('\'', '"').Replace('|', '\n')),
        text => Assert.False(Admits(_schema, JsonElement.Parse(text))));

    private static JsonElement[] OneOrMany(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    private JsonElement Definition(string name) => _schema.GetProperty("$defs").GetProperty(name);

    /// <summary>A validator for the keywords that the schema uses; any other fails the test.</summary>
    private bool Admits(JsonElement schema, JsonElement value) => schema.EnumerateObject().All(keyword =>
    {
        var rule = keyword.Value;
        bool isObject = value.ValueKind == JsonValueKind.Object;
        bool isArray = value.ValueKind == JsonValueKind.Array;
        return keyword.Name switch
        {
            "$schema" or "$defs" or "title" or "description" => true,
            "$ref" => Admits(Definition(rule.GetString()["#/$defs/".Length..]), value),
            "type" =>
                OneOrMany(rule).Any(
                    type => type.GetString().Equals(value.ValueKind.ToString(), StringComparison.OrdinalIgnoreCase)),
            "const" or "enum" => OneOrMany(rule).Any(allowed => JsonElement.DeepEquals(allowed, value)),
            "oneOf" => rule.EnumerateArray().Count(choice => Admits(choice, value)) == 1,
            "minimum" => value.GetDouble() >= rule.GetDouble(),
            "minLength" => value.GetString().Length >= rule.GetInt32(),
            "minItems" => !isArray || value.GetArrayLength() >= rule.GetInt32(),
            "maxItems" => !isArray || value.GetArrayLength() <= rule.GetInt32(),
            "items" => !isArray || value.EnumerateArray().All(item => Admits(rule, item)),
            "prefixItems" =>
                !isArray || rule.EnumerateArray().Zip(value.EnumerateArray()).All(pair => Admits(pair.First, pair.Second)),
            "required" => !isObject || rule.EnumerateArray().All(name => value.TryGetProperty(name.GetString(), out _)),
            "properties" => !isObject
                || rule.EnumerateObject().All(
                    field => !value.TryGetProperty(field.Name, out var given) || Admits(field.Value, given)),
            "additionalProperties" => !isObject || rule.GetBoolean()
                || value.EnumerateObject().All(field => schema.GetProperty("properties").TryGetProperty(field.Name, out _)),
            _ => throw new NotSupportedException(keyword.Name),
        };
    });
}

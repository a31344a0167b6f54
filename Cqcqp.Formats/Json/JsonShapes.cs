using System.Text.Json;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Json;

/// <summary>Takes JSON values as what they should be, or says on which line they are not.</summary>
internal sealed class JsonShapes(Source source)
{
    /// <summary>Requires an object with no field but those allowed, and none twice.</summary>
    public void RequireObject(JsonValue value, string what, string[] allowed)
    {
        RequireObject(value, what);
        var fields = value.Items!;
        for (int index = 0; index < fields.Count; index++)
        {
            string key = fields[index].Key!;
            if (Array.IndexOf(allowed, key) < 0)
            {
                string known = string.Join(", ", allowed);
                throw source.Error(fields[index].Line, $"{UserText.Quote(key)} is not a field of {what}, which has: {known}.");
            }

            if (fields.FindIndex(field => field.Key == key) < index)
            {
                throw source.Error(fields[index].Line, $"The field '{key}' occurs twice.");
            }
        }
    }

    public void RequireObject(JsonValue value, string what) => Require(value, JsonTokenType.StartObject, $"an object for {what}");

    public JsonValue Field(JsonValue owner, string key, string what) =>
        owner[key] ?? throw source.Error(owner.Line, $"The field '{key}' of {what} is missing.");

    /// <summary>The elements of an array; none when it is absent.</summary>
    public List<JsonValue> List(JsonValue? value) =>
        value is null ? [] : Require(value, JsonTokenType.StartArray, "an array").Items!;

    public List<JsonValue> Tuple(JsonValue value, int length, string shape)
    {
        var items = Require(value, JsonTokenType.StartArray, shape).Items!;
        string hint = items.Count > length ? " Is there a decimal comma?" : "";
        return items.Count == length
            ? items
            : throw source.Error(value.Line, $"Expected {shape}, but found {items.Count} entries.{hint}");
    }

    public string Text(JsonValue value) => Require(value, JsonTokenType.String, "a string").Text!;

    public double Number(JsonValue value) => double.IsFinite(Require(value, JsonTokenType.Number, "a number").Number)
        ? value.Number
        : throw source.Error(value.Line, "A number is too large. Write null for a side that is absent.");

    public Interval Range(JsonValue? value)
    {
        var ends = value is null ? null : Tuple(value, 2, "a range [lower, upper]");
        return Range(ends?[0], ends?[1]);
    }

    public Interval Range(JsonValue? lower, JsonValue? upper) => new(
        lower is null or { Kind: JsonTokenType.Null } ? double.NegativeInfinity : Number(lower),
        upper is null or { Kind: JsonTokenType.Null } ? double.PositiveInfinity : Number(upper));

    public InputFileException Expected(JsonValue value, string what)
    {
        string found = value.Kind switch
        {
            JsonTokenType.StartObject => "an object",
            JsonTokenType.StartArray => "an array",
            JsonTokenType.String => $"the string {UserText.Quote(value.Text)}",
            JsonTokenType.Number => $"the number {Numbers.Format(value.Number)}",
            JsonTokenType.Null => "null",
            _ => "a truth value",
        };
        return source.Error(value.Line, $"Expected {what}{(value.Key is null ? "" : $" in '{value.Key}'")}, but found {found}.");
    }

    private JsonValue Require(JsonValue value, JsonTokenType kind, string what) =>
        value.Kind == kind ? value : throw Expected(value, what);
}

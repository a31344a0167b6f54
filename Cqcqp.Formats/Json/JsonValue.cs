using System.Text;
using System.Text.Json;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Json;

/// <summary>A JSON value that knows its line, which those of <see cref="JsonDocument"/> do not.</summary>
internal sealed class JsonValue
{
    private JsonValue(JsonTokenType kind, int line, string? key)
    {
        Kind = kind;
        Line = line;
        Key = key;
    }

    /// <summary>The value's first token.</summary>
    public JsonTokenType Kind { get; }

    public int Line { get; }

    /// <summary>The name of the field that holds this value, if one does.</summary>
    public string? Key { get; }

    public string? Text { get; private set; }

    public double Number { get; private set; }

    /// <summary>The elements of an array or the fields of an object.</summary>
    public List<JsonValue>? Items { get; private set; }

    /// <summary>A field of this object; null when it is missing or null.</summary>
    public JsonValue? this[string key] => Items!.Find(item => item.Key == key && item.Kind != JsonTokenType.Null);

    public static JsonValue Parse(string text, Source source)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        var options = new JsonReaderOptions
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
            MaxDepth = InputLimits.JsonNesting,
        };
        var reader = new Utf8JsonReader(bytes, options);
        int line = 1;
        try
        {
            return Parse(ref reader, bytes, source, ref line);
        }
        catch (JsonException error)
        {
            throw source.Error((int)(error.LineNumber ?? 0) + 1, Explain(error, bytes.AsSpan((int)reader.BytesConsumed)));
        }
        catch (InvalidOperationException)
        {
            throw source.Error(line, "A string holds an escape that is not valid Unicode.");
        }
    }

    private static JsonValue Parse(ref Utf8JsonReader reader, ReadOnlySpan<byte> bytes, Source source, ref int line)
    {
        var document = new JsonValue(JsonTokenType.StartArray, 0, null) { Items = [] };
        var open = new Stack<JsonValue>([document]);
        string? key = null;
        int counted = 0;
        while (reader.Read())
        {
            // A field is found on the line of its name.
            if (key is null)
            {
                line += bytes[counted..(int)reader.TokenStartIndex].Count((byte)'\n');
                counted = (int)reader.TokenStartIndex;
            }

            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                key = reader.GetString();
                continue;
            }

            if (reader.TokenType is JsonTokenType.EndArray or JsonTokenType.EndObject)
            {
                open.Pop();
                continue;
            }

            source.CountTerms(1, line);
            var value = new JsonValue(reader.TokenType, line, key);
            key = null;
            open.Peek().Items!.Add(value);
            if (value.Kind is JsonTokenType.StartArray or JsonTokenType.StartObject)
            {
                value.Items = [];
                open.Push(value);
            }
            else if (value.Kind == JsonTokenType.String)
            {
                value.Text = reader.GetString();
            }
            else if (value.Kind == JsonTokenType.Number)
            {
                value.Number = reader.TryGetDouble(out double number) ? number : double.PositiveInfinity;
            }
        }

        return document.Items is [var root] ? root : throw source.Error(line, "The file holds no JSON value.");
    }

    private static string Explain(JsonException error, ReadOnlySpan<byte> unread)
    {
        unread = unread.TrimStart(" \t\n,:-"u8);
        if (unread.StartsWith("NaN"u8) || unread.StartsWith("Infinity"u8))
        {
            return "NaN and Infinity are not JSON numbers. Write null for a side that is absent.";
        }

        int end = error.Message.LastIndexOf(" LineNumber:", StringComparison.Ordinal);
        string cause = end < 0 ? error.Message : error.Message[..end];
        return $"This is not valid JSON, or it is truncated: {(cause.Length > 200 ? cause[..200] + "..." : cause)}";
    }
}

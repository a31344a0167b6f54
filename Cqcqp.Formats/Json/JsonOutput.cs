using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Cqcqp.Formats.Json;

/// <summary>
/// Writes indented JSON in which each row of a table stays on one line, so that it can be read, searched and compared.
/// A name is null inside an array and at the top.
/// </summary>
internal sealed class JsonOutput : IDisposable
{
    private const int FlushLength = 1 << 16;

    private readonly Utf8JsonWriter _page;
    private readonly Utf8JsonWriter _row;
    private readonly ArrayBufferWriter<byte> _rowBytes = new();
    private readonly bool _isAscii;
    private Utf8JsonWriter _writer;

    /// <param name="stream">Takes the text, in UTF-8.</param>
    /// <param name="isAscii">Whether other characters are escaped, for readers that assume the locale's encoding.</param>
    public JsonOutput(Stream stream, bool isAscii)
    {
        _writer = _page = new(stream, new JsonWriterOptions { Indented = true, NewLine = "\n" });
        _row = new(_rowBytes);
        _isAscii = isAscii;
    }

    public static string Render(Action<JsonOutput> write)
    {
        using var stream = new MemoryStream();
        using (var json = new JsonOutput(stream, isAscii: true))
        {
            write(json);
        }

        return Encoding.UTF8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
    }

    public JsonOutput Object(string? name, Action addFields)
    {
        Begin(name).WriteStartObject();
        addFields();
        _writer.WriteEndObject();
        return this;
    }

    public JsonOutput Tuple(string? name, Action addItems)
    {
        Begin(name).WriteStartArray();
        addItems();
        _writer.WriteEndArray();
        return this;
    }

    public JsonOutput List<T>(string? name, IEnumerable<T>? items, Action<T> add) => Tuple(name, () =>
    {
        foreach (var item in items ?? [])
        {
            add(item);
        }
    });

    /// <summary>An object on one line.</summary>
    public JsonOutput Row(string? name, Action addFields)
    {
        _rowBytes.ResetWrittenCount();
        _rowBytes.Write(name is null ? Encoding.ASCII.GetBytes("\n" + new string(' ', 2 * _page.CurrentDepth)) : []);
        _row.Reset();
        _writer = _row;
        Object(null, addFields);
        _row.Flush();
        _writer = _page;
        Begin(name).WriteRawValue(_rowBytes.WrittenSpan, skipInputValidation: true);
        if (_page.BytesPending > FlushLength)
        {
            _page.Flush();
        }

        return this;
    }

    /// <summary>A list of rows, which is empty for null.</summary>
    public JsonOutput Table<T>(string name, IEnumerable<T>? rows, Action<T> addFields) =>
        List(name, rows, row => Row(null, () => addFields(row)));

    /// <summary>An item of a list that is JSON already.</summary>
    public void Rendered(string item) => _page.WriteRawValue("\n" + item, skipInputValidation: true);

    /// <summary>Null stands for what is unknown or infinite.</summary>
    public JsonOutput Number(string? name, double? value)
    {
        if (value is double known && double.IsFinite(known))
        {
            Begin(name).WriteNumberValue(known + 0.0);
        }
        else
        {
            Begin(name).WriteNullValue();
        }

        return this;
    }

    public JsonOutput Whole(string name, long? value)
    {
        if (value is null)
        {
            return Number(name, null);
        }

        Begin(name).WriteNumberValue(value.Value);
        return this;
    }

    public JsonOutput Flag(string name, bool value)
    {
        Begin(name).WriteBooleanValue(value);
        return this;
    }

    public JsonOutput Text(string? name, string? value)
    {
        if (value is null)
        {
            return Number(name, null);
        }

        // The strict encoder also escapes quotes and signs, which would make notes hard to read.
        var encoder = _isAscii && !Ascii.IsValid(value) ? JavaScriptEncoder.Default : JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        Begin(name).WriteStringValue(JsonEncodedText.Encode(Encoding.UTF8.GetBytes(value), encoder));
        return this;
    }

    public JsonOutput Texts(string name, IEnumerable<string> values) => List(name, values, value => Text(null, value));

    public void Dispose()
    {
        _row.Dispose();
        _page.Dispose();
    }

    private Utf8JsonWriter Begin(string? name)
    {
        if (name is not null)
        {
            _writer.WritePropertyName(name);
        }

        return _writer;
    }
}

using System.Globalization;
using System.Text;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Results;

/// <summary>
/// Builds JSON in plain ASCII, with one table row a line. The framework's writer takes longer to load than a small model takes
/// to solve, and spreads each row over many lines.
/// </summary>
internal sealed class JsonText
{
    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _isInRow;
    private bool _isFirst = true;

    /// <summary>Opens an object or an array with one member a line. The name is null inside an array and at the top.</summary>
    public JsonText Open(string? name, char bracket)
    {
        Begin(name).Append(bracket);
        _depth++;
        _isFirst = true;
        return this;
    }

    /// <summary>Opens an object that stays on one line and holds no object or array.</summary>
    public JsonText OpenRow(string? name = null)
    {
        Open(name, '{');
        _isInRow = true;
        return this;
    }

    public JsonText Close(char bracket = '}')
    {
        _depth--;
        if (!_isFirst)
        {
            Break();
        }

        _text.Append(bracket);
        _isFirst = false;
        _isInRow = false;
        return this;
    }

    public JsonText Number(string name, double? value)
    {
        Begin(name).Append(Show.Exact(value) ?? "null");
        return this;
    }

    public JsonText Whole(string name, long? value)
    {
        Begin(name).Append(value?.ToString(CultureInfo.InvariantCulture) ?? "null");
        return this;
    }

    public JsonText Text(string? name, string? value)
    {
        if (value is null)
        {
            Begin(name).Append("null");
            return this;
        }

        Begin(name).Append('"');
        foreach (char letter in value)
        {
            _ = letter switch
            {
                '"' or '\\' => _text.Append('\\').Append(letter),
                >= ' ' and <= '~' => _text.Append(letter),
                _ => _text.Append("\\u").Append(((int)letter).ToString("x4", CultureInfo.InvariantCulture)),
            };
        }

        _text.Append('"');
        return this;
    }

    public JsonText Texts(string name, IReadOnlyList<string> values)
    {
        Open(name, '[');
        foreach (string value in values)
        {
            Text(null, value);
        }

        return Close(']');
    }

    public override string ToString() => _text.ToString();

    private StringBuilder Begin(string? name)
    {
        if (_depth > 0)
        {
            _text.Append(_isFirst ? "" : ",");
            Break();
        }

        _isFirst = false;
        return name is null ? _text : _text.Append('"').Append(name).Append("\": ");
    }

    private void Break() => _ = _isInRow ? _text.Append(' ') : _text.Append('\n').Append(' ', 2 * _depth);
}

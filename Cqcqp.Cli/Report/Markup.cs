using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>
/// HTML or SVG that is safe to put in a page. It can only be made from an interpolated string, whose holes are escaped unless
/// they are markup themselves, so a name from a file cannot become an element by oversight.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder _text = new(literalLength + (8 * formattedCount));

    public static Markup Empty => new(0, 0);

    public static Markup Of(Markup markup) => markup;

    public static Markup Join(IEnumerable<Markup> parts)
    {
        var whole = Empty;
        foreach (var part in parts)
        {
            whole.AppendFormatted(part);
        }

        return whole;
    }

    public void Add(Markup markup) => AppendFormatted(markup);

    public void AppendLiteral(string literal) => _text.Append(literal);

    public void AppendFormatted(Markup markup) => _text.Append(markup._text);

    public void AppendFormatted(string text) => _text.Append(WebUtility.HtmlEncode(Show.Text(text)));

    /// <summary>A length or a coordinate.</summary>
    public void AppendFormatted(double value) => _text.Append(value.ToString("0.#", CultureInfo.InvariantCulture));

    public override string ToString() => _text.ToString();
}

using System.Globalization;
using System.Text;

namespace Cqcqp.Formats.Files;

/// <summary>Makes text from a file fit for a one-line message.</summary>
internal static class UserText
{
    private const int LongestQuote = 60;

    /// <summary>The text in quotes, cut short when it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= LongestQuote ? $"'{Printable(text)}'" : $"'{Printable(text[..LongestQuote])}...'";

    /// <summary>Spells out the characters that a terminal would obey or hide.</summary>
    public static string Printable(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            if (char.GetUnicodeCategory(letter) is UnicodeCategory.Control or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator)
            {
                result.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}");
            }
            else
            {
                result.Append(letter);
            }
        }

        return result.ToString();
    }
}

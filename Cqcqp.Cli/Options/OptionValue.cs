using System.Globalization;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Options;

/// <summary>The text given for an option, read as one kind of value or refused with what was expected.</summary>
internal sealed class OptionValue(string option, string text)
{
    // Timers overflow after 49 days, and a limit beyond that is as good as none.
    private const double LongestSeconds = 4e6;

    public string Text => text;

    public string Path => text.Length > 0 && !text.Contains('\0') ? text : throw Refuse("a path");

    public bool Is(string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public double NotNegative() =>
        Number() is >= 0 and < double.PositiveInfinity and var value ? value : throw Refuse("a number of at least 0");

    public double Positive() =>
        Number() is > 0 and < double.PositiveInfinity and var value ? value : throw Refuse("a positive number");

    public double Degrees() =>
        Number() is > 0 and <= 180 and var value ? value : throw Refuse("degrees above 0 and up to 180, or none");

    /// <summary>Null for a time too long to matter.</summary>
    public TimeSpan? Seconds() => Number() switch
    {
        > LongestSeconds => null,
        >= 0 and var seconds => TimeSpan.FromSeconds(seconds),
        _ => throw Refuse("a number of seconds"),
    };

    /// <summary>A size in binary units, such as 500M, 1.5GB or 2GiB. A bare number is in megabytes, as in Slurm.</summary>
    public long Bytes()
    {
        string digits = text.TrimEnd("KMGTIBkmgtib".ToCharArray());
        string unit = text[digits.Length..].ToUpperInvariant();
        int power =
            unit.Length == 0 ? 2 : unit[1..] is "" or "B" or "IB" ? "KMGT".IndexOf(unit[0], StringComparison.Ordinal) + 1 : 0;
        double bytes = new OptionValue(option, digits).Number() * Math.Pow(1024, power);
        return power > 0 && bytes is >= 1 << 20 and < 1e18
            ? (long)bytes
            : throw Refuse("a size of at least 1M, such as 500M or 2G");
    }

    /// <summary>A whole number, which may be written as 1e6.</summary>
    public long Whole(long least, long most)
    {
        double value = Number();
        return value >= least && value <= most && double.IsInteger(value)
            ? (long)value
            : throw Refuse(string.Create(CultureInfo.InvariantCulture, $"a whole number from {least} to {most}"));
    }

    /// <summary>The position of the text among the words.</summary>
    public int Choice(params string[] words)
    {
        int index = Array.FindIndex(words, Is);
        return index >= 0 ? index : throw Refuse("one of " + string.Join(", ", words));
    }

    public bool? Switch() => Choice("auto", "on", "off") switch
    {
        0 => null,
        var choice => choice == 1,
    };

    private double Number() =>
        Is("inf") ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
        : double.NaN;

    public RefusalException Refuse(string expected) => new($"{option} takes {expected}, not {UserText.Quote(text)}.");
}

using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>A labelled place on an axis.</summary>
internal sealed record Tick(double Value, string Label);

/// <summary>The range of an axis and its ticks.</summary>
internal sealed record Axis(string Title, double Low, double High, IReadOnlyList<Tick> Ticks)
{
    private const int WantedTicks = 5;
    private const int LongestLabel = 13;

    /// <summary>Holds the values with a margin, which does not carry it past an end that is exactly zero.</summary>
    public static Axis Around(string title, Extent values)
    {
        (double least, double most) = values.IsEmpty ? (0, 1) : (values.Least, values.Most);
        double size = Math.Max(Math.Abs(least), Math.Abs(most));

        // Values that agree to rounding would otherwise be drawn far apart.
        double margin = size < 1e-9 ? 1 : most - least > 1e-7 * size ? (0.06 * most) - (0.06 * least) : 0.01 * size;
        return Between(title, least == 0 ? 0 : least - margin, most + margin);
    }

    public static Axis Between(string title, double low, double high)
    {
        double rough = (high / WantedTicks) - (low / WantedTicks);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = decade * (rough / decade) switch { < 1.5 => 1, < 3.5 => 2, < 7.5 => 5, _ => 10 };
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        int decimals = (int)Math.Max(0, -Math.Floor(Math.Log10(step)));
        int digits = (int)Math.Clamp(Math.Log10(size / step) + 2, 2, 12);
        var ticks = Enumerable.Range(0, 2 * WantedTicks)
            .Select(index => (Math.Ceiling(low / step) + index) * step)
            .Where(value => value <= high)
            .Select(value =>
                new Tick(value, size < 1e9 && decimals <= 8 ? Show.Fixed(value, decimals) : Show.Number(value, digits)));
        return new(title, low, high, [.. ticks]);
    }

    /// <summary>An axis of the logarithms of fractions, labelled in percent.</summary>
    public static Axis Percentages(string title, Extent logarithms)
    {
        int low = (int)Math.Floor(logarithms.Least - 0.05);
        int high = (int)Math.Ceiling(logarithms.Most + 0.05);
        int stride = 1 + ((high - low) / 7);
        var ticks = Enumerable.Range(low, high - low + 1).Where(power => power % stride == 0)
            .Select(power => new Tick(power, Show.Fixed(Math.Pow(10, power + 2), Math.Max(0, -power - 2)) + "%"));
        return new(title, low, high, [.. ticks]);
    }

    /// <summary>One place for each label, at 0, 1, 2 and so on, with as many labels as fit in a number of characters.</summary>
    public static Axis Places(string title, IReadOnlyList<string> labels, int characters)
    {
        int room = 3 + Math.Min(LongestLabel, labels.Max(label => label.Length));
        int stride = 1 + ((labels.Count * room) - 1) / characters;
        var ticks = Enumerable.Range(0, labels.Count).Where(index => index % stride == 0)
            .Select(index => new Tick(index, Show.Text(labels[index], LongestLabel)));
        return new(title, -0.5, labels.Count - 0.5, [.. ticks]);
    }

    /// <summary>Where a value lies, from 0 to 1; a value off the axis is drawn at its end.</summary>
    public double Fraction(double value) => Math.Clamp(((value / 2) - (Low / 2)) / ((High / 2) - (Low / 2)), 0, 1);
}

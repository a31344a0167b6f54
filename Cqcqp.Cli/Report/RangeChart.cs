using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>One value with the range that it is allowed.</summary>
internal sealed record Reading(
    string Label, double Value, double Low = double.NegativeInfinity, double High = double.PositiveInfinity)
{
    public bool IsLimited => double.IsFinite(Low) || double.IsFinite(High);

    public bool IsAtLimit { get; init; }

    /// <summary>Whether the value is at an end of a range that leaves it a choice.</summary>
    public Reading MarkEnds(double tolerance) =>
        this with { IsAtLimit = High - Low > tolerance && Math.Min(Value - Low, High - Value) <= tolerance };
}

/// <summary>Draws values against their ranges, so that three of them and thousands are both readable.</summary>
internal static class RangeChart
{
    private const double Width = 1040;
    private const double Height = 250;
    private const int LabelCharacters = 120;
    private const int MostBars = 130;

    /// <summary>
    /// A range that ends this many times as far out as every value stands for no limit. It runs off the chart instead of
    /// flattening it, and so do the widest few in a crowd.
    /// </summary>
    private const double FarOut = 5;

    public static Markup Dots(string across, string unit, IReadOnlyList<Reading> readings)
    {
        var plot = Begin(across, unit, readings, new Extent());
        DrawDots(plot, readings, unit);
        return plot.Render($"{unit} by {across}");
    }

    public static Markup Bars(string across, string unit, IReadOnlyList<Reading> readings, double? limit = null)
    {
        var plot = Begin(across, unit, readings, Extent.Of([0, limit]));
        if (readings.Count <= MostBars)
        {
            for (int place = 0; place < readings.Count; place++)
            {
                plot.Bar(Kind(readings[place]), place, 0, readings[place].Value, Hint(readings[place], unit));
            }
        }
        else
        {
            plot.Area("value", [.. readings.Select(reading => (0.0, reading.IsAtLimit ? 0 : reading.Value))]);
            plot.Area("limited", [.. readings.Select(reading => (0.0, reading.IsAtLimit ? reading.Value : 0))]);
        }

        if (limit is double level)
        {
            plot.Level("guide", level);
        }

        return plot.Render($"{unit} by {across}");
    }

    private static Plot Begin(string across, string unit, IReadOnlyList<Reading> readings, Extent extent)
    {
        double reach = FarOut * Math.Max(1, readings.Max(reading => Math.Abs(reading.Value)));
        int outliers = readings.Count > MostBars ? readings.Count / 20 : 0;
        var ends = readings.Select(reading => reading.Low).Order().Skip(outliers)
            .Concat(readings.Select(reading => reading.High).OrderDescending().Skip(outliers));
        foreach (double value in readings.Select(reading => reading.Value).Concat(ends.Where(end => Math.Abs(end) <= reach)))
        {
            extent.Include(value);
        }

        var places = Axis.Places(across, [.. readings.Select(reading => reading.Label)], LabelCharacters);
        var plot = new Plot(places, Axis.Around(unit, extent), Width, Height);
        if (readings.Count > MostBars && readings.Any(reading => reading.IsLimited))
        {
            plot.Area("range", [.. readings.Select(reading => (reading.Low, reading.High))]);
            return plot;
        }

        foreach (int place in Enumerable.Range(0, readings.Count).Where(place => readings[place].IsLimited))
        {
            plot.Bar("range", place, readings[place].Low, readings[place].High);
        }

        return plot;
    }

    private static void DrawDots(Plot plot, IReadOnlyList<Reading> readings, string unit)
    {
        double radius = Math.Clamp(32 / Math.Sqrt(readings.Count), 1.2, 5);

        // Values at a limit go last, on top of the crowd.
        foreach (int place in Enumerable.Range(0, readings.Count).OrderBy(place => readings[place].IsAtLimit))
        {
            var reading = readings[place];
            plot.Dot(Kind(reading), place, reading.Value, reading.IsAtLimit ? Math.Max(radius, 2) : radius, Hint(reading, unit));
        }
    }

    private static string Kind(Reading reading) => reading.IsAtLimit ? "limited" : "value";

    private static string Hint(Reading reading, string unit) => $"{reading.Label}: {Show.Number(reading.Value, 6)} ({unit})";
}

using System.Globalization;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Terminal;

/// <summary>Numbers, names and foreign text as a reader sees them, the same in every locale.</summary>
internal static class Show
{
    public const string Unknown = "-";

    public static string Number(double? value, int digits = 10) =>
        value is double known && double.IsFinite(known)
            ? (known + 0.0).ToString("g" + digits.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            : Unknown;

    /// <summary>The shortest digits that read back exactly, or null for what is unknown or infinite.</summary>
    public static string? Exact(double? value) =>
        value is double known && double.IsFinite(known) ? known.ToString(CultureInfo.InvariantCulture) : null;

    public static string Fixed(double value, int decimals)
    {
        // Adding zero turns the -0 that a tiny negative value rounds to into 0.
        double rounded = Math.Round(value, decimals) + 0.0;
        string format = "N" + decimals.ToString(CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? rounded.ToString(format, CultureInfo.InvariantCulture) : Unknown;
    }

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string one, string? many = null) =>
        Count(count) + " " + (count == 1 ? one : many ?? one + "s");

    public static string Percent(double? fraction) => fraction switch
    {
        null => Unknown,
        > 99.99 => ">9999%",
        >= 1 => Number(100 * fraction, 4) + "%",
        >= 1e-6 => Number(100 * fraction, 3) + "%",
        > 0 => "<0.0001%",
        _ => "0%",
    };

    public static string Seconds(double seconds) => Fixed(seconds, seconds < 10 ? 2 : seconds < 1000 ? 1 : 0) + " s";

    /// <summary>Spells out the characters that would steer a terminal or reorder the text around them.</summary>
    public static string Text(string text) => UserText.Printable(text);

    /// <summary>Like <see cref="Text(string)"/>, with the middle left out of a name that would break a table.</summary>
    public static string Text(string text, int longest)
    {
        string shown = Text(text);
        int half = (longest - 3) / 2;
        return shown.Length <= longest ? shown : string.Concat(shown.AsSpan(0, half), "...", shown.AsSpan(shown.Length - half));
    }

    /// <summary>The name of a status in the summary, the JSON and the CSV.</summary>
    public static string Name(SolveStatus status) => status switch
    {
        SolveStatus.Optimal => "optimal",
        SolveStatus.Infeasible => "infeasible",
        SolveStatus.Unbounded => "unbounded",
        SolveStatus.TimeLimit => "time_limit",
        SolveStatus.NodeLimit => "node_limit",
        SolveStatus.Interrupted => "interrupted",
        SolveStatus.Stalled => "stalled",
        SolveStatus.LocallyOptimal => "locally_optimal",
        SolveStatus.NoSolution => "no_solution",
        _ => throw new ArgumentOutOfRangeException(nameof(status)),
    };
}

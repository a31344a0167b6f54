using System.Globalization;

namespace Cqcqp.Power;

/// <summary>Numbers and lists for messages, the same in every locale.</summary>
internal static class Wording
{
    private const int LongestList = 8;

    /// <summary>The shortest text that MATLAB reads back as the same number.</summary>
    public static string Number(double value) =>
        double.IsInfinity(value) ? (value > 0 ? "Inf" : "-Inf") : (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Such as "bus 4" or "buses 1, 2, 3"; a long list is cut short.</summary>
    public static string List<T>(string one, string many, IReadOnlyCollection<T> items)
    {
        var shown = items.Take(LongestList).Select(item => Convert.ToString(item, CultureInfo.InvariantCulture));
        string rest = items.Count > LongestList ? $" and {items.Count - LongestList} more" : "";
        return $"{(items.Count == 1 ? one : many)} {string.Join(", ", shown)}{rest}";
    }
}

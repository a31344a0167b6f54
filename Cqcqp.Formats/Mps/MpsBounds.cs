using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>What the bound types of MPS mean, and the defaults that depend on which were given.</summary>
internal static class MpsBounds
{
    /// <summary>Whether the type needs a value; null for an unknown type.</summary>
    public static bool? NeedsValue(string type) => type switch
    {
        "LO" or "UP" or "FX" or "LI" or "UI" => true,
        "FR" or "MI" or "PL" or "BV" or "SC" or "SI" => false,
        _ => null,
    };

    public static void Apply(Column column, string type, double? value, int line)
    {
        column.Line = line;
        column.IsInteger |= type is "LI" or "UI" or "SI";
        column.IsBinary |= type is "BV";
        column.IsSemicontinuous |= type is "SC" or "SI";
        if (type is "LO" or "LI" or "FX" or "FR" or "MI")
        {
            column.SetLower(type is "FR" or "MI" ? double.NegativeInfinity : value!.Value, line);
        }

        if (type is "UP" or "UI" or "FX" or "FR" or "PL" or "SC" or "SI")
        {
            column.SetUpper(type is "FR" or "PL" ? double.PositiveInfinity : value ?? double.PositiveInfinity, line);
        }
    }

    /// <summary>Readers differ on these two defaults, so each gets a note. Both are CPLEX's.</summary>
    public static void ApplyDefaults(Column column, Source source)
    {
        if (column.Upper < 0 && !column.HasLower)
        {
            column.SetLower(double.NegativeInfinity, column.Line);
            source.Note(
                column.Line,
                $"Columns with only a negative upper bound, such as {UserText.Quote(column.Name)}, are unbounded below.",
                "negative upper bound");
        }

        if (column is { IsInteger: true, IsBinary: false, HasLower: false, HasUpper: false })
        {
            column.IsBinary = true;
            source.Note(
                column.Line, $"Integer columns without bounds, such as {UserText.Quote(column.Name)}, are binary.",
                "integer marker");
        }
    }
}

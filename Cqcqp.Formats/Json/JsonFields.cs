namespace Cqcqp.Formats.Json;

/// <summary>The fields of each object in the JSON model. docs/model.schema.json publishes the same lists.</summary>
internal static class JsonFields
{
    public const int LatestVersion = 2;

    public static string[] Model => ["$schema", "formatVersion", "name", "sense", "variables", "objective", "constraints"];

    /// <summary>The fields of a real function.</summary>
    public static string[] Objective => ["constant", "linear", "quadratic", "bilinear"];

    private static string[] ComplexFunction => [.. Objective, "conjugateLinear", "conjugateBilinear"];

    /// <summary>The earliest version that has all that the model uses, so that as many releases as possible can read it.</summary>
    public static int VersionFor(Model model) =>
        model.Variables.Any(variable => variable.Values is not null || variable.Kind == VariableKind.Integer) ? 2 : 1;

    /// <summary>Null for an unknown type.</summary>
    public static string[]? Variable(string type) => type switch
    {
        "real" or "integer" => ["name", "type", "re"],
        "binary" => ["name", "type"],
        "complex" => ["name", "type", "re", "im", "magnitude", "phase", "values"],
        _ => null,
    };

    /// <summary>Null for an unknown type.</summary>
    public static string[]? Constraint(string type) => type switch
    {
        "range" => ["name", "type", "lower", "upper", .. Objective],
        "box" => ["name", "type", "re", "im", .. ComplexFunction],
        "disc" => ["name", "type", "radius", .. ComplexFunction],
        "phaseDifference" => ["name", "type", "first", "second", "phase"],
        _ => null,
    };
}

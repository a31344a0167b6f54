namespace Cqcqp.Cli.Options;

/// <summary>One option: how it is written and explained, which commands take it, and what it changes.</summary>
/// <param name="Name">With its two dashes.</param>
/// <param name="Value">The placeholder of its value, or empty when it takes none.</param>
/// <param name="Verbs">The commands that take it.</param>
/// <param name="Help">One line.</param>
/// <param name="Apply">Reads the value into the request.</param>
internal sealed record OptionSpec(string Name, string Value, Verb Verbs, string Help, Action<Request, OptionValue> Apply)
{
    /// <summary>Whether it names a file that belongs to one model, and so cannot go with several.</summary>
    public bool IsForOneModel { get; init; }

    public string? Alias { get; init; }
}

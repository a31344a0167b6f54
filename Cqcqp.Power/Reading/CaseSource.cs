using Cqcqp.Power.Script;

namespace Cqcqp.Power.Reading;

/// <summary>What a network file holds, in any format, as the unchecked fields of a MATPOWER case.</summary>
/// <param name="FileName">What errors call the file.</param>
/// <param name="Name">The name of the case.</param>
/// <param name="Fields">The struct's fields by name; a field of a field has a dotted name.</param>
internal sealed record CaseSource(string FileName, string Name, Dictionary<string, Binding> Fields)
{
    public List<Comment> Comments { get; init; } = [];

    /// <summary>Whether it starts from a PGLib or NESTA case in another file.</summary>
    public bool LoadsLibraryCase { get; init; }

    /// <summary>The other files that were read for it.</summary>
    public List<string> LoadedFiles { get; init; } = [];
}

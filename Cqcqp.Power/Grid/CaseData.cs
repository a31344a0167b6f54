using Cqcqp.Formats;
using Cqcqp.Power.Reading;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Grid;

/// <summary>Everything that a case file sets, after its statements have run, laid out as version 2.</summary>
internal sealed class CaseData
{
    public const string LibraryTitle = "Power Grid Library";

    public CaseData(CaseSource source, List<string> notes)
    {
        (FileName, Name, Fields) = source;
        Comments = source.Comments;
        LoadedFiles = source.LoadedFiles;
        int firstLine = Require("bus").Line;
        IsLibraryCase = source.LoadsLibraryCase
            || Name.StartsWith("pglib_", StringComparison.Ordinal) || Name.StartsWith("nesta_", StringComparison.Ordinal)
            || Comments.Exists(comment => comment.Line < firstLine && NamesLibrary(comment.Text.Span));

        var power = Require("baseMVA");
        BaseMva = power.Value is Matrix { Values: [>= 1e-12 and <= 1e12 and var value] }
            ? value
            : throw new InputFileException(FileName, power.Line, "baseMVA must be one number between 1e-12 and 1e12.");
        if (IsVersionOne(notes))
        {
            UpgradeTables(notes);
        }

        int versionLine = Fields.GetValueOrDefault("version")?.Line ?? Fields.Values.Min(field => field.Line);
        Fields["version"] = new(new TextValue("2"), versionLine);
    }

    public string FileName { get; }

    public string Name { get; }

    public double BaseMva { get; }

    /// <summary>Whether the file declares itself a PGLib or NESTA case.</summary>
    public bool IsLibraryCase { get; }

    /// <summary>The struct's fields by name; a field of a field has a dotted name.</summary>
    public Dictionary<string, Binding> Fields { get; }

    public List<Comment> Comments { get; }

    /// <summary>The other files that were read for this case.</summary>
    public List<string> LoadedFiles { get; }

    public static bool NamesLibrary(ReadOnlySpan<char> comment) =>
        comment.Contains(LibraryTitle, StringComparison.Ordinal) || comment.Contains("Archive (NESTA)", StringComparison.Ordinal);

    public static bool IsModelled(string field) => field is "bus" or "gen" or "branch" or "gencost" or "dcline" or "dclinecost";

    public Table Table(string name) => new(FileName, name, Require(name));

    /// <summary>Null when the table is missing or empty.</summary>
    public Table? OptionalTable(string name) => Fields.ContainsKey(name) && Table(name) is { Rows: > 0 } table ? table : null;

    private Binding Require(string name) => Fields.GetValueOrDefault(name)
        ?? throw new InputFileException(FileName, null, $"The file does not set '{name}', so it is not a whole MATPOWER case.");

    private bool IsVersionOne(List<string> notes)
    {
        if (Fields.TryGetValue("version", out var version))
        {
            return version.Value switch
            {
                TextValue { Text: "1" } or Matrix { Values: [1.0] } => true,
                TextValue { Text: "2" } or Matrix { Values: [2.0] } => false,
                _ => throw new InputFileException(FileName, version.Line, "The case format's version must be '1' or '2'."),
            };
        }

        // MATPOWER guesses from the gen table alone, and so can drop what only version 2 has: 13 or 21 branch columns.
        if (Table("gen").Columns >= GeneratorColumn.FirstMultiplier)
        {
            return false;
        }

        if (Table("branch").Columns is 13 or 21 || Table("gen").Columns > 14)
        {
            notes.Add("The file states no version. Its tables have the columns of version 2, and are read as such.");
            return false;
        }

        return true;
    }

    /// <summary>In version 1 the results follow the inputs at once, where version 2 has further inputs.</summary>
    private void UpgradeTables(List<string> notes)
    {
        if (Table("gen").Columns is not (<= 10 or 14) || Table("branch").Columns is not (<= 11 or 15 or 17))
        {
            notes.Add("The case is version 1, so gen columns after 10 and branch columns after 11 are not read as limits.");
        }

        InsertColumns("gen", GeneratorColumn.Pc1, new double[GeneratorColumn.FirstMultiplier - GeneratorColumn.Pc1]);
        InsertColumns("branch", BranchColumn.AngleMin, [-360, 360]);
    }

    private void InsertColumns(string name, int position, double[] entries)
    {
        var narrow = Table(name).Matrix;
        if (narrow.Columns < position)
        {
            return;
        }

        var wide = narrow.Resized(narrow.Rows, narrow.Columns + entries.Length);
        for (int row = 0; row < wide.Rows; row++)
        {
            var tail = wide.Values.AsSpan((row * wide.Columns) + position, wide.Columns - position);
            tail[..^entries.Length].CopyTo(tail[entries.Length..]);
            entries.CopyTo(tail);
        }

        Fields[name] = Fields[name] with { Value = wide };
    }

    public void NoteUnusedTables(List<string> notes)
    {
        var unused = new List<string>();
        foreach (var (name, binding) in Fields)
        {
            bool isKnown = IsModelled(name) || name.StartsWith("area", StringComparison.Ordinal);
            bool isExtension = name.Split('.')[0] is "A" or "N" or "reserves" or "if" or "softlims" or "user_constraints";
            bool isTable = binding.Value is Matrix { Count: > 1 } or SparseMatrix or CellArray { IsMixedTable: true };
            if (!isKnown && (isTable || (isExtension && binding.Value is not Matrix { Count: 0 })))
            {
                unused.Add(name);
            }
        }

        if (unused.Count > 0)
        {
            notes.Add($"Not modelled, so the result is for the case without {Wording.List("the table", "the tables", unused)}.");
        }
    }
}

using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Reading;

/// <summary>Reads one network file, and the cases in its folder that it loads.</summary>
internal sealed class CaseFileReader(List<string> notes)
{
    /// <summary>Studies build on one or two other cases. The limit ends a chain that loads itself.</summary>
    private const int MostLoads = 16;

    private static readonly string[] VersionOneFields = ["baseMVA", "bus", "gen", "branch", "areas", "gencost"];

    private readonly List<string> _loaded = [];
    private bool _loadsLibraryCase;

    public CaseSource Read(string path) => ReadScript(InputFile.ReadText(path), path, (name, caller) => Load(path, name, caller));

    /// <summary>Without <paramref name="load"/>, the text can reach no file.</summary>
    public CaseSource ReadScript(string text, string fileName, CaseLoader? load = null)
    {
        var script = Interpreter.Run(text, fileName, load);
        if (script.Workspace.Arguments.Count > 0)
        {
            notes.Add("The case's function takes arguments. It is run without any, so its defaults apply.");
        }

        string name = script.FunctionName is { Length: > 0 } given ? given : Path.GetFileName(InputFile.Stub(fileName));
        var outputs = script.FunctionName is null ? OutputsOfScript(script, fileName) : script.Outputs;
        return new(fileName, name, FieldsOf(script, outputs))
        {
            Comments = script.Comments,
            LoadsLibraryCase = _loadsLibraryCase,
            LoadedFiles = _loaded,
        };
    }

    private static Dictionary<string, Binding> FieldsOf(Interpreter script, List<string> outputs)
    {
        if (outputs is [var only])
        {
            return script.Workspace.Fields(only);
        }

        // Version 1 returns its tables by position; some files leave out the areas.
        var fields = new Dictionary<string, Binding>();
        for (int position = 0; position < Math.Min(outputs.Count, VersionOneFields.Length); position++)
        {
            if (script.Variables.TryGetValue(outputs[position], out var binding))
            {
                fields[position == 4 && outputs is [_, _, _, _, "gencost"] ? "gencost" : VersionOneFields[position]] = binding;
            }
        }

        return fields;
    }

    private static List<string> OutputsOfScript(Interpreter script, string fileName)
    {
        List<string> cases =
            [.. script.Variables.Keys.Where(name => name.EndsWith(".bus", StringComparison.Ordinal)).Select(name => name[..^4])];
        return cases.Count switch
        {
            0 => [.. VersionOneFields],
            1 => cases,
            _ when cases.Contains("mpc") => ["mpc"],
            _ => throw new InputFileException(fileName, null, "The script sets several cases, and none is named 'mpc'."),
        };
    }

    private Dictionary<string, Binding>? Load(string from, string name, Scanner caller)
    {
        if (name.AsSpan().ContainsAny("/\\:"))
        {
            throw caller.Unsupported($"Only a case in this file's own folder can be loaded, not {UserText.Quote(name)}.");
        }

        string[] candidates = InputFile.Ending(name) == ".m" ? [name] : [$"{name}.m"];
        if (candidates.Select(file => Path.Join(Path.GetDirectoryName(from), file)).FirstOrDefault(File.Exists) is not { } path)
        {
            return null;
        }

        _loaded.Add(path);
        if (_loaded.Count > MostLoads)
        {
            throw caller.Unsupported($"Cases are loaded more often than the limit of {MostLoads} times. Does one load itself?");
        }

        var loaded = new CaseData(Read(path), notes);
        _loadsLibraryCase |= loaded.IsLibraryCase;
        return new(loaded.Fields) { ["version"] = new(new TextValue("2"), 0) };
    }
}

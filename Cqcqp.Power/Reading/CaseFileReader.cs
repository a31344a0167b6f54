using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Reading.Mat;
using Cqcqp.Power.Reading.Psse;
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

    /// <summary>Goes by the ending, and else by how the file starts.</summary>
    public CaseSource Read(string path)
    {
        var bytes = InputFile.ReadBytes(path);
        string ending = InputFile.Ending(path);
        if (ending == ".mat" || TextDecoder.IsMatFile(bytes))
        {
            return ReadMat(bytes, path);
        }

        try
        {
            string text = TextDecoder.Decode(bytes, path);
            return ending == ".raw" || (ending != ".m" && text.AsSpan().TrimStart() is ['0' or '1' or '@', ..])
                ? RawReader.Read(text, path, notes)
                : ReadScript(text, path, (name, caller) => Load(path, name, caller));
        }
        catch (InputFileException) when (ForeignNetworks.Refusal(bytes, path) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Without <paramref name="load"/>, the text can reach no file.</summary>
    public CaseSource ReadScript(string text, string fileName, CaseLoader? load = null)
    {
        var script = Interpreter.Run(text, fileName, load);
        if (script.Workspace.Arguments.Count > 0)
        {
            notes.Add("The case's function takes arguments. It is run without any, so its defaults apply.");
        }

        string name = script.FunctionName is { Length: > 0 } given ? given : Path.GetFileName(InputFile.Stub(fileName));
        var outputs = script.FunctionName is not null ? script.Outputs
            : FindCase(script.Variables, fileName) is { } found ? [found]
            : [.. VersionOneFields];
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

    /// <summary>The struct that holds a case; null when the tables are variables of their own.</summary>
    private static string? FindCase(Dictionary<string, Binding> variables, string fileName)
    {
        var cases = variables.Keys.Where(name => name.EndsWith(".bus", StringComparison.Ordinal))
            .Select(name => name[..^4]).ToList();

        // A solved case holds further copies of its tables.
        int least = cases.Select(name => name.Count('.')).DefaultIfEmpty().Min();
        cases.RemoveAll(name => name.Count('.') > least);
        return cases.Count <= 1 ? cases.FirstOrDefault()
            : cases.Contains("mpc") ? "mpc"
            : throw new InputFileException(fileName, null, "The file sets several cases, and none is named 'mpc'.");
    }

    private CaseSource ReadMat(ArraySegment<byte> bytes, string path)
    {
        var variables = new MatReader(path).Read(bytes);
        bool isFlat = variables.ContainsKey("bus") && !variables.ContainsKey("mpc.bus");
        var fields = !isFlat && FindCase(variables, path) is { } found ? Workspace.FieldsIn(variables, found) : variables;
        List<string> opaque = [.. fields.Keys.Where(name => fields[name].Value is OpaqueValue && !CaseData.IsModelled(name))];
        if (opaque.Count > 0)
        {
            opaque.ForEach(name => fields.Remove(name));
            notes.Add($"Left out, as neither real tables nor text: {Wording.List("the field", "the fields", opaque)}.");
        }

        return new(path, Path.GetFileName(InputFile.Stub(path)), fields);
    }

    private Dictionary<string, Binding>? Load(string from, string name, Scanner caller)
    {
        if (name.AsSpan().ContainsAny("/\\:"))
        {
            throw caller.Unsupported($"Only a case in this file's own folder can be loaded, not {UserText.Quote(name)}.");
        }

        string[] candidates = InputFile.Ending(name) is ".m" or ".mat" ? [name] : [$"{name}.mat", $"{name}.m"];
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
        return loaded.Fields;
    }
}

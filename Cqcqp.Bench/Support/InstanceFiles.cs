using System.CommandLine;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power;

namespace Cqcqp.Bench.Support;

/// <summary>The arguments by which a command is given its instances: files or folders, and a filter on their names.</summary>
internal sealed class InstanceFiles
{
    private readonly Argument<string[]> _paths =
        new("paths") { Description = "Files, or folders of them.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string[]> _match = MatchOption();
    private readonly Func<string, bool> _accepts;

    /// <summary>Adds the arguments to the command. Of a folder's files, only the accepted ones are taken.</summary>
    public InstanceFiles(Command command, Func<string, bool> accepts)
    {
        _accepts = accepts;
        command.Add(_paths);
        command.Add(_match);
    }

    public static Option<string[]> MatchOption() =>
        new("--match") { Description = "Only files whose name contains this text. May be repeated." };

    /// <summary>A model file, or a MATPOWER case with the default options.</summary>
    public static Model ReadModel(string file) =>
        InputFile.Ending(file) == ".m" ? OptimalPowerFlow.Build(PowerCase.Read(file)).Model : ModelFile.Read(file).Model;

    /// <summary>The full paths; those from a folder in the order of their names.</summary>
    public static string[] List(IEnumerable<string> paths, string[]? parts, Func<string, bool> accepts)
    {
        IEnumerable<string> Expand(string path) =>
            File.Exists(path) ? [path]
            : Directory.Exists(path) ? Directory.EnumerateFiles(path).Where(accepts).Order(StringComparer.Ordinal)
            : throw new BenchException($"{path}: no such file or folder.");
        bool Matches(string path) =>
            parts is null or [] || parts.Any(part => Path.GetFileName(path).Contains(part, StringComparison.Ordinal));

        return [.. paths.SelectMany(Expand).Where(Matches).Select(Path.GetFullPath).Distinct()];
    }

    public string[] List(ParseResult parsed)
    {
        string[] files = List(parsed.GetRequiredValue(_paths), parsed.GetValue(_match), _accepts);
        return files.Length > 0 ? files : throw new BenchException("The paths hold no matching file that this command can run.");
    }
}

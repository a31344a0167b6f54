using System.CommandLine;
using System.Globalization;
using Cqcqp.Bench.Support;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Peers;

/// <summary>Runs the published tool and its peers as whole processes, in a temporary folder and under one time limit.</summary>
internal sealed class Workbench : IDisposable
{
    private const string Published = "artifacts/cli/cqcqp";

    private readonly ParseResult _parsed;
    private readonly string _tool;
    private readonly DirectoryInfo _folder;

    public Workbench(ParseResult parsed, string? tool, double timeLimit)
    {
        _parsed = parsed;
        _tool = (tool is null ? Machine.FindProgram(Published) ?? Machine.FindProgram("cqcqp") : Machine.FindProgram(tool))
            ?? throw new BenchException($"{tool ?? Published}: not found. " +
                "Run 'dotnet publish Cqcqp.Cli -c Release -o artifacts/cli', or name it with --cqcqp.");
        TimeLimit = timeLimit;
        _folder = Directory.CreateTempSubdirectory("cqcqp-bench-");
        Output.WriteLine(Machine.Hardware);
    }

    public double TimeLimit { get; }

    public TextWriter Output => _parsed.InvocationConfiguration.Output;

    /// <summary>When a program that keeps the limit itself is killed all the same.</summary>
    private double Patience => (1.2 * TimeLimit) + 10;

    public static Option<string?> ToolOption() =>
        new("--cqcqp") { Description = $"The published tool; by default {Published}, or else cqcqp on the path." };

    /// <summary>Whether the tool reads the file as a model, as opposed to a conic problem.</summary>
    public static bool IsModel(string path) => InputFile.Ending(path) == ".m" || ModelFile.FormatOf(path) is not null;

    public static string Text(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Reports progress.</summary>
    public void Say(string line) => _parsed.InvocationConfiguration.Error.WriteLine(UserText.Printable(line));

    public string? FindPeer(string name)
    {
        string? path = Machine.FindProgram(name);
        if (path is null)
        {
            Output.WriteLine(UserText.Printable($"{name} was not found, and is skipped."));
        }

        return path;
    }

    /// <summary>Writes a file for a peer, which finds it by this name.</summary>
    public void WriteFile(string name, params string[] lines) => File.WriteAllLines(Path.Combine(_folder.FullName, name), lines);

    public ChildProcess RunPeer(string program, string[] arguments, bool keepsLimit = false) =>
        ChildProcess.Run(program, arguments, _folder.FullName, keepsLimit ? Patience : TimeLimit);

    public ChildProcess RunTool(string verb, string file, int threads, string[] options, bool watchMemory = false) => Explain(
        ChildProcess.Run(
            _tool,
            [verb, file, "--threads", Text(threads), "--time-limit", Text(TimeLimit), "--quiet", "--json", "-", .. options],
            _folder.FullName,
            Patience,
            watchMemory));

    /// <summary>Copies a text file into the folder, unpacked, as the peers need it; the copy's full path, or null.</summary>
    public string? CopyPlain(string file, string name)
    {
        string target = Path.Combine(_folder.FullName, name);
        try
        {
            File.WriteAllText(target, InputFile.ReadText(file));
            return target;
        }
        catch (InputFileException refusal)
        {
            Say(refusal.Message);
            return null;
        }
    }

    /// <summary>Converts a file into the folder; the result's full path, or null if the tool refuses.</summary>
    public string? Convert(string file, string name, params string[] options)
    {
        string target = Path.Combine(_folder.FullName, name);
        return Explain(ChildProcess.Run(_tool, ["convert", file, target, .. options], _folder.FullName, Patience)).ExitCode == 0
            ? target
            : null;
    }

    public void Show(Table table, string? csv)
    {
        Output.WriteLine();
        table.Write(Output);
        Output.WriteLine();
        if (csv is not null)
        {
            table.WriteCsv(csv);
        }
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private ChildProcess Explain(ChildProcess run)
    {
        if (run.ExitCode is not (0 or null))
        {
            Say($"cqcqp ended with status {run.ExitCode}: {run.Error.Trim().Split('\n')[0]}");
        }

        return run;
    }
}

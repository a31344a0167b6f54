using System.Text;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats.Json;

namespace Cqcqp.Cli.Results;

/// <summary>The outcomes of the files so far, as a table, CSV and JSON. Models and points are not kept.</summary>
internal sealed class Batch(Request request)
{
    private const int LongestName = 60;

    private readonly List<Entry> _entries = [];
    private readonly List<string> _json = [];

    public void Add(Run run)
    {
        var result = run.Result with { Point = null, Multipliers = null, History = [] };
        _entries.Add(new(run.Problem.Path, Show.Name(result.Status), result, run.TotalSeconds, run.Notes));
        if (request.JsonPath is not null)
        {
            _json.Add(ResultWriter.Render(run));
        }
    }

    public void AddFailure(string path, string status, string message)
    {
        _entries.Add(new(path, status, null, null, [message]));
        _json.Add(ResultWriter.RenderFailure(path, request, status, message));
    }

    /// <summary>One object when one file was asked for, and else an array.</summary>
    public string Json() =>
        (request.Files.Count == 1 ? _json[0] : JsonOutput.Render(json => json.List(null, _json, json.Rendered))) + "\n";

    public string Csv()
    {
        var text = new StringBuilder(
            "file,status,objective,bound,gap,rootBound,maxViolation,nodes,maxDepth,seconds,version,notes\n");
        foreach (var (path, status, result, seconds, notes) in _entries)
        {
            string[] cells =
            [
                Cell(path), status, Cell(result?.Objective), Cell(result?.Bound), Cell(result?.Gap), Cell(result?.RootBound),
                Cell(result?.MaxViolation), Cell(result?.Nodes), Cell(result?.MaxDepth),
                Cell(seconds is null ? null : Math.Round(seconds.Value, 3)), Tool.Version, Cell(string.Join(" ", notes)),
            ];
            text.AppendJoin(',', cells).Append('\n');
        }

        return text.ToString();
    }

    public string Table(Channel channel)
    {
        var table = new TextTable(2, "file", "status", "objective", "bound", "gap", "nodes", "time");
        var quietNotes = new StringBuilder();
        foreach (var (path, status, result, seconds, notes) in _entries)
        {
            string name = Path.GetFileName(path);
            bool isUnique = name.Length > 0 && _entries.Count(other => Path.GetFileName(other.Path) == name) == 1;
            name = Show.Text(isUnique ? name : path, LongestName);
            table.Add(
                name,
                status,
                Show.Number(result?.Objective, 9),
                Show.Number(result?.Bound, 9),
                Show.Percent(result?.Gap),
                result is null ? Show.Unknown : Show.Count(result.Nodes),
                seconds is null ? Show.Unknown : Show.Seconds(seconds.Value));
            foreach (string note in request.IsQuiet && result is not null ? notes : [])
            {
                quietNotes.Append("  note on ").Append(name).Append(": ").Append(Show.Text(note)).Append('\n');
            }
        }

        var counts = _entries.GroupBy(entry => entry.Status).Select(group => $"{Show.Count(group.Count())} {group.Key}");
        string time = Show.Seconds(_entries.Sum(entry => entry.Seconds ?? 0));
        string total = $"{Show.Count(_entries.Count, "file")} in {time}: {string.Join(", ", counts)}";
        return $"{table.Render(channel)}\n  {total}\n{quietNotes}";
    }

    private static string Cell(double? value) => Show.Exact(value) ?? "";

    private static string Cell(string text) => Formats.Files.Csv.Text(text);

    private sealed record Entry(string Path, string Status, SolveResult? Result, double? Seconds, IReadOnlyList<string> Notes);
}

using System.Text;
using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Paper;

/// <summary>
/// The per-instance CSV. Each result is appended as soon as it is known, so an interrupted run loses only the trial in progress.
/// Rows from other limits, versions or machines stay in the file but answer no trial.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const string FormatVersion = "1";

    private static readonly string[] Headings = ["format_version", .. Trial.Columns, .. TrialResult.Columns];

    private readonly FileStream _stream;
    private readonly Dictionary<string, TrialResult> _results = [];

    public Journal(string path)
    {
        // Exclusive: two runs at once would interleave their rows and disturb each other's times.
        _stream = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        try
        {
            Load(path);
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public int Count => _results.Count;

    public TrialResult? Find(Trial trial) => _results.GetValueOrDefault(Csv.Line(trial.Key));

    public void Add(Trial trial, TrialResult result)
    {
        Append([FormatVersion, .. trial.Key, .. result.Fields]);
        _results[Csv.Line(trial.Key)] = result;
    }

    public void Dispose() => _stream.Dispose();

    private void Load(string path)
    {
        var bytes = new byte[_stream.Length];
        _stream.ReadExactly(bytes);
        string[] lines =
            Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF').Replace("\r", "", StringComparison.Ordinal).Split('\n');
        string heading = Csv.Line(Headings);
        if (lines.Length > 1 ? lines[0] != heading : !heading.StartsWith(lines[0], StringComparison.Ordinal))
        {
            throw new BenchException($"{path}:1: these are not the columns that this version writes. Choose another --out.");
        }

        // What follows the last line break was cut off in mid-write.
        int keyEnd = 1 + Trial.Columns.Count;
        for (int line = 1; line < lines.Length - 1; line++)
        {
            string[] fields = Csv.Split(lines[line]);
            if (fields.Length != Headings.Length || fields[0] != FormatVersion
                || TrialResult.Parse(fields[keyEnd..]) is not { } result)
            {
                throw new BenchException($"{path}:{line + 1}: the row is damaged or of another format. Remove it to go on.");
            }

            _results[Csv.Line(fields[1..keyEnd])] = result;
        }

        _stream.SetLength(Array.LastIndexOf(bytes, (byte)'\n') + 1);
        if (lines.Length == 1)
        {
            Append(Headings);
        }
    }

    private void Append(string[] fields)
    {
        _stream.Write(Encoding.UTF8.GetBytes(Csv.Line(fields) + "\n"));
        _stream.Flush(flushToDisk: true);
    }
}

using System.ComponentModel;
using System.Diagnostics;

namespace Cqcqp.Bench.Support;

/// <summary>One timed run of another program, from its start to its exit.</summary>
/// <param name="ExitCode">Null if the program was killed at the limit.</param>
/// <param name="PeakBytes">The largest resident memory, or 0 if it was not watched.</param>
internal sealed record ChildProcess(int? ExitCode, double Seconds, long PeakBytes, string Output, string Error)
{
    private const int WatchMilliseconds = 5;

    /// <summary>Runs the program in the folder, with OpenBLAS held to one thread and its best kernels.</summary>
    public static ChildProcess Run(
        string program, IEnumerable<string> arguments, string folder, double limit, bool watchMemory = false)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string? value) in OpenBlas.Settings)
        {
            start.Environment[name] = value;
        }

        var clock = Stopwatch.StartNew();
        using Process process = Start(start);
        process.StandardInput.Close();
        Task<string> output = Drain(process.StandardOutput), error = Drain(process.StandardError);
        long peak = 0;
        bool exited = false;
        while (!exited && clock.Elapsed.TotalSeconds < limit)
        {
            // The system's high-water mark is gone once the process has exited, so it is read all along.
            peak = watchMemory ? Math.Max(peak, PeakOf(process)) : 0;
            double left = Math.Clamp(1000 * (limit - clock.Elapsed.TotalSeconds), 1, 60_000);
            exited = process.WaitForExit(watchMemory ? WatchMilliseconds : (int)left);
        }

        double seconds = clock.Elapsed.TotalSeconds;
        if (!exited)
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
        }

        return new ChildProcess(exited ? process.ExitCode : null, seconds, peak, output.Result, error.Result);
    }

    /// <summary>
    /// What follows the label and its colon or equals sign, on the last line of the output that starts with it.
    /// </summary>
    public string? After(string label) =>
        Output.Split('\n').LastOrDefault(line => line.StartsWith(label, StringComparison.Ordinal))
            ?[label.Length..].Trim(' ', ':', '=', '\r');

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception exception)
        {
            throw new BenchException($"{start.FileName}: {exception.Message}");
        }
    }

    // A thread of its own: were the pool busy, a full pipe would hold the program up and spoil its time.
    private static Task<string> Drain(StreamReader reader) =>
        Task.Factory.StartNew(reader.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception exception) when (exception is InvalidOperationException or Win32Exception)
        {
            return 0;
        }
    }
}

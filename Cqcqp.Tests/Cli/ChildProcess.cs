using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Cqcqp.Tests.Cli;

/// <summary>A program that a test started, and that does not outlive it.</summary>
internal sealed class ChildProcess : IDisposable
{
    /// <summary>Only a hang takes this long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process _process;
    private readonly Task<string> _output;
    private readonly ConcurrentQueue<string> _errorLines = new();

    public ChildProcess(string program, params string[] words)
    {
        var start = new ProcessStartInfo(program, words) { RedirectStandardOutput = true, RedirectStandardError = true };
        _process = Process.Start(start);
        _output = _process.StandardOutput.ReadToEndAsync();
        _process.ErrorDataReceived += (_, line) => _errorLines.Enqueue(line.Data);
        _process.BeginErrorReadLine();
    }

    /// <summary>Standard error so far.</summary>
    public string Error => string.Join('\n', _errorLines);

    public static ChildProcess Tool(params string[] words) => Dotnet("cqcqp.dll", words);

    /// <summary>Starts one of the project's programs. A shell's background jobs ignore Ctrl-C, which env undoes.</summary>
    public static ChildProcess Dotnet(string assembly, string[] words) =>
        new("env", ["--default-signal=INT", "dotnet", Path.Combine(AppContext.BaseDirectory, assembly), .. words]);

    public void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.False(_process.WaitForExit(5), "The program ended too early: " + Error);
            Assert.True(clock.Elapsed < Patience, "The program hangs.");
        }
    }

    public Outcome Signal(string name)
    {
        Send(name);
        return Wait();
    }

    public void Send(string name)
    {
        using var kill = new ChildProcess("sh", "-c", $"kill -{name} {_process.Id.ToString(CultureInfo.InvariantCulture)}");
        Assert.Equal(0, kill.Wait().Status);
    }

    public Outcome Wait()
    {
        Assert.True(_process.WaitForExit(Patience), "The program hangs.");
        return new(_process.ExitCode, _output.Result, Error);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }
}

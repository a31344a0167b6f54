using System.Text;
using System.Text.Json;
using Cqcqp.Cli;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Tests.Cli;

/// <summary>What one call of the tool left on its streams.</summary>
internal sealed record Outcome(int Status, string Output, string Error)
{
    public JsonElement Json => JsonElement.Parse(Output);
}

/// <summary>A folder for one test, in which the tool runs without a process of its own.</summary>
internal sealed class Sandbox : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cqcqp-");

    public Dictionary<string, string> Environment { get; } = [];

    public bool IsTerminal { get; set; }

    public CancellationToken Stop { get; set; }

    public string[] Names => [.. _folder.GetFileSystemInfos().Select(entry => entry.Name).Order(StringComparer.Ordinal)];

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    public JsonElement ReadJson(string name) => JsonElement.Parse(Read(name));

    public Outcome Run(params string[] words) => Run(host => Tool.Run(words, host));

    public Outcome Run(Func<Host, int> program)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        Func<string, string> variable = Environment.GetValueOrDefault;

        // A search that never ends fails its test as interrupted, instead of hanging the suite.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Stop);
        stop.CancelAfter(ChildProcess.Patience);
        var host = new Host(Open(output), Open(error), variable, stop.Token);
        int status = program(host);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));

        Channel Open(Stream stream) => Channel.Open(stream, !IsTerminal, variable);
    }

    public Outcome Succeed(params string[] words)
    {
        var outcome = Run(words);
        Assert.True(outcome.Status == 0, outcome.Error + outcome.Output);
        return outcome;
    }

    /// <summary>Expects exit status 2, nothing on standard output, and one line that holds the cause.</summary>
    public void AssertRefused(string cause, params string[] words)
    {
        var outcome = Run(words);
        string error = Assert.Single(outcome.Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.Contains(cause, error);
        Assert.DoesNotContain("   at ", outcome.Error);
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
    }

    public void Dispose() => _folder.Delete(recursive: true);
}

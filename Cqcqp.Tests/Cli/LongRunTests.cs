using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

/// <summary>The tool as a process of its own, stopped by real signals.</summary>
public sealed class LongRunTests : IDisposable
{
    /// <summary>The plain relaxation is too weak to close any gap soon, so such a run goes on until it is stopped.</summary>
    private static readonly string[] Endless = ["--relaxation", "sdp", "--gap", "0", "--abs-gap", "0", "--threads", "1"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [LinuxFact]
    public void CtrlCWritesEveryOutput() => StopsWithEveryOutput("INT", 130);

    [LinuxFact]
    public void SigtermWritesEveryOutput() => StopsWithEveryOutput("TERM", 143);

    [LinuxFact]
    public void CheckpointOfAKilledRunResumesToTheSameOptimum()
    {
        string model = _box.Write("a.in", Samples.RandomBoxQp(5, 2));
        double optimum = _box.Succeed("solve", model, "--json", "-").Json.Number("objective");

        // With no pause between checkpoints, the kill often lands while one is being written.
        using var tool = ChildProcess.Tool(
            ["solve", model, .. Endless, "--checkpoint", _box["saved"], "--checkpoint-interval", "0"]);
        tool.WaitUntil(() => tool.Error.Contains("\ntree", StringComparison.Ordinal) && File.Exists(_box["saved"]));
        Assert.Equal(137, tool.Signal("KILL").Status);

        var resumed = _box.Succeed("solve", model, "--relaxation", "sdp", "--resume", _box["saved"], "--json", "-").Json;
        Assert.Equal("optimal", resumed.Text("status"));
        Assert.Equal(optimum, resumed.Number("objective"), 1e-4 * Math.Abs(optimum));
    }

    [Fact]
    public void CheckpointOfAnotherModelOrADamagedOneIsRefusedAndKept()
    {
        string model = _box.Write("a.in", Samples.BoxQp);
        string saved = _box["saved"];
        _box.Succeed("solve", model, "--checkpoint", saved);
        byte[] bytes = File.ReadAllBytes(saved);
        _box.AssertRefused(
            "another model", "solve", _box.Write("b.json", Samples.Json()), "--resume", saved, "--checkpoint", saved);
        _box.AssertRefused("this is an input", "solve", model, "--resume", saved, "--json", saved);
        Assert.Equal(bytes, File.ReadAllBytes(saved));
        File.WriteAllBytes(saved, bytes[..^1]);
        _box.AssertRefused("damaged", "solve", model, "--resume", saved);
        _box.AssertRefused("missing", "solve", model, "--resume", _box["missing"]);
    }

    private void StopsWithEveryOutput(string signal, int status)
    {
        string model = _box.Write("a.in", Samples.RandomBoxQp(15, 1));
        string[] outputs =
            ["--json", _box["a.json"], "--csv", _box["a.csv"], "--report", _box["a.html"], "--checkpoint", _box["saved"]];
        using var tool = ChildProcess.Tool(["solve", model, .. Endless, .. outputs]);
        tool.WaitUntil(() => tool.Error.Contains("\ntree", StringComparison.Ordinal));
        var outcome = tool.Signal(signal);

        Assert.Equal(status, outcome.Status);
        Assert.Contains("Interrupted.", outcome.Output);
        Assert.Equal(["a.csv", "a.html", "a.in", "a.json", "saved"], _box.Names);
        var result = _box.ReadJson("a.json");
        Assert.Equal("interrupted", result.Text("status"));
        Assert.True(result.Number("bound") >= result.Number("objective"));
        _box.Succeed("check", model, _box["a.json"]);
    }
}

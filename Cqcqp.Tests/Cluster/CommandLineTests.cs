using System.Net;
using System.Net.Sockets;
using Cqcqp.Cluster;
using Cqcqp.Cluster.Network;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cluster;

public sealed class CommandLineTests : IDisposable
{
    private readonly Sandbox _box = new();

    public CommandLineTests() => Assert.Equal(0, Run("key", _box["key"]).Status);

    public void Dispose() => _box.Dispose();

    [Fact]
    public void AKeyIsPrivateAndNeverReplaced()
    {
        string text = _box.Read("key");
        AssertRefused("is not replaced", "key", _box["key"]);
        Assert.Equal(text, _box.Read("key"));
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(_box["key"]));
        }
    }

    [Fact]
    public void AKeySurvivesWindowsLineEndsButNotDamage()
    {
        string text = _box.Read("key");
        using var key = ClusterKey.Read(_box["key"]);
        using var copy = ClusterKey.Read(_box.Write("copy", "\uFEFF" + text.ReplaceLineEndings("\r\n")));
        Assert.Equal(key.RawData, copy.RawData);
        AssertRefused("damaged", "worker", "--join", "127.0.0.1:1", "--key", _box.Write("short", text[..^60]));
        AssertRefused("not a key", "worker", "--join", "127.0.0.1:1", "--key", _box.Write("word", "secret"));
    }

    [Theory]
    [InlineData("needs --listen", "solve", "a.lp", "--key", "k")]
    [InlineData("ADDRESS:PORT", "solve", "a.lp", "--key", "k", "--listen", "7400")]
    [InlineData("ADDRESS:PORT", "worker", "--key", "k", "--join", "127.0.0.1:99999")]
    [InlineData("one address", "solve", "a.lp", "--key", "k", "--listen", "0.0.0.0:7400")]
    [InlineData("Did you mean --listen?", "solve", "a.lp", "--key", "k", "--lsten", "127.0.0.1:7400")]
    [InlineData("needs --join", "worker", "--key", "k")]
    [InlineData("--threads takes", "worker", "--key", "k", "--join", "127.0.0.1:1", "--threads", "0")]
    [InlineData("not a command", "relax", "a.lp")]
    [InlineData("key KEY", "key")]
    public void BadUsageIsRefused(string cause, params string[] words) => AssertRefused(cause, words);

    [Fact]
    public void AnAddressThatIsTakenOrSilentIsNamed()
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        string address = $"127.0.0.1:{((IPEndPoint)socket.LocalEndPoint).Port}";
        AssertRefused($"Cannot reach a solve at {address}", "worker", "--join", address, "--key", _box["key"], "--wait", "0");
        socket.Listen();
        AssertRefused("uses that port", "solve", TestPaths.Example("trapped.m"), "--listen", address, "--key", _box["key"]);
    }

    private Outcome Run(params string[] words) => _box.Run(host => ClusterTool.Run(words, host));

    private void AssertRefused(string cause, params string[] words)
    {
        var outcome = Run(words);
        Assert.Contains(cause, outcome.Error);
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
    }
}

using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text.Json;
using System.Text.RegularExpressions;
using Cqcqp.Cluster.Network;
using Cqcqp.Cluster.Working;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cluster;

/// <summary>A solve and its workers as processes of their own on loopback, with real signals.</summary>
public sealed class ProcessTests : IDisposable
{
    /// <summary>With these weak cuts the tree takes several times as long as a worker needs to join.</summary>
    private static readonly string[] Slow = ["--relaxation", "sdp", "--threads", "1"];

    private readonly Sandbox _box = new();
    private readonly string _address = Endpoints.Reserve(new(IPAddress.Loopback, 0)).ToString();
    private readonly string _model;

    public ProcessTests()
    {
        _model = _box.Write("a.in", Samples.RandomBoxQp(10, 3));
        ClusterKey.Create(_box["key"]);
    }

    public void Dispose() => _box.Dispose();

    [LinuxFact]
    public void AKilledWorkersJobsAreDoneAgain()
    {
        using var worker = Worker();
        using var solve = Solve();
        AwaitWork(solve);
        Assert.Equal(137, worker.Signal("KILL").Status);
        Assert.True(AssertOptimal(solve.Wait()).Number("repeatedJobs") > 0);
    }

    [LinuxFact]
    public void AFrozenWorkerIsGivenUpAndExitsWhenItThaws()
    {
        using var worker = Worker();
        using var solve = Solve();
        AwaitWork(solve);
        worker.Send("STOP");
        var outcome = solve.Wait();
        Assert.True(AssertOptimal(outcome).Number("repeatedJobs") > 0);
        Assert.Contains("no longer answers", outcome.Error);

        var thawed = worker.Signal("CONT");
        Assert.Equal(1, thawed.Status);
        Assert.Contains("is gone", thawed.Error);
    }

    [LinuxFact]
    public void ALateWorkerHelpsToProveAndEndsWithTheSolve()
    {
        using var solve = Solve("--proof", _box["proof"]);
        solve.WaitUntil(() => solve.Error.Contains("\ntree", StringComparison.Ordinal));
        using var worker = Worker();
        var outcome = solve.Wait();
        var counts = AssertOptimal(outcome);
        Assert.Equal((1, 0), (counts.Number("workers"), counts.Number("repeatedJobs")));
        Assert.InRange(counts.Number("remoteJobs"), 1, counts.Number("jobs") - 1);
        Assert.Equal(0, worker.Wait().Status);
        _box.Succeed("check", _model, _box.Write("result.json", outcome.Output), "--proof", _box["proof"]);
    }

    [LinuxFact]
    public void AWrongKeyOrVersionIsRefusedAndTheSolveGoesOn()
    {
        ClusterKey.Create(_box["other"]);
        using var stranger = Worker("other");
        using var solve = Solve();
        var options = new WorkerOptions(IPEndPoint.Parse(_address), _box["key"]) { Version = "0.0.1" };
        var older = _box.Run(host => Cqcqp.Cli.Failure.Guard(new Worker(options, host).Run, host));
        Assert.Equal(2, older.Status);
        Assert.Contains($"has version {Member.Version}, and this worker 0.0.1", older.Error);

        var refused = stranger.Wait();
        Assert.Equal(2, refused.Status);
        Assert.Contains("has another key", refused.Error);
        Assert.Equal((true, false, false), (IsGreeted("key"), IsGreeted("other"), IsGreeted(null)));
        var counts = AssertOptimal(solve.Wait());
        Assert.Equal((0, 0), (counts.Number("workers"), counts.Number("remoteJobs")));
    }

    [LinuxFact]
    public void AKilledSolveLosesItsWorkerAndResumesWithoutACluster()
    {
        using var worker = Worker();
        using var solve = Solve("--checkpoint", _box["saved"], "--checkpoint-interval", "0.2");
        AwaitWork(solve);
        Assert.Equal(137, solve.Signal("KILL").Status);
        Assert.Equal(1, worker.Wait().Status);

        var resumed = _box.Succeed(["solve", _model, .. Slow, "--resume", _box["saved"], "--json", "-"]).Json;
        Assert.Equal("optimal", resumed.Text("status"));
        Assert.Equal(Optimum(), resumed.Number("objective"), 1e-4 * Math.Abs(Optimum()));
    }

    private static ChildProcess Start(params string[] words) => ChildProcess.Dotnet("cqcqp-cluster.dll", words);

    /// <summary>Waits for a line of the tree's progress after a worker has joined.</summary>
    private static void AwaitWork(ChildProcess solve) =>
        solve.WaitUntil(() => Regex.IsMatch(solve.Error, "has joined(?s:.*)\ntree"));

    private ChildProcess Solve(params string[] more) =>
        Start(["solve", _model, "--listen", _address, "--key", _box["key"], "--json", "-", .. Slow, .. more]);

    private ChildProcess Worker(string key = "key") =>
        Start("worker", "--join", _address, "--key", _box[key], "--threads", "1", "--wait", "100");

    /// <summary>Whether the solve says anything to a caller that shows this key, and takes any in return.</summary>
    private bool IsGreeted(string key)
    {
        using var client = new TcpClient();
        client.Connect(IPEndPoint.Parse(_address));
        using var stream = new SslStream(client.GetStream());
        try
        {
            stream.AuthenticateAsClient(new SslClientAuthenticationOptions
            {
                TargetHost = "cqcqp-cluster",
                ClientCertificates = key is null ? null : [ClusterKey.Read(_box[key])],
                RemoteCertificateValidationCallback = (_, shown, _, _) => shown is not null,
            });
            return stream.ReadByte() >= 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return false;
        }
    }

    private double Optimum() => _box.Succeed("solve", _model, "--json", "-").Json.Number("objective");

    /// <summary>Returns the cluster's counts.</summary>
    private JsonElement AssertOptimal(Outcome outcome)
    {
        Assert.True(outcome.Status == 0, outcome.Error);
        Assert.Equal("optimal", outcome.Json.Text("status"));
        Assert.Equal(Optimum(), outcome.Json.Number("objective"), 1e-4 * Math.Abs(Optimum()));
        return outcome.Json.GetProperty("cluster");
    }
}

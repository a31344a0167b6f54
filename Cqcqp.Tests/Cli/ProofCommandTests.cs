using System.Text.Json.Nodes;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

public sealed class ProofCommandTests : IDisposable
{
    private static readonly string Trapped = TestPaths.Example("trapped.m");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void AProvenOptimumPassesAndSaysWhatIsProven()
    {
        Solve(Trapped);
        var outcome = _box.Succeed(Check(Trapped));
        Assert.StartsWith("Check passed. The point is feasible", outcome.Output);
        Assert.Contains("no point which satisfies the model exactly has an objective below 2439.8", outcome.Output);
        Assert.Contains("checking the proof", outcome.Error);
        Assert.Equal("", _box.Succeed([.. Check(Trapped), "--quiet"]).Error);
        Assert.Equal(["proof", "result.json"], _box.Names);
    }

    [Fact]
    public void AResultNeedsNoPoint()
    {
        string overloaded = TestPaths.Example("overloaded.m");
        Solve(overloaded);
        Assert.StartsWith("Check passed. The proof shows that no point satisfies", _box.Succeed(Check(overloaded)).Output);
        Solve(Trapped, "--time-limit", "0");
        Assert.Contains("claims no bound", _box.Succeed(Check(Trapped)).Output);
    }

    [Theory]
    [InlineData("bound", "2440", "states the bound 2440, but the proof establishes only the bound 2439.8")]
    [InlineData("status", "\"infeasible\"", "says infeasible")]
    [InlineData("bound", "2000", "says optimal")]
    [InlineData("bound", "null", "says optimal")]
    [InlineData("objective", "2441", "states the objective")]
    public void AResultThatSaysMoreThanItsProofFails(string field, string value, string fault)
    {
        Solve(Trapped);
        var result = JsonNode.Parse(_box.Read("result.json"));
        result[field] = JsonNode.Parse(value);
        _box.Write("result.json", result.ToJsonString());
        var outcome = _box.Run(Check(Trapped));
        Assert.Equal(1, outcome.Status);
        Assert.Contains(fault, outcome.Output);
    }

    [Fact]
    public void TheProofOfAnotherModelFails()
    {
        Solve(Trapped, "--objective", "losses");
        _box.Succeed(Check(Trapped));
        _box.Succeed("solve", Trapped, "--json", _box["result.json"]);
        var outcome = _box.Run(Check(Trapped));
        Assert.Equal(1, outcome.Status);
        Assert.StartsWith("Check failed. The proof is about another model.", outcome.Output);
    }

    [Fact]
    public void AnUnreadableProofIsRefused()
    {
        Solve(Trapped);
        File.WriteAllBytes(_box["proof"], File.ReadAllBytes(_box["proof"])[..^1]);
        _box.AssertRefused("proof: The proof is damaged", Check(Trapped));
        _box.Write("proof", "text");
        _box.AssertRefused("proof: This is not a Cqcqp proof.", Check(Trapped));
        File.Delete(_box["proof"]);
        _box.AssertRefused("no such file", Check(Trapped));
        Directory.CreateDirectory(_box["proof"]);
        _box.AssertRefused("a folder", Check(Trapped));
    }

    [Fact]
    public void AProofThatCouldNotBeWrittenIsRefusedBeforeTheSolve()
    {
        string model = _box.Write("two.m", Samples.TwoBuses);
        _box.AssertRefused("an input", "solve", model, "--proof", model);
        _box.AssertRefused("the output of --proof", "solve", model, "--proof", _box["out"], "--json", _box["out"]);
        _box.AssertRefused("folder does not exist", "solve", model, "--proof", _box["none/proof"]);
        _box.AssertRefused("ordinary file", "solve", model, "--proof", "-");
        _box.AssertRefused("--proof", "solve", model, model, "--proof", _box["proof"]);
        _box.AssertRefused("no proof", "solve", _box.Write("a.dat-s", Samples.Sdpa), "--proof", _box["proof"]);
    }

    private void Solve(string file, params string[] options) =>
        _box.Succeed(["solve", file, "--json", _box["result.json"], "--proof", _box["proof"], .. options]);

    private string[] Check(string file) => ["check", file, _box["result.json"], "--proof", _box["proof"]];
}

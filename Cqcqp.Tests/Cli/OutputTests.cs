using Cqcqp.Cli;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

public sealed class OutputTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("--json")]
    [InlineData("--csv")]
    [InlineData("--report")]
    [InlineData("--solved-case")]
    [InlineData("--checkpoint")]
    public void UnusablePathIsRefusedBeforeTheModelIsRead(string option)
    {
        string model = _box.Write("a.m", "not a case");
        File.CreateSymbolicLink(_box["link"], model);
        Directory.CreateSymbolicLink(_box["folder"], _box[""]);
        File.CreateSymbolicLink(_box["loop"], _box["loop"]);
        File.SetAttributes(_box.Write("locked", ""), FileAttributes.ReadOnly);
        _box.AssertRefused("its folder does not exist", "solve", model, option, _box["missing/out"]);
        _box.AssertRefused("it is a folder", "solve", model, option, _box["folder"]);
        _box.AssertRefused("cannot be followed", "solve", model, option, _box["loop"]);
        _box.AssertRefused("read-only", "solve", model, option, _box["locked"]);
        _box.AssertRefused("too long", "solve", model, option, _box[new string('x', 300)]);
        _box.AssertRefused("this is an input", "solve", model, option, _box["./a.m"]);
        _box.AssertRefused("this is an input", "solve", model, option, _box["link"]);
        _box.AssertRefused("this is an input", "solve", model, option, _box["folder/a.m"]);
        Assert.Equal(["a.m", "folder", "link", "locked", "loop"], _box.Names);
        Assert.Equal("not a case", _box.Read("a.m"));
    }

    [ProgramFact("sh")]
    public void DeviceIsRecognisedBehindALink()
    {
        File.CreateSymbolicLink(_box["sink"], "/dev/null");
        Assert.True(AtomicFile.IsDevice(_box["sink"]));
        Assert.False(AtomicFile.IsDevice("/dev/shm/result.json"));
    }

    [ProgramFact("mkfifo")]
    public void NamedPipeGetsABatchOnceAndStaysAPipe()
    {
        string pipe = _box["pipe"];
        string model = _box.Write("a.in", Samples.BoxQp);
        using var maker = new ChildProcess("mkfifo", pipe);
        Assert.Equal(0, maker.Wait().Status);
        _box.AssertRefused("needs an ordinary file", "solve", model, "--checkpoint", pipe);

        using var reader = new ChildProcess("cat", pipe);
        using var tool = ChildProcess.Tool("local", model, model, "--json", pipe);
        Assert.Equal(0, tool.Wait().Status);
        Assert.Equal(2, reader.Wait().Json.GetArrayLength());
        Assert.True(AtomicFile.IsDevice(pipe));
        Assert.False(AtomicFile.IsDevice(_box.Write("empty", "")));
    }

    [Fact]
    public void TwoOutputsCannotShareAFile() =>
        _box.AssertRefused("the output of --json", "solve", _box["a.m"], "--json", _box["out"], "--report", _box["out"]);

    [Fact]
    public void OutputReplacesTheFileBehindALinkAndLeavesNothingElse()
    {
        File.CreateSymbolicLink(_box["link.json"], _box.Write("old.json", "old"));
        _box.Succeed("solve", _box.Write("a.in", Samples.BoxQp), "--json", _box["link.json"]);
        Assert.Equal("optimal", _box.ReadJson("old.json").Text("status"));
        Assert.Equal(["a.in", "link.json", "old.json"], _box.Names);
    }

    [Fact]
    public void PipeGetsPlainLinesAndTerminalColourUnlessItIsDeclined()
    {
        string path = _box.Write("a.in", Samples.BoxQp);
        var piped = _box.Succeed("solve", path);
        Assert.Matches("^phase +time +nodes +open +incumbent +bound +gap\n", piped.Error);
        Assert.DoesNotMatch("[\e\r]", piped.Error + piped.Output);

        _box.IsTerminal = true;
        _box.Environment["WT_SESSION"] = "1";
        Assert.Contains("\e[32m", _box.Succeed("solve", path).Output, StringComparison.Ordinal);
        _box.Environment["NO_COLOR"] = "1";
        var plain = _box.Succeed("solve", path);
        Assert.DoesNotMatch("\e\\[[0-9;]*m", plain.Error + plain.Output);
    }

    [Fact]
    public void FailingLogDoesNotCostTheResults()
    {
        using var output = new MemoryStream();
        using var error = new FullDisk();
        string path = _box.Write("a.in", Samples.BoxQp);
        var host = new Host(new Channel(output), new Channel(error), _ => null, CancellationToken.None);
        Assert.Equal(2, Tool.Run(["solve", _box["missing.in"], path, "--json", _box["all.json"]], host));
        Assert.Equal("optimal", _box.ReadJson("all.json")[1].Text("status"));
    }

    [Fact]
    public void QuietMovesTheNotesIntoTheSummary()
    {
        var outcome = _box.Succeed("local", _box.Write("two.m", Samples.TwoBuses), "--preset", "paper", "--quiet");
        Assert.Equal("", outcome.Error);
        Assert.Contains("30 degrees", outcome.Output);
    }

    [Fact]
    public void NamesCannotSteerTheTerminalAndSurviveInTheResult()
    {
        const string Name = "a\e[2J\r\u202e\"\\é";
        string path = _box.Write("a.json", Samples.Json(Name));
        var outcome = _box.Succeed("solve", path, "--json", _box["result.json"]);
        Assert.Contains("a\\u001b[2J\\u000d\\u202e\"\\é", outcome.Output);
        Assert.Equal(Name, _box.ReadJson("result.json").GetProperty("variables")[0].Text("name"));
        var missing = _box.Run("solve", _box["\e[2J.lp"], _box["\e[2J.m"]);
        Assert.DoesNotContain('\e', missing.Error + missing.Output);
    }

    [Theory]
    [InlineData("=1+1.m", "'=1+1.m")]
    [InlineData(" @x", "' @x")]
    [InlineData("-2.m", "'-2.m")]
    [InlineData("\t+1", "\\u0009+1")]
    [InlineData("a;=1", "\"a;'=1\"")]
    [InlineData("a,\"b\"\n", "\"a,\"\"b\"\"\\u000a\"")]
    [InlineData("a-b=c.m", "a-b=c.m")]
    public void NamesStayTextInTheCsv(string name, string cell)
    {
        var batch = new Batch(new Request(Verb.Solve));
        batch.AddFailure(name, "refused", name);
        string row = batch.Csv().Split('\n')[1];
        Assert.StartsWith(cell + ",refused,", row, StringComparison.Ordinal);
        Assert.EndsWith("," + cell, row, StringComparison.Ordinal);
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => throw new IOException("No space left on device");
    }
}

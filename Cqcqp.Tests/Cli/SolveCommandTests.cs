using System.Globalization;
using System.Text.Json;
using Cqcqp.Formats;

namespace Cqcqp.Tests.Cli;

public sealed class SolveCommandTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void ResultIsInTheSenseOfTheFileAndRecordsItsOptions()
    {
        var result = _box.Succeed("solve", _box.Write("a.in", Samples.BoxQp), "--json", "-", "--seed", "5", "--gap", "1e-5").Json;
        Assert.Equal((1.0, "optimal", "maximize"), (result.Number("formatVersion"), result.Text("status"), result.Text("sense")));
        Assert.Equal(Samples.BoxQpOptimum, result.Number("objective"), 1e-5);
        Assert.InRange(result.Number("bound"), Samples.BoxQpOptimum - 1e-6, Samples.BoxQpOptimum + 2e-5);
        Assert.Equal("x1", result.GetProperty("variables")[0].Text("name"));
        Assert.Equal(0.75, result.GetProperty("variables")[0].Number("value"), 1e-2);
        Assert.Equal((5.0, 1e-5), (result.Number("seed"), result.GetProperty("options").Number("gap")));
        Assert.True(result.GetProperty("seconds").Number("total") > result.GetProperty("seconds").Number("reading"));
    }

    [Fact]
    public void RelaxGivesOnlyABoundAndLocalOnlyAPoint()
    {
        string path = _box.Write("a.json", Samples.Json());
        var relaxed = _box.Succeed("relax", path, "--json", "-").Json;
        Assert.Equal(-1, relaxed.Number("bound"), 1e-5);
        Assert.Equal(JsonValueKind.Null, relaxed.GetProperty("objective").ValueKind);
        var local = _box.Succeed("local", _box.Write("two.m", Samples.TwoBuses), "--json", "-").Json;
        Assert.Equal("locally_optimal", local.Text("status"));
        Assert.Equal(JsonValueKind.Null, local.GetProperty("bound").ValueKind);
    }

    [Fact]
    public void PowerResultHasTheIdsAndUnitsOfTheFile()
    {
        string path = _box.Write("two.m", Samples.TwoBuses);
        var result = _box.Succeed("solve", path, "--json", "-", "--solved-case", _box["out.m"]).Json;
        var bus = result.GetProperty("buses")[1];
        Assert.Equal(7, bus.Number("id"));
        Assert.Equal(-double.RadiansToDegrees(Math.Asin(0.8)), bus.Number("va"), 1e-2);
        Assert.Equal(10, bus.Number("price"), 1e-2);
        Assert.Equal(80, result.GetProperty("generators")[0].Number("pg"), 1e-2);
        Assert.Equal(-80, result.GetProperty("branches")[0].Number("pt"), 1e-2);
        Assert.Equal(800, _box.Succeed("local", _box["out.m"], "--json", "-").Json.Number("objective"), 0.1);
    }

    [Fact]
    public void PaperPresetAnnouncesItsAngleLimitAndYieldsToTheOption()
    {
        string path = _box.Write("two.m", Samples.TwoBuses);
        var paper = _box.Succeed("solve", path, "--preset", "paper", "--json", "-");
        Assert.Equal(1400, paper.Json.Number("objective"), 0.2);
        Assert.Contains("30 degrees", paper.Error);
        var lifted = _box.Succeed("local", path, "--default-angle-limit", "none", "--preset", "paper", "--json", "-");
        Assert.Equal(800, lifted.Json.Number("objective"), 0.1);
        Assert.DoesNotContain("30 degrees", lifted.Error);
    }

    [Theory]
    [InlineData(Samples.Sdpa, "optimal")]
    [InlineData("1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n", "infeasible")]
    [InlineData("1\n1\n-1\n-1\n1 1 1 1 1\n", "unbounded")]
    public void SdpaFileGoesToTheConicSolver(string text, string status)
    {
        var result = _box.Succeed("solve", _box.Write("a.DAT-S", text), "--json", "-").Json;
        Assert.Equal(status, result.Text("status"));
        foreach (var value in new[] { result.GetProperty("objective"), result.GetProperty("bound") })
        {
            double? number = value.ValueKind == JsonValueKind.Null ? null : Math.Round(value.GetDouble(), 5);
            Assert.Equal(status == "optimal" ? 2 : null, number);
        }
    }

    [Fact]
    public void SummaryIsTheSameInEveryLocale()
    {
        var culture = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        try
        {
            string path = _box.Write("a.in", Samples.BoxQp);
            string summary = _box.Succeed("solve", path, "--gap", "0.0001", "--csv", _box["a.csv"]).Output;
            Assert.Contains("Global optimum proven.", summary);
            Assert.Matches(@"objective +1\.12", summary);
            Assert.Contains(",optimal,1.12", _box.Read("a.csv"));
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Fact]
    public void TimeLimitThatReadingUsesUpStillGivesAResult()
    {
        string path = _box.Write("a.in", Samples.RandomBoxQp(60, 1));
        var result = _box.Succeed("solve", path, "--time-limit", "0", "--json", "-").Json;
        Assert.Equal("time_limit", result.Text("status"));
    }

    [Fact]
    public void BadFilesAreRefusedWithPlaceAndCauseAndHarmNoOutput()
    {
        string result = _box.Write("result.json", "precious");
        _box.AssertRefused("a.in:3:", "solve", _box.Write("a.in", "2\n0 1\n1 oops\n1 1\n"), "--json", result);
        _box.AssertRefused("b.dat-s:5:", "solve", _box.Write("b.dat-s", "1\n1\n2\n1\n0 1 9 9 1\n"), "--json", result);
        _box.AssertRefused("no such file", "solve", _box["missing.m"], "--json", result);
        _box.AssertRefused("folder", "solve", _box[""], "--json", result);
        _box.AssertRefused("--format", "solve", _box.Write("c.txt", Samples.BoxQp), "--json", result);
        _box.AssertRefused("conic solver", "local", _box.Write("d.dat-s", Samples.Sdpa), "--json", result);
        Assert.Equal("precious", _box.Read("result.json"));
        _box.Succeed("solve", _box["c.txt"], "--format", "boxqp");
    }

    [Theory]
    [InlineData("2G", 2L << 30)]
    [InlineData("1.5gb", 3L << 29)]
    [InlineData("500MiB", 500L << 20)]
    [InlineData("4096", 4L << 30)]
    public void AMemoryLimitIsReadInBinaryUnits(string size, long bytes)
    {
        _box.Succeed("solve", _box.Write("a.in", Samples.BoxQp), "--memory-limit", size, "--json", _box["result.json"]);
        Assert.Contains($"\"memoryLimit\": {bytes}", _box.Read("result.json"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("G")]
    [InlineData("2B")]
    [InlineData("2GM")]
    [InlineData("10K")]
    [InlineData("much")]
    public void AMemoryLimitThatIsNoSizeIsRefused(string size) =>
        _box.AssertRefused("--memory-limit takes a size", "solve", _box.Write("a.in", Samples.BoxQp), "--memory-limit", size);

    [Fact]
    public void OneBadFileDoesNotStopTheRest()
    {
        string[] files =
            [_box.Write("a.in", Samples.BoxQp), _box.Write("bad.lp", "nonsense"), _box.Write("c.json", Samples.Json())];
        var outcome = _box.Run(["solve", .. files, "--csv", _box["all.csv"], "--json", _box["all.json"]]);
        Assert.Equal(2, outcome.Status);
        Assert.Matches(@"bad\.lp +refused", outcome.Output);
        Assert.Contains("2 optimal, 1 refused", outcome.Output);
        string[] expected = ["optimal", "refused", "optimal"];
        Assert.Equal(expected, _box.ReadJson("all.json").EnumerateArray().Select(result => result.Text("status")));
        Assert.Equal(expected, File.ReadLines(_box["all.csv"]).Skip(1).Select(line => line.Split(',')[1]));
    }

    [Fact]
    public void InterruptedBatchListsTheFilesThatItSkipped()
    {
        _box.Stop = new CancellationToken(canceled: true);
        var outcome = _box.Run("solve", _box.Write("a.in", Samples.BoxQp), _box.Write("b.in", Samples.BoxQp), "--json", "-");
        Assert.Equal(130, outcome.Status);
        Assert.Equal(["skipped", "skipped"], outcome.Json.EnumerateArray().Select(result => result.Text("status")));
    }

    [Fact]
    public void StartPointChoosesTheLocalOptimum()
    {
        // x² - 0.9x has a local maximum at each end of the unit range.
        string path = _box.Write("a.in", "1\n-0.9\n2\n");
        foreach (var (start, value) in new[] { ("0.01", 0), ("0.99", 0.1) })
        {
            string result = _box.Write("start.json", $$"""{ "variables": [{ "name": "x1", "value": {{start}} }] }""");
            Assert.Equal(value, _box.Succeed("local", path, "--start", result, "--json", "-").Json.Number("objective"), 1e-5);
        }
    }

    [Fact]
    public void AuditTakesOnlyAFeasiblePoint()
    {
        string path = _box.Write("a.in", Samples.BoxQp);
        _box.Succeed("solve", path, "--json", _box["best.json"]);
        var audited = _box.Succeed("solve", path, "--audit", _box["best.json"], "--json", "-").Json;
        Assert.Empty(audited.GetProperty("auditFindings").EnumerateArray());
        _box.Write("outside.json", """{ "variables": [{ "name": "x1", "value": 0 }, { "name": "x2", "value": 1.5 }] }""");
        _box.AssertRefused("misses 'x2' by 0.5", "solve", path, "--audit", _box["outside.json"]);
    }
}

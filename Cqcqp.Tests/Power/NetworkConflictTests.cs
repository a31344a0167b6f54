using System.Globalization;
using System.Text.Json;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public sealed class NetworkConflictTests : IDisposable
{
    private const string NoLocalPower = "mpc.gen(2, PMAX) = 0;";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    /// <summary>Through the rating of 70 MVA go 70·cos(θ/2) MW, and at 10 degrees 200·sin θ.</summary>
    [Theory]
    [InlineData("mpc.gen(:, PMAX) = [40; 30];", "Pmax", 30.0)]
    [InlineData(NoLocalPower + "mpc.branch(1, RATE_A) = 70;", "branch 1 rateA", 31.0802)]
    [InlineData(NoLocalPower + "mpc.branch(1, [ANGMIN ANGMAX]) = [-10 10];", "branch 1 angmax", 65.2704)]
    [InlineData("mpc.bus(2, [VMIN VMAX]) = 1.1; mpc.gen(2, QMAX) = 5;", "Qmax", null)]
    [InlineData("mpc.gen(1, PMIN) = 120;", "Pmin", null)]
    [InlineData("mpc.gen(2, GEN_STATUS) = 0; mpc.branch(1, BR_STATUS) = 0;", "bus 2 Pd", 100.0)]
    public void TheCauseIsNamedAndEasingItMakesTheCaseFeasible(string statements, string cause, double? shed)
    {
        var result = AssertEasingHelps(TwoBus.Text + statements, cause);
        Assert.False(result.GetProperty("conflictCutShort").GetBoolean());
        if (shed is null)
        {
            Assert.Equal(JsonValueKind.Null, result.GetProperty("loadShed").ValueKind);
            return;
        }

        Assert.Equal(shed.Value, result.Number("loadShed"), 1e-2);
        Assert.InRange(result.Number("leastLoadShed"), 0.99 * shed.Value, result.Number("loadShed"));
    }

    /// <summary>
    /// Raising one voltage and lowering the other cost nearly the same, so the local solver leaves a trace of both.
    /// </summary>
    [Fact]
    public void ANearTieIsEasedByEnough() => AssertEasingHelps(
        TwoBus.Text + "mpc.gen(2, GEN_STATUS) = 0; mpc.bus(2, [PD QD]) = [5 4]; mpc.branch(1, [BR_R BR_X]) = [0.01 0.02];", "V");

    [DataTheory]
    [InlineData("why_ratings.m", "rateA")]
    [InlineData("why_voltage.m", "V")]
    [InlineData("why_capacity.m", "Pmax")]
    public void MeshedCasesAreExplained(string name, string cause) =>
        AssertEasingHelps(File.ReadAllText(TestPaths.Data("faults", name)), cause);

    [Fact]
    public void TheSummaryAndTheReportSayWhy()
    {
        string path = TestPaths.Example("overloaded.m");
        string summary = _box.Succeed("solve", path, "--report", _box["report.html"]).Output;
        Assert.All([summary, _box.Read("report.html")], text => Assert.Matches("(?s)cannot hold together.*branch 2 rateA", text));
        Assert.Contains("Or shed 32.8", summary);
        Assert.DoesNotContain("rateA", _box.Succeed("solve", path, "--conflict", "off").Output);
    }

    private static string Easing(JsonElement limit)
    {
        string[] element = limit.Text("element").Split(' ');
        string table = element[0] == "generator" ? "gen" : element[0];
        string column = limit.Text("limit").Replace("rateA", "rate_a").ToUpperInvariant();
        return string.Create(CultureInfo.InvariantCulture, $"mpc.{table}({element[1]}, {column}) = {limit.Number("eased")};\n");
    }

    private JsonElement AssertEasingHelps(string text, string cause)
    {
        var result = _box.Succeed("solve", _box.Write("case.m", text), "--json", "-").Json;
        var limits = result.GetProperty("conflict").EnumerateArray().ToList();
        Assert.Contains(cause, limits[0].Text("name"));
        string eased = _box.Write("eased.m", $"{text}\ndefine_constants;\n{string.Concat(limits.Select(Easing))}");
        Assert.Equal("optimal", _box.Succeed("solve", eased, "--json", "-").Json.Text("status"));
        return result;
    }
}

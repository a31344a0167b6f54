using System.Globalization;
using System.Text.Json.Nodes;

namespace Cqcqp.Tests.Cli;

public sealed class CheckAndConvertTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void AResultOfAModelWithASetHoldsOnlyTheUsersVariablesAndChecks()
    {
        string model = _box.Write("set.lp", "max\n x + 2 y\nst\n x + y <= 3\n y - x <= 1\nsos\n s: S1:: x:1 y:2\nend\n");
        _box.Succeed("solve", model, "--json", _box["result.json"]);
        var result = _box.ReadJson("result.json");
        Assert.Equal(3, result.GetProperty("objective").GetDouble(), 1e-5);
        var variables = result.GetProperty("variables").EnumerateArray();
        Assert.Equal(["x", "y"], variables.Select(row => row.GetProperty("name").GetString()));
        _box.Succeed("check", model, _box["result.json"]);

        string both = _box.Write("both.json", """{"variables": [{"name": "x", "value": 1}, {"name": "y", "value": 1e-4}]}""");
        Assert.Contains("violates 's_upper2'", _box.Run("check", model, both).Output);
    }

    [Theory]
    [InlineData("1.125", "1.125", "0.75", "1", 0, "Check passed.")]
    [InlineData("1.2", "1.2", "0.75", "1", 1, "states the objective 1.2")]
    [InlineData("1.125", "1", "0.75", "1", 1, "better than the stated bound 1")]
    [InlineData("null", "null", "0.75", "1.00001", 1, "violates 'x2'")]
    public void CheckRecomputesWhatAResultStates(string objective, string bound, string x, string y, int status, string verdict)
    {
        string result = _box.Write("result.json", $$"""
            { "formatVersion": 1, "objective": {{objective}}, "bound": {{bound}}, "addedLater": true,
              "variables": [{ "name": "x2", "value": {{y}} }, { "name": "x1", "value": {{x}} }] }
            """);
        var outcome = _box.Run("check", _box.Write("a.in", Samples.BoxQp), result);
        Assert.Equal(status, outcome.Status);
        Assert.Contains(verdict, outcome.Output);
    }

    [Theory]
    [InlineData("{\n  \"variables\": [,\n", "result.json:2: This is not valid JSON")]
    [InlineData("[]", "not the result of one run")]
    [InlineData("""{ "formatVersion": 2 }""", "formatVersion")]
    [InlineData("""{ "variables": [] }""", "holds no point")]
    [InlineData("""{ "variables": 3 }""", "'variables' must be a JSON array")]
    [InlineData("""{ "variables": [3] }""", "is not an object")]
    [InlineData("""{ "variables": [{ "name": "\ud800", "value": 1 }] }""", "not valid Unicode")]
    [InlineData("""{ "variables": [{ "name": "x1", "value": 1e999 }] }""", "too large")]
    [InlineData("""{ "variables": [{ "name": "x1", "re": 1 }] }""", "neither a value nor both")]
    [InlineData("""{ "variables": [{ "name": "x1", "value": 1 }, { "name": "x1", "value": 0 }] }""", "listed twice")]
    [InlineData("""{ "variables": [{ "name": "x1", "value": 1 }, { "name": "y", "value": 0 }] }""", "'y' is no variable")]
    [InlineData("""{ "variables": [{ "name": "y", "value": 1 }] }""", "no value for 'x1'")]
    public void UnusableResultIsRefused(string text, string cause) =>
        _box.AssertRefused(cause, "check", _box.Write("a.in", "1\n1\n1\n"), _box.Write("result.json", text));

    [Fact]
    public void CheckUsesTheRecordedPowerOptionsUnlessToldOtherwise()
    {
        string path = _box.Write("two.m", Samples.TwoBuses);
        _box.Succeed("local", path, "--objective", "losses", "--default-angle-limit", "30", "--json", _box["losses.json"]);
        _box.Succeed("check", path, _box["losses.json"]);
        _box.Succeed("local", path, "--json", _box["free.json"]);
        Assert.Equal(1, _box.Run("check", path, _box["free.json"], "--default-angle-limit", "30").Status);
    }

    [Fact]
    public void CheckNoticesATableThatDisagreesWithTheVariables()
    {
        string path = _box.Write("two.m", Samples.TwoBuses);
        var result = JsonNode.Parse(_box.Succeed("local", path, "--json", "-").Output);
        result["buses"][1]["vm"] = 1.01;
        var outcome = _box.Run("check", path, _box.Write("result.json", result.ToJsonString()));
        Assert.Equal(1, outcome.Status);
        Assert.Contains("In 'buses', id 7 disagrees", outcome.Output);
    }

    [Theory]
    [InlineData("2", 0, "objective   2\n")]
    [InlineData("1.4", 1, "violation   0.2 ")]
    public void SdpaPointIsCheckedByItsEigenvalues(string x, int status, string line)
    {
        string result = _box.Write("result.json", $$"""{ "variables": [{ "name": "x1", "value": {{x}} }] }""");
        var outcome = _box.Run("check", _box.Write("a.dat-s", Samples.Sdpa), result);
        Assert.Equal(status, outcome.Status);
        Assert.Contains(line, outcome.Output);
    }

    [Theory]
    [InlineData("out.json")]
    [InlineData("out.lp")]
    [InlineData("out.LP.gz")]
    public void ConvertedModelHasTheSameOptimum(string name)
    {
        _box.Succeed("convert", _box.Write("a.json", Samples.Json()), _box[name]);
        Assert.Equal(-1, _box.Succeed("solve", _box[name], "--json", "-").Json.Number("objective"), 1e-3);
    }

    [Theory]
    [InlineData("a.m", " plus the value", 1)]
    [InlineData("a.lp", " minus the value", -1)]
    [InlineData("a.in", " minus the value", -1)]
    public void ConvertedRelaxationGivesTheBoundOfRelax(string name, string note, int sign)
    {
        string path = _box.Write(name, name switch
        {
            "a.m" => Samples.TwoBuses.Replace("2 10 0", "2 10 77"),
            "a.lp" => "Maximize\n 5 + [ 2 x * y ] / 2\nSubject To\n c: [ x ^ 2 + y ^ 2 ] <= 2\nEnd\n",
            _ => Samples.RandomBoxQp(6, 1),
        });
        double bound = _box.Succeed("relax", path, "--relaxation", "sdp", "--json", "-").Json.Number("bound");
        var converted = _box.Succeed("convert", path, "-", "--to", "sdpa", "--relaxation", "sdp");
        double value = _box.Succeed("solve", _box.Write("a.dat-s", converted.Output), "--json", "-").Json.Number("objective");
        string constant = converted.Error.Split("The model's bound is ")[1].Split(note)[0];
        Assert.Equal(bound, double.Parse(constant, CultureInfo.InvariantCulture) + (sign * value), 1e-5 * bound);
    }

    [Fact]
    public void ConvertSparesItsInputAndRefusesWhatDoesNotFit()
    {
        string path = _box.Write("a.json", Samples.Json());
        _box.AssertRefused("this is an input", "convert", path, path);
        _box.AssertRefused("cannot hold a semidefinite", "convert", _box.Write("b.dat-s", Samples.Sdpa), path);
        Assert.Equal(Samples.Json(), _box.Read("a.json"));
    }
}

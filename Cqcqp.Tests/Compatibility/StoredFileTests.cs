using System.Text.Json;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Compatibility;

/// <summary>Opens files as earlier versions wrote them. Never rewrite one: a new format version adds its own.</summary>
public sealed class StoredFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("model-version-1.json", "result-version-1.json", 0.32346)]
    [InlineData("two_buses.m", "power-result-version-1.json", 1400)]
    public void AResultOfVersionOneStillChecksAndStartsASolve(string model, string result, double optimum)
    {
        Assert.Contains("Check passed.", _box.Succeed("check", Stored(model), Stored(result)).Output);
        string[] options = model.EndsWith(".m", StringComparison.Ordinal) ? ["--default-angle-limit", "30"] : [];
        var solved = _box.Succeed(["solve", Stored(model), "--start", Stored(result), "--json", "-", .. options]).Json;
        Assert.Equal("optimal", solved.Text("status"));
        Assert.Equal(optimum, solved.Number("objective"), 2e-4 * optimum);
    }

    [Fact]
    public void ANewResultKeepsEveryFieldOfVersionOne()
    {
        var old = JsonElement.Parse(File.ReadAllText(Stored("power-result-version-1.json")));
        var fresh = _box.Succeed("solve", Stored("two_buses.m"), "--default-angle-limit", "30", "--json", "-").Json;
        Assert.Empty(Fields(old, "").Except(Fields(fresh, "")));
    }

    private static string Stored(string name) => Path.Combine(TestPaths.Root, "Cqcqp.Tests", "Compatibility", name);

    private static IEnumerable<string> Fields(JsonElement value, string path) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(field => Fields(field.Value, $"{path}.{field.Name}")),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(item => Fields(item, path)).Append(path),
        _ => [path],
    };
}

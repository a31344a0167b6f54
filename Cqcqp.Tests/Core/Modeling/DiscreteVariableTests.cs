using System.Numerics;
using Cqcqp.Formats;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core;

public sealed class DiscreteVariableTests : IDisposable
{
    private static readonly IReadOnlyList<Complex>[] Sets =
    [
        Constellation.Psk(8), Constellation.Qam(16), Constellation.Psk(3, 0.4), [new(0.5, -1), new(2, 0.3), 0, new(-1, 1)],
    ];

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void ConstellationsAreExactOnTheAxes()
    {
        Assert.Equal([1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne], Constellation.Psk(4));
        Assert.Equal(10, Constellation.Qam(16).Average(value => value.Magnitude * value.Magnitude), 12);
        Assert.Throws<ArgumentOutOfRangeException>(() => Constellation.Qam(9));
    }

    [Fact]
    public void AnEmptyOrInfiniteListIsRefusedByName()
    {
        Assert.Contains("'x'", Assert.Throws<ModelException>(() => new ModelBuilder().AddDiscrete("x", [])).Message);
        Assert.Contains("'y'", Assert.Throws<ModelException>(() => new ModelBuilder().AddDiscrete("y", [double.NaN])).Message);
    }

    [Fact]
    public void APointBetweenTheValuesViolatesThem()
    {
        var builder = new ModelBuilder();
        builder.AddDiscrete("x", Constellation.Psk(4));
        Assert.Equal(Math.Sqrt(0.5), builder.Build().Check([new(0.5, 0.5)]).MaxViolation, 12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AConstrainedModelHasTheEnumeratedOptimumInEveryForm(int set)
    {
        var model = Constrained(Sets[set], seed: set);
        double best = (from a in Sets[set] from b in Sets[set] from c in Sets[set] select model.Check([a, b, c]))
            .Where(check => check.MaxViolation == 0).Max(check => check.Objective);
        var result = Audited.Solve(model);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(best, result.Objective.Value, 1e-4 * Math.Abs(best));
        Assert.All(result.Point, value => Assert.Contains(value, Sets[set]));
        foreach (string name in new[] { "model.lp", "model.json" })
        {
            Assert.Equal(best, Solver.Solve(Reread(model, name)).Objective.Value, 1e-4 * Math.Abs(best));
        }

        Assert.Contains("\"formatVersion\": 2", File.ReadAllText(Path.Combine(_folder, "model.json")));
    }

    [Fact]
    public void RangesInAFileRuleOutValues()
    {
        string path = Path.Combine(_folder, "half.json");
        File.WriteAllText(path, """
            { "formatVersion": 1,
              "variables": [{ "name": "x", "type": "complex", "re": [0, null], "values": [[1, 0], [0, 1], [-1, 0]] }] }
            """);
        var file = ModelFile.Read(path);
        Assert.Equal([1, Complex.ImaginaryOne], file.Model.Variables[0].Values);
        Assert.Contains("rule out 1 of", Assert.Single(file.Notes));
    }

    private static Model Constrained(IReadOnlyList<Complex> values, int seed)
    {
        var random = new Random(seed);
        var builder = new ModelBuilder();
        var x = builder.AddDiscreteVector("x", 3, values);
        Expression Form() =>
            Expression.Sum(x.Select(entry => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * entry));
        builder.Maximize((Form() + 1).AbsSquared() + (x[0] * x[1]).Real);
        builder.AddConstraint("leakage", Form().AbsSquared(), Interval.AtMost(0.3));
        return builder.Build();
    }

    private Model Reread(Model model, string name)
    {
        string path = Path.Combine(_folder, name);
        ModelFile.Write(model, path);
        return ModelFile.Read(path).Model;
    }
}

using Cqcqp.Formats;
using static Cqcqp.Tests.Formats.Reader;

namespace Cqcqp.Tests.Formats;

public class IntegerFormatTests
{
    [Theory]
    [InlineData(ModelFormat.Lp, "min|n|st|bounds|-1.5 <= n <= 7.2|general|n|end", -1, 7)]
    [InlineData(ModelFormat.Lp, "min|n|st|general|n|end", 0, double.PositiveInfinity)]
    [InlineData(ModelFormat.Lp, "min|n|st|bounds|n <= 2.9999999999999996|general|n|end", 0, 3)]
    [InlineData(ModelFormat.Mps, "ROWS| N c|COLUMNS| n c 1|BOUNDS| UI b n 7|ENDATA", 0, 7)]
    [InlineData(ModelFormat.Json, """{"variables": [{"name": "n", "type": "integer", "re": [null, 4.5]}]}""", -1 / 0.0, 4)]
    public void AnIntegerIsReadAndWrittenWithWholeBounds(ModelFormat format, string text, double lower, double upper)
    {
        var model = Read(text, format).Model;
        foreach (var same in new[] { model, RoundTrip(model, ModelFormat.Json), RoundTrip(model, ModelFormat.Lp) })
        {
            var n = Assert.Single(same.Variables);
            Assert.Equal((VariableKind.Integer, new Interval(lower, upper)), (n.Kind, same.GetBounds(n).Real));
        }

        Assert.Contains("\"formatVersion\": 2", Write(model, ModelFormat.Json));
        Assert.Equal(0.25, model.Check([1.25]).MaxViolation);
    }

    [Fact]
    public void ARangeWithoutAWholeNumberIsInfeasibleInAFileAndRefusedByTheBuilder()
    {
        var file = Read("""{"variables": [{"name": "n", "type": "integer", "re": [0.2, 0.8]}]}""", ModelFormat.Json);
        Assert.Contains("as a whole number", Assert.Single(file.Notes));
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(file.Model).Status);
        Assert.Contains("no whole", Assert.Throws<ModelException>(() => new ModelBuilder().AddInteger("n", (0.2, 0.8))).Message);
    }

    [Fact]
    public void ChangedBoundsAreRoundedToo()
    {
        var model = Read("max|n|st|general|n|end", ModelFormat.Lp).Model;
        Assert.Equal(SolveStatus.Unbounded, Solver.Solve(model).Status);
        Assert.Equal(6, Solver.Solve(model.WithBounds(model.Variables[0], (0, 6.7))).Objective);
    }
}

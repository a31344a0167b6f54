using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

public sealed class LpReaderTests
{
    private const double Infinity = double.PositiveInfinity;

    // Every value is at x = 2, y = 3.
    [Theory]
    [InlineData("[ 4 x^2 + 6 x * y ] / 2", 26, 0)]
    [InlineData("[ 4 x ^ 2 + 6 x * y + 2 y*x]/2", 32, 0)]
    [InlineData("[ 4 x^2 + 6 x * y ]", 52, 1)]
    [InlineData("x - [ 4 x^2 - 6 x * y ] / 2", 12, 0)]
    [InlineData("x + 3 [ x^2 + x * y ] / 2", 17, 0)]
    [InlineData("-3 * [ x^2 + y^2 ]|/|2 + 1.5", -18, 0)]
    [InlineData("3x + 2e1y - - x + .5 + 1.e-1 x", 68.7, 0)]
    [InlineData("cost: 5|+ x \\ a comment + 7 y|+ 2|y", 13, 0)]
    [InlineData("x * y + 2 y^2 + [ ] / 2", 24, 0)]
    public void ObjectiveTermsCountAsTheFormatSays(string objective, double expected, int notes)
    {
        var file = Read($"Minimize|{objective}|Subject To|x + y >= 0|End");
        Assert.Equal(expected, file.Model.ObjectiveAt(2, 3), 1e-12);
        Assert.Equal(notes, file.Notes.Count);
    }

    [Theory]
    [InlineData("c: [ 4 x^2 + 6 x * y ] <= 1", 52, -Infinity, 1)]
    [InlineData("- 2 [ x * y ] + y => -1", -9, -1, Infinity)]
    [InlineData("1: x + 4 = 1e3", 6, 1000, 1000)]
    [InlineData("c:|-5 <= x - y =< 8", -1, -5, 8)]
    [InlineData("8 > 2 x > -5", 4, -5, 8)]
    [InlineData("3 <= 2 x", 4, 3, Infinity)]
    [InlineData("c: = +0", 0, 0, 0)]
    [InlineData("c: [ 2 x y ] <= 1", 12, -Infinity, 1)]
    [InlineData("c: 0 <= 1", 0, -Infinity, 1)]
    [InlineData("c: y >= -1e30", 3, -Infinity, Infinity)]
    public void RowsHaveTheirValuesAndSides(string row, double value, double lower, double upper)
    {
        var file = Read($"max|x + y|s.t.|{row}|end");
        Assert.Equal(value, file.Model.RowAt(0, 2, 3));
        Assert.Equal((lower, upper), file.Model.Row(0).Range);
        Assert.Empty(file.Notes);
    }

    [Theory]
    [InlineData("", 0, Infinity)]
    [InlineData("x <= 4", 0, 4)]
    [InlineData("x >= -4", -4, Infinity)]
    [InlineData("-4 <= x", -4, Infinity)]
    [InlineData("-4 <= x|x <= -1", -4, -1)]
    [InlineData("5 >= x >= 1", 1, 5)]
    [InlineData("x = 2.5", 2.5, 2.5)]
    [InlineData("x FREE", -Infinity, Infinity)]
    [InlineData("-inf <= x <= +Infinity", -Infinity, Infinity)]
    [InlineData("-1e20 <= x <= 1e19", -Infinity, 1e19)]
    [InlineData("x >= 1|Binary|x", 1, 1)]
    public void BoundsStartFromZeroToInfinity(string bounds, double lower, double upper) =>
        Assert.Equal((lower, upper), Read($"min|x|st|bounds|{bounds}|end").Model.Variables[0].RealRange);

    [Fact]
    public void BinariesAndUnitIntegersAreBinary()
    {
        var model = Read("min|a + b + c|st|bounds|b <= 1|Binaries|a|Generals|b|Semi-Continuous|SOS|End").Model;
        Assert.Equal(
            [VariableKind.Binary, VariableKind.Binary, VariableKind.Real], model.Variables.Select(variable => variable.Kind));
    }

    [Theory]
    [InlineData("2 <= x <= 5", 1)]
    [InlineData("-5 <= x <= -2", -1)]
    public void ASemicontinuousVariableIsZeroOrInItsRange(string bounds, int sign)
    {
        var model = Read($"min|x|st|bounds|{bounds}|semis|x|end").Model;
        double[] values = [-1, 0, 0.1, 1.9, 2, 5, 6];
        Assert.Equal([0, 2, 5], values.Where(value => model.Check([sign * value]).MaxViolation == 0));
    }

    [Fact]
    public void NamesMayHoldSubscriptsAndLookLikeKeywords()
    {
        var model = Read(
            "min|x[0,1] + [ x[0,-1]*y(2).a]/2 + gen + end|st|end: gen >= 1|gen + end <= 4|"
            + "bounds|gen <= 1|end free|bin| gen|end").Model;
        Assert.Equal("x[0,1] x[0,-1] y(2).a gen end", model.Names());
        Assert.Equal(["end", "c2"], model.Constraints.Select(constraint => constraint.Name));
        Assert.Equal(VariableKind.Binary, model.Variables[3].Kind);
        Assert.Equal(Interval.All, model.Variables[4].RealRange);
    }

    [Fact]
    public void UnnamedRowsAvoidTheNamesOfOthers() => Assert.Equal(
        ["c1_2", "c1"], Read("min|st|x >= 1|c1: x <= 2|end").Model.Constraints.Select(constraint => constraint.Name));

    [Theory]
    [InlineData("min|x(1) + flow(a,b)|end", "x(1) flow(a,b)", 0)]
    [InlineData("min|kg/h|end", "kg/h", 1)]
    [InlineData("min|pipe1/2 + a)|st|bounds|pipe1/2 <= 3|a) free|end", "pipe1/2 a)", 1)]
    public void NamesMayHoldParenthesesAndSlashes(string text, string names, int notes) =>
        Assert.Equal((names, notes), (Read(text).Model.Names(), Read(text).Notes.Count));

    [Theory]
    [InlineData("Lazy Constraints 2|x + y <= 4", 5)]
    [InlineData("Lazy Constraints -1|x + y <= 4", 5)]
    [InlineData("Lazy Constraints 2|c: x + y <= 4", 5)]
    [InlineData("Lazy Constraints 2 x + y <= 4", 7)]
    [InlineData("Lazy Constraints|2 x + y <= 4", 7)]
    public void ALevelOfLazinessIsNoCoefficient(string section, double value) =>
        Assert.Equal(value, Read($"max|x + y|st|{section}|end").Model.RowAt(0, 2, 3));

    [Theory]
    [InlineData("Maximize x + b + 1 Subject To c: x * b >= 4 d: x <= 8 Bounds -1 <= x <= 9 b <= 1 Generals b End")]
    [InlineData("max x + b + 1|st c: x * b >= 4 d: x <= 8 bounds x >= -1 x <= 9 binaries b end")]
    public void SectionsMayShareALine(string text)
    {
        var model = Read(text).Model;
        Assert.Equal(("x b", 6.0, 2), (model.Names(), model.ObjectiveAt(2, 3), model.Constraints.Length));
        Assert.Equal((new Interval(-1, 9), VariableKind.Binary), (model.Variables[0].RealRange, model.Variables[1].Kind));
    }

    [Fact]
    public void RowNamesMayRepeatAndStartWithADigit()
    {
        var file = Read("min|x|st|1e2_a: x >= 1|1e2_a: x <= 2|3.b: x <= 3|end");
        Assert.Equal(["1e2_a", "1e2_a_2", "3.b"], file.Model.Constraints.Select(constraint => constraint.Name));
        Assert.StartsWith("file:5: Several constraints", Assert.Single(file.Notes));
    }

    [Theory]
    [InlineData("bounds|3 <= x <= 1", "at least 3 and at most 1")]
    [InlineData("bounds|x <= -1", "lower bound is 0")]
    [InlineData("c: 2 <= x + y <= 1", "'c' are crossed")]
    [InlineData("bounds|0.2 <= x <= 0.8|general|x", "whole number")]
    public void CrossedBoundsAreInfeasibleWithANote(string part, string note)
    {
        var file = Read($"min|x + y|st|{part}|end");
        Assert.Contains(note, Assert.Single(file.Notes));
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(file.Model).Status);
    }

    [Fact]
    public void ABoundOnAnUnknownVariableGetsANote() =>
        Assert.StartsWith("file:5: Variable 'xx'", Assert.Single(Read("min|x|st|bounds|xx <= 1|end").Notes));

    [Theory]
    [InlineData("max: 3x + 2y;", 1, "'Minimize' or 'Maximize'")]
    [InlineData("min|x|st|x >= 1", 4, "truncated")]
    [InlineData("min|x +|st|x >= 1|end", 3, "a term after the sign")]
    [InlineData("min|1,5 x|end", 2, "decimal point")]
    [InlineData("min|x|st|x >= 1,5|end", 4, "decimal point")]
    [InlineData("min|NaN x|end", 2, "finite number")]
    [InlineData("min|1e999 x|end", 2, "finite number")]
    [InlineData("min|x|st|x >= nan|end", 4, "a number")]
    [InlineData("min|x y|end", 2, "a sign")]
    [InlineData("min|x−y|end", 2, "no meaning")]
    [InlineData("min|[ x^3 ]|end", 2, "exponent 2")]
    [InlineData("min|[ x * y * z ]|end", 2, "degree above two")]
    [InlineData("min|[ x^2 ] / 0|end", 2, "divisor")]
    [InlineData("min|[ x^2|st|end", 3, "']'")]
    [InlineData("min|x|st|x <= 2 y|- x >= 0|end", 4, "right-hand side is one number")]
    [InlineData("min|x|st|1 <= x >= 0|end", 4, "two comparisons")]
    [InlineData("min|x|st|bounds|x >= inf|end", 5, "holds no number")]
    [InlineData("min|(x - 1)^2|st|x >= 1|end", 2, "no parentheses")]
    [InlineData("min|x|st|2(x + y) >= 1|end", 4, "no parentheses")]
    [InlineData("min|x|st|(x)^2 >= 1|end", 4, "no parentheses")]
    [InlineData("min|x/2|st|y >= 1|end", 2, "no division")]
    [InlineData("min|x|st|x/y >= 1|end", 4, "no division")]
    [InlineData("min|abs(x)|st|x >= 1|end", 2, "no functions")]
    [InlineData("min|x + y;|st|x + y >= 1|end", 2, "semicolon")]
    [InlineData("min|1_x + 2_x|end", 2, "start with a digit")]
    [InlineData("min|x|st|x >= 2 gen|end", 4, "right-hand side is one number")]
    [InlineData("min|x|st|b = 1 -> x = 0|end", 4, "must be binary")]
    [InlineData("min|x|st|sos2|s: x:1|end", 4, "not supported")]
    [InlineData("min|x + gen|st|binary|gen|x|end", 5, "both a section and a variable")]
    [InlineData("min|x|max|x|end", 3, "one objective")]
    [InlineData("min|x|end|x >= 1", 4, "after 'End'")]
    public void BadFilesAreRefusedByLine(string text, int line, string cause) =>
        Reader.AssertRefused(text, ModelFormat.Lp, line, cause);

    private static ModelFile Read(string text) => Reader.Read(text, ModelFormat.Lp);
}

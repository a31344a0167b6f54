using Cqcqp.Formats;
using Cqcqp.Power;

namespace Cqcqp.Tests.Power;

public class BadCaseTests
{
    [Theory]
    [InlineData("2 2 100 0", "2 2 NaN 0", 6, "Pd is NaN")]
    [InlineData("2 2 100 0", "2 2 Inf 0", 6, "Pd is Inf")]
    [InlineData("2 2 100 0", "2 2 1OO 0", 6, "'OO'")]
    [InlineData("2 2 100 0", "2 2 1.0.0 0", 6, "between entries")]
    [InlineData("2 2 100 0", "2 2 100", 6, "has 12 entries, but the row on line 5 has 13")]
    [InlineData("2 2 100 0", "1 2 100 0", 6, "bus 1 is defined twice")]
    [InlineData("2 2 100 0", "2.5 2 100 0", 6, "whole number")]
    [InlineData("2 2 100 0", "2 7 100 0", 6, "type is 7")]
    [InlineData("230 1 1 1", "230 1 0.9 1.1", 5, "Vmin is 1.1 and Vmax is 0.9")]
    [InlineData("230 1 1 1", "230 1", 4, "needs at least 13")]
    [InlineData("1 200 0", "1 200 300", 9, "Pmin is 300 and Pmax is 200")]
    [InlineData("2 0 0 150", "9 0 0 150", 10, "9, which is not in the bus table")]
    [InlineData("1 2 0 0.5", "1 3 0 0.5", 13, "the to bus is 3")]
    [InlineData("0 0.5", "0 0", 13, "r and x are both 0")]
    [InlineData("0 0.5", "0 0,5", 13, "decimal comma")]
    [InlineData("= 100;", "= 100,5;", 3, "decimal comma")]
    [InlineData("= 100;", "= 0;", 3, "baseMVA")]
    [InlineData("0.5 0 0", "0.5 0 -5", 13, "rateA is -5")]
    [InlineData("-360 360", "30 -30", 13, "angmin is 30")]
    [InlineData("'2'", "'3'", 2, "version")]
    [InlineData("'2'", "'2", 2, "string is not closed")]
    [InlineData("2 0 0 2 30 0", "2 0 0 3 30 0", 17, "n is 3, but the row holds 2")]
    [InlineData("2 0 0 2 30 0", "3 0 0 2 30 0", 17, "model is 3")]
    [InlineData("2 0 0 2 30 0;", "", 15, "has 1 rows")]
    [InlineData("];\nmpc.gen =", "\nmpc.gen =", 8, "closing bracket missing")]
    [InlineData("30 0;\n];\ndefine_constants;\n", "3", 15, "cut short")]
    [InlineData("mpc.branch =", "mpc.lines =", null, "does not set 'branch'")]
    [InlineData("function mpc = two_bus", "{ \"formatVersion\": 1 }", 1, "a statement of a MATPOWER case")]
    public void AFaultyTableIsRefusedByLineAndCause(string original, string replacement, int? line, string cause)
    {
        var error = Refusal(TwoBus.Text.Replace(original, replacement));
        Assert.Equal(("bad.m", line), (error.FileName, error.Line));
        Assert.Contains(cause, error.Cause);
    }

    [Theory]
    [InlineData("mpc = scale_load(2, mpc);", "'scale_load'")]
    [InlineData("while 1, mpc.bus(1, PD) = 0; end", "savecase")]
    [InlineData("change_loads(mpc);", "savecase")]
    [InlineData("load('other.mat');", "savecase")]
    [InlineData("clear mpc", "savecase")]
    [InlineData("mpc.baseMVA += 1;", "savecase")]
    [InlineData("mpc.bus(1, PD) *= 2;", "savecase")]
    [InlineData("disp(evalc('mpc.baseMVA = 1'));", "savecase")]
    [InlineData("disp(1) mpc.baseMVA = 1;", "savecase")]
    [InlineData("mpc = loadcase('other');", "no case 'other'")]
    [InlineData("for k = 1:2", "no 'end'")]
    [InlineData("for i = 1:1e3, for j = 1:1e3, for k = 1:1e3, end, end, end", "limit")]
    [InlineData("mpc.bus = [1 'a'];", "table of real numbers")]
    [InlineData("mpc = 5;", "struct")]
    [InlineData("mpc.bus(:, LOAD) = 1;", "'LOAD'")]
    [InlineData("x = mpc.bus(3, PD);", "Row 3 does not exist")]
    [InlineData("mpc.bus(0, PD) = 1;", "Row 0 does not exist")]
    [InlineData("mpc.bus(:, PD) = [1 2 3];", "cannot be assigned")]
    [InlineData("x = mpc.bus(:, PD) * mpc.bus(:, QD);", "do not fit")]
    [InlineData("x = 1 / mpc.bus(:, PD);", "'./'")]
    [InlineData("x = abs(sqrt(-1));", "not a real number")]
    [InlineData("if 1", "no 'end'")]
    [InlineData("end, x = 1;", "follows the 'end'")]
    [InlineData("%{\nx = 1;", "never closed")]
    [InlineData("mpc.gencost = [1 0 0 2 5 0 5 9; 1 0 0 2 0 0 1 1];", "must rise")]
    [InlineData("x = zeros(1e9, 1e9);", "limit")]
    [InlineData("x = zeros(1e9, 0);", "limit")]
    [InlineData("x = 1:Inf;", "limit")]
    [InlineData("mpc.bus(1e6, 1e6) = 1;", "limit")]
    public void AStatementThatCannotBeRunIsRefusedByLineAndCause(string statement, string cause)
    {
        var error = Refusal(TwoBus.Text + statement);
        Assert.Equal(TwoBus.NextLine, error.Line);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void AValueThatAStatementSpoiltNamesThatStatementToo()
    {
        var error = Refusal(TwoBus.Text + "mpc.gen(2, PMIN) = 999;");
        Assert.Equal(10, error.Line);
        Assert.Contains($"changed on line {TwoBus.NextLine}", error.Cause);
    }

    [Theory]
    [InlineData("x = ", "(")]
    [InlineData("x = ", "[")]
    [InlineData("x = ", "-")]
    [InlineData("x = ", "abs(")]
    [InlineData("", "if 1, ")]
    [InlineData("x = 1;", "x = [x x];")]
    [InlineData("x = ones(100);", "y = x;")]
    [InlineData("", "name")]
    public void RepetitionMeetsAStatedLimit(string start, string repeated) =>
        Assert.Contains("limit", Refusal(TwoBus.Text + start + string.Concat(Enumerable.Repeat(repeated, 20_000))).Cause);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AMutatedCaseGivesAModelOrAClearError(int seed)
    {
        const string more = """
            mpc.bus_name = {'a'; "b"};
            mpc.gen(1, PC1:QC2MAX) = [0 100 -150 60 -150 0];
            mpc.dcline = [1 2 1 0 0 0 0 1 1 0 50 -9 9 -9 9 2 0.1];
            mpc.dclinecost = [1 0 0 3 0 0 20 1000 200 2800];
            k = find(isinf(mpc.gen(:, QMIN)) & mpc.gen(:, end) > 0)';
            if sum(k), mpc.gen(k, :) = []; else, mpc.bus(1:2, [PD, QD]) = mpc.bus(:, [PD QD]) .^ 2 / sqrt(3); end
            """;
        string[] pieces =
        [
            .. "[]{}(),;:'\"%=-*/^.~& \n01e".Select(letter => letter.ToString()),
            "...", "NaN", "Inf", "-Inf", "1e308", "1e-320", "end", "if ", "[]", "\n%{\n", "zeros(0, 3)", "true", "é",
        ];
        var random = new Random(seed);
        int accepted = 0;
        const int trials = 1500;
        for (int trial = 0; trial < trials; trial++)
        {
            string text = TwoBus.Text + more;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(3), text.Length - at)).Insert(at, pieces[random.Next(pieces.Length)]);
            }

            var error = Record.Exception(() => OptimalPowerFlow.Build(PowerCase.Parse(text), new() { DcLines = true }));
            Assert.True(error is null or InputFileException, $"{error}\n{text}");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, trials / 100, trials - (trials / 100));
    }

    private static InputFileException Refusal(string text) =>
        Assert.Throws<InputFileException>(() => OptimalPowerFlow.Build(PowerCase.Parse(text, "bad.m")));
}

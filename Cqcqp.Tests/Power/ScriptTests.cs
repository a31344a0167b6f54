using System.Globalization;
using System.Text;
using Cqcqp.Power;
using Cqcqp.Power.Script;

namespace Cqcqp.Tests.Power;

public class ScriptTests
{
    [Theory]
    [InlineData("x = [1, 2 3\n4 5 6;]", "1 2 3; 4 5 6")]
    [InlineData("x = [1,2,3; 4,5,6]", "1 2 3; 4 5 6")]
    [InlineData("x = [1 ... more\n 2 % three\n 3 4]", "1 2; 3 4")]
    [InlineData("x = 1;\n%{\nx = 2;\n %{\n %}\nx = 3;\n%}\n", "1")]
    [InlineData("x = 1; %{\nx = 2;", "2")]
    [InlineData("x = [1 -2 +3, 1 - 2, 1-2, 1 -  2 * 3]", "1 -2 3 -1 -1 -5")]
    [InlineData("x = [1/4 sqrt(9) -Inf (1 +2) 1e2 1.E-1 .5 2d1 4 /2]", "0.25 3 -Inf 3 100 0.1 0.5 20 2")]
    [InlineData("x = [-2^2 2^-1 2^3^2 1+2*3 8/2/2 -(1)]", "-4 0.5 64 7 2 -1")]
    [InlineData("x = 2./[1 2] + [1 2].^2 .* [3 4]", "5 17")]
    [InlineData("x = [1 2; 3 4] * [1; 1]", "3; 7")]
    [InlineData("x = [1 2; 3 4]' + [10 20]", "11 23; 12 24")]
    [InlineData("a = 5; x = [a (2) a(1)]", "5 2 5")]
    [InlineData("x = [sin(0) cos(0) acos(1) abs(-3) round(2.5) sum([1 2 3]) max([1 7]) min(2, 1)]", "0 1 0 3 3 6 7 1")]
    [InlineData("x = [0:2:5, 3:-1:2, 1:0]", "0 2 4 3 2")]
    [InlineData("a = [1 2 3; 4 5 6]; x = [a(end, 1) a(1, end) a(end) a(2) a(end - 1, end - 1)]", "4 3 6 4 2")]
    [InlineData("a = [1 2 3; 4 5 6]; x = a(:, [3, 1])", "3 1; 6 4")]
    [InlineData("a = [1 2; 3 4]; x = a(:)", "1; 3; 2; 4")]
    [InlineData("x = [1 2; 3 4]; x(:, 2) = x(:, 1) * 10; x(1, :) = 7", "7 7; 3 30")]
    [InlineData("x = [1 2]; x(end + 1, :) = [3 4]; x(1, 3) = 9", "1 2 9; 3 4 0")]
    [InlineData("x = [1 2; 3 4; 5 6]; x(2, :) = []; x(:, 1) = []", "2; 6")]
    [InlineData("x = [1 2]; y = x; y(1) = 5;", "1 2")]
    [InlineData("x = [1 2 3]; x([3 2 1]) = x", "3 2 1")]
    [InlineData("a = [1; 2]; x = [a a + 2; 5 6]", "1 3; 2 4; 5 6")]
    [InlineData("a = [Inf 1; -Inf Inf; 2 Inf]; x = find(isinf(a(:, 1)) & isinf(a(:, 2)))", "2")]
    [InlineData("x = [1 5; 2 6; 3 7]; x(x(:, 1) >= 2 | false, 2) = 0", "1 5; 2 0; 3 0")]
    [InlineData("x = [1; 2]; x(find(x > 5), 1) = x(find(x > 5), 1)", "1; 2")]
    [InlineData("if 0, x = 1; elseif 2 > 1, x = 2; else, x = 3; end", "2")]
    [InlineData("if [1 0]\n x = 1;\nelse\n if ~0, x = 4; end\nend", "4")]
    [InlineData("x = 1; if 0\n for k = 1:3, disp('end'); y = x(end)'; end\n x = 2;\nend", "1")]
    [InlineData("function x = f()\nx = 1; if 1, return; end\nx = 2;\nend", "1")]
    [InlineData("[a, b, c, d, e, f, g, h, i, j, k, l, ~, m, n, o, p, q] = idx_brch; x = [k l q]", "11 14 12")]
    [InlineData("[a b c d e f g h i j k l m n o] = idx_gen; x = [j k o]", "10 22 11")]
    [InlineData("[a, b, c, d, e] = idx_bus; [f, g, h] = idx_cost(); x = [d e g h]", "4 1 2 1")]
    [InlineData("define_constants; c = idx_dcline; x = [VMIN ANGMAX PC1 NCOST c.LOSS1]", "13 13 11 4 17")]
    [InlineData("x = 0; for k = 1:4 % sum\n x = x + k; end", "10")]
    [InlineData("for (c = [1 2; 3 4]) x(:, c(1)) = 2 * c; endfor", "2 4; 6 8")]
    [InlineData("for k = 1:9, if mod(k, 2), continue, elseif k > 6, break, end, x(k / 2) = k; end", "2 4 6")]
    [InlineData("x = []; for i = 1:2, for j = i:2, x = [x; i j]; end, end", "1 1; 1 2; 2 2")]
    [InlineData("x = 1; for k = 1:0, x = unknown(k); end", "1")]
    [InlineData("function x = f\nfor k = 1:3, x = k; if k == 2, return, end, end\nx = 9;", "2")]
    [InlineData("x = [repmat([1 2], 2, 2) repmat(7, [2 1])]", "1 2 1 2 7; 1 2 1 2 7")]
    [InlineData("[r, c] = size(ones(2, 3)); [~, d] = size([]); x = [r c d]", "2 3 0")]
    [InlineData("function x = f(a, b)\nif nargin < 1 || isempty(a), a = 2; end\nx = a;", "2")]
    [InlineData("function x = f(a)\nif ~exist('a', 'var') || a(1, :) < 0, a = 3; end\nx = a;", "3")]
    [InlineData("clc; clear all\nx = 1; disp(['a; x = 2' num2str(x')]), fprintf('%d = it''s\\n', x == 1); x", "1")]
    [InlineData("a.p = 1; b = a; b.p(1) = 2; x = [a.p b.p isfield(b, 'p') isfield(b, 'q')]", "1 2 1 0")]
    [InlineData("s = [1 2; 3 'A '; 'B' 4]; x = 1", "1")]
    [InlineData("function x = \nx = 1", "1")]
    [InlineData("s = {'a ] % ; it''s', \"b\"; 1, [2 3]}; x = 1", "1")]
    public void StatementsMeanWhatTheyDoInMatlab(string script, string expected)
    {
        var x = (Matrix)Interpreter.Run(script, "test.m").Variables["x"].Value;
        var rows = x.Values.Chunk(x.Columns).Select(row => string.Join(' ', row.Select(Wording.Number)));
        Assert.Equal(expected, string.Join("; ", rows));
    }

    [Fact]
    public void NumbersAreRoundedCorrectly()
    {
        var random = new Random(1);
        string[] numbers = [.. Enumerable.Range(0, 5000).Select(_ =>
        {
            string digits = random.NextInt64(1L << random.Next(1, 63)).ToString(CultureInfo.InvariantCulture);
            return digits.Insert(random.Next(digits.Length + 1), ".");
        })];
        var x = (Matrix)Interpreter.Run($"x = [{string.Join(' ', numbers)}]", "test.m").Variables["x"].Value;
        Assert.Equal(numbers.Select(number => double.Parse(number, CultureInfo.InvariantCulture)), x.Values);
    }

    [Fact]
    public void StatementsAfterTheTablesChangeTheProblem()
    {
        // 264.5 ohms at 230 kV and 100 MVA are 0.5 per unit.
        const string statements = """
            mpc.branch(1, [BR_X ANGMIN ANGMAX]) = [264.5 -10 10]; mpc.bus(2, PD) = 100e3;
            ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
            mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
            mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
            """;
        Assert.Equal(TwoBus.CostAt(10), TwoBus.Cost(statements), 1e-2);
    }

    [Theory]
    [InlineData("function mpc = two_bus", "function grid = two_bus", "mpc.", "grid.")]
    [InlineData("function mpc = two_bus", "", "mpc.", "grid.")]
    [InlineData("function mpc = two_bus", "function [baseMVA, bus, gen, branch, areas, gencost] = old", "mpc.", "")]
    [InlineData("mpc.version = '2';", "mpc = struct();", "two_bus", "réseau-2")]
    public void TheCaseMayHaveAnyNameOrVersion(string first, string newFirst, string second, string newSecond)
    {
        string text = TwoBus.Text.Replace(first, newFirst).Replace(second, newSecond).Replace("-360 360", "-10 10");
        Assert.Equal(TwoBus.CostAt(10), TwoBus.Cost(OptimalPowerFlow.Build(PowerCase.Parse(text))), 1e-2);
    }

    [Theory]
    [InlineData("mpc.version = '1';")]
    [InlineData("")]
    public void VersionOneHasResultsWhereVersionTwoHasLimits(string version)
    {
        string text = TwoBus.Text.Replace("mpc.version = '2';", version)
            + "mpc.branch(1, 12:15) = [1 2 -1 -2]; mpc.gen(:, 11:14) = [5 6 0 0; 5 6 0 0];";
        Assert.Equal(1000, TwoBus.Cost(OptimalPowerFlow.Build(PowerCase.Parse(text))), 1e-2);
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n")]
    [InlineData("latin1", "\r")]
    public void EncodingLineEndsAndLocaleChangeNothing(string encodingName, string lineEnd)
    {
        const string more =
            "% Übertragung\nmpc.bus_name = {'Köln'; 'Orléans'};\n\n\tmpc.branch(1, [ANGMIN ANGMAX]) = [-7.5 7.5];";
        var encoding = Encoding.GetEncoding(encodingName);
        var culture = CultureInfo.CurrentCulture;
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        german.NumberFormat.NumberDecimalSeparator = ",";
        german.NumberFormat.NumberGroupSeparator = ".";
        string path = Path.GetTempFileName();
        try
        {
            CultureInfo.CurrentCulture = german;
            File.WriteAllText(path, (TwoBus.Text + more).ReplaceLineEndings(lineEnd), encoding);
            var flow = OptimalPowerFlow.Build(PowerCase.Read(path));
            var solution = TwoBus.Solution(flow);
            using var written = new StringWriter(german);
            solution.WriteCase(written, "solved.m");
            Assert.Equal(TwoBus.CostAt(7.5), TwoBus.Cost(flow), 1e-2);
            Assert.Equal(["Köln", "Orléans"], solution.Buses.Select(bus => bus.Name));
            Assert.Contains("\t-7.5\t7.5\t", written.ToString());
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
            File.Delete(path);
        }
    }
}

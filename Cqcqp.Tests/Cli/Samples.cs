using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Cqcqp.Tests.Cli;

/// <summary>Small files whose optima are known in closed form.</summary>
internal static class Samples
{
    /// <summary>-2x² + 3xy + y² - y is convex in y; at y = 1 it peaks at x = 3/4, and at y = 0 it is at most 0.</summary>
    public const string BoxQp = "2\n0 -1\n-4 3\n3 2\n";

    public const double BoxQpOptimum = 1.125;

    /// <summary>The least x for which [x 2; 2 x] is positive semidefinite is 2.</summary>
    public const string Sdpa = "1\n1\n2\n1\n0 1 1 2 -2\n1 1 1 1 1\n1 1 2 2 1\n";

    /// <summary>The least xy on [-1, 2] × [1, 3] is -3, at (-1, 3).</summary>
    public const string Nl = """
        g3 1 1 0
         2 0 1 0 0
         0 1
         0 0
         0 2 0
         0 0 0 1
         0 0 0 0 0
         0 2
         0 0
         0 0 0 0 0
        O0 0
        o2
        v0
        v1
        b
        0 -1 2
        0 1 3
        k1
        0
        G0 2
        0 0
        1 0

        """;

    /// <summary>
    /// A lossless line of reactance 1 between buses held at 1 p.u. carries sin(angle). Unlimited, the cheap unit serves all
    /// 80 MW, for 800; at 30 degrees it serves 50 and the dear one 30, for 1,400.
    /// </summary>
    public const string TwoBuses = """
        function mpc = two
        mpc.version = '2';
        mpc.baseMVA = 100;
        mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1 1; 7 2 80 0 0 0 1 1 0 230 1 1 1];
        mpc.gen = [1 0 0 90 -90 1 100 1 100 0; 7 0 0 90 -90 1 100 1 100 0];
        mpc.branch = [1 7 0 1 0 0 0 0 0 0 1 -360 360];
        mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
        """;

    /// <summary>The least Re(z) + t with |z| = 2 and t in [1, 3] is -1.</summary>
    public static string Json(string complexName = "z", string realName = "t") => $$"""
        { "formatVersion": 1, "sense": "minimize",
          "variables": [
            { "name": {{JsonSerializer.Serialize(complexName)}}, "type": "complex", "magnitude": [2, 2] },
            { "name": {{JsonSerializer.Serialize(realName)}}, "type": "real", "re": [1, 3] } ],
          "objective": { "linear":
              [[{{JsonSerializer.Serialize(complexName)}}, 1, 0], [{{JsonSerializer.Serialize(realName)}}, 1, 0]] },
          "constraints": [] }
        """;

    /// <summary>A dense BoxQP with seeded whole coefficients.</summary>
    public static string RandomBoxQp(int order, int seed)
    {
        var random = new Random(seed);
        var entries = new int[order + 1, order];
        for (int row = 0; row < order; row++)
        {
            entries[0, row] = random.Next(-100, 101);
            for (int column = 0; column <= row; column++)
            {
                entries[row + 1, column] = entries[column + 1, row] = random.Next(-50, 51);
            }
        }

        var rows = entries.Cast<int>().Select(entry => entry.ToString(CultureInfo.InvariantCulture)).Chunk(order);
        return $"{order}\n{string.Join('\n', rows.Select(row => string.Join(' ', row)))}\n";
    }

    /// <summary>A chain of buses with a generator at every tenth.</summary>
    public static string Chain(int buses)
    {
        var culture = CultureInfo.InvariantCulture;
        var text = new StringBuilder("function mpc = chain\nmpc.version = '2';\nmpc.baseMVA = 100;\n");
        int units = (buses + 9) / 10;
        Table("bus", buses, row =>
            string.Create(culture, $"{row + 1} {(row == 0 ? 3 : 1)} {5 + (row % 7)} 1 0 0 1 1 0 230 1 1.05 0.95"));
        Table("gen", units, row => string.Create(culture, $"{(10 * row) + 1} 0 0 100 -100 1 100 1 200 0"));
        Table("branch", buses - 1, row => string.Create(culture, $"{row + 1} {row + 2} 0.005 0.02 0 90 0 0 0 0 1 -30 30"));
        Table("gencost", units, row => string.Create(culture, $"2 0 0 3 0.05 {10 + (row % 9)} 0"));
        return text.ToString();

        void Table(string name, int count, Func<int, string> row) =>
            text.Append("mpc.").Append(name).Append(" = [\n")
                .AppendJoin('\n', Enumerable.Range(0, count).Select(row)).Append("\n];\n");
    }

    public static double Number(this JsonElement owner, string name) => owner.GetProperty(name).GetDouble();

    public static string Text(this JsonElement owner, string name) => owner.GetProperty(name).GetString();
}

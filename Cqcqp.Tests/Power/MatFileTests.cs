using System.IO.Compression;
using System.Text;
using Cqcqp.Formats;
using Cqcqp.Power;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public sealed class MatFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void AnyByteOrderAndCompressionGivesTheCase(bool isBigEndian, bool isCompressed) =>
        Assert.Equal(1000, TwoBus.Cost(OptimalPowerFlow.Build(Read(Sample(isBigEndian, isCompressed)))), 1e-2);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ADamagedFileGivesACaseOrAClearError(bool isCompressed)
    {
        byte[] whole = Sample(isBigEndian: false, isCompressed);
        var random = new Random(1);
        for (int length = 0; length < whole.Length - 8; length += 5)
        {
            Assert.Throws<InputFileException>(() => Read(whole[..length]));
        }

        for (int trial = 0; trial < 1000; trial++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(124, bytes.Length)] = (byte)(trial % 2 == 0 ? random.Next(256) : random.Next(20));
            var error = Record.Exception(() => Read(bytes).Write(TextWriter.Null, "case.m"));
            Assert.True(error is null or InputFileException, error?.ToString());
        }
    }

    [ProgramFact("octave")]
    public void WhatOctaveSavesIsRead()
    {
        _box.Write("two_bus.m", TwoBus.Text.Replace("define_constants;", """
            mpc.bus_name = {'Köln'; sprintf('it''s\nB')}; mpc.labels = ['ab'; 'cd']; mpc.baseMVA = int8(100);
            mpc.A = sparse([1 2], [3 1], [5 -1], 2, 8); mpc.more.flag = true; mpc.phasor = 1i;
            """));
        const string script = "mpc = two_bus; save -v6 six.mat mpc; save -v7 seven.mat mpc; save text.mat mpc;"
            + "save -v4 four.mat -struct mpc bus; save -v7 flat.mat -struct mpc";
        Octave.Run(script, _box[""]);
        foreach (string name in (string[])["six.mat", "seven.mat", "flat.mat"])
        {
            Assert.Contains("the field phasor", _box.Succeed("convert", _box[name], _box["back.m"]).Error);
            var solution = TwoBus.Solution(OptimalPowerFlow.Build(PowerCase.Read(_box["back.m"])));
            Assert.Equal(["Köln", "it's B"], solution.Buses.Select(bus => bus.Name));
            Assert.Equal(100, solution.Generators[0].Pg, 1e-3);
            Assert.All(
                ["sparse([2 1], [1 3], [-1 5], 2, 8)", "mpc.more.flag = 1", "'cd'"],
                part => Assert.Contains(part, _box.Read("back.m")));
        }

        _box.AssertRefused("Octave's own", "solve", _box["text.mat"]);
        _box.AssertRefused("version 5, 6 or 7", "solve", _box["four.mat"]);
    }

    [Theory]
    [InlineData("a.mat", "MATLAB 7.3 MAT-file, Platform: GLNXA64", "version 7.3")]
    [InlineData("a.json", "{\"_module\": \"pandapower.auxiliary\", \"_class\": \"pandapowerNet\"}", "to_mpc")]
    [InlineData("a.p", "\u0002}q(X bus X res_bus X ext_grid", "to_mpc")]
    [InlineData("a.json", "{\"bus\": {}, \"per_unit\": true}", "export_matpower")]
    [InlineData("a.py", "def case2():\n    ppc[\"bus\"] = array([])", "PYPOWER")]
    public void OtherProgramsFilesAreNamedWithTheWayOut(string name, string text, string cause) =>
        _box.AssertRefused(cause, "solve", _box.Write(name, text));

    /// <summary>The two-bus case as a struct named grid.</summary>
    private static byte[] Sample(bool isBigEndian, bool isCompressed)
    {
        string[] names = ["baseMVA", "bus", "gen", "branch", "gencost"];
        var data = TwoBus.Read().Data;
        var tables = names.Select(name => data.Table(name).Matrix).SelectMany(table => Array(
            6, table.Rows, table.Columns, "",
            Element(9, Enumerable.Range(0, table.Count).SelectMany(index => Ordered(BitConverter.GetBytes(table.At(index)))))));
        byte[] fieldNames = Encoding.ASCII.GetBytes(string.Concat(names.Select(name => name.PadRight(8, '\0'))));
        byte[] grid = Array(2, 1, 1, "grid", [.. Word((4 << 16) | 5), .. Word(8), .. Element(1, fieldNames), .. tables]);
        using var packed = new MemoryStream();
        using (var packer = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            packer.Write(grid);
        }

        byte[] title = Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124));
        byte[] header = [.. title, .. Ordered([0, 1]), .. Ordered([0x49, 0x4d])];
        return isCompressed ? [.. header, .. Word(15), .. Word((int)packed.Length), .. packed.ToArray()] : [.. header, .. grid];

        byte[] Ordered(byte[] littleEndian) => isBigEndian ? [.. littleEndian.Reverse()] : littleEndian;

        byte[] Word(int value) => Ordered(BitConverter.GetBytes(value));

        byte[] Element(int type, IEnumerable<byte> content)
        {
            byte[] bytes = [.. content];
            return [.. Word(type), .. Word(bytes.Length), .. bytes, .. new byte[-bytes.Length & 7]];
        }

        byte[] Array(int kind, int rows, int columns, string name, byte[] content) => Element(14,
        [
            .. Element(6, [.. Word(kind), .. Word(0)]), .. Element(5, [.. Word(rows), .. Word(columns)]),
            .. Element(1, Encoding.ASCII.GetBytes(name)), .. content,
        ]);
    }

    private PowerCase Read(byte[] bytes)
    {
        File.WriteAllBytes(_box["case.mat"], bytes);
        return PowerCase.Read(_box["case.mat"]);
    }
}

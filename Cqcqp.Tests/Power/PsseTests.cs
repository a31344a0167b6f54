using System.Text;
using Cqcqp.Formats;
using Cqcqp.Power;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public sealed class PsseTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<int> Revisions => [30, 31, 32, 33, 34, 35];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Revisions))]
    public void EveryRevisionGivesTheSameTables(int revision)
    {
        var network = Read(Sample(revision));

        // The load is 50 + 10·0.5 + 8·0.25 MW; the shunts are 5 fixed, 7 switched, and 2 at the end of the line.
        Assert.Equal([1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], Row(network, "bus", 0));
        Assert.Equal([2, 1, 57, 19, 0, 14, 1, 0.5, 0, 230, 1, 1.1, 0.9], Row(network, "bus", 1));
        Assert.Equal([11, 1, 0, 0, 0, 0, 1, 1.02, -3, 1, 1, 1.1, 0.9], Row(network, "bus", 4));
        Assert.Equal([1, 40, 0, 90, -80, 1.01, 150, 1, 200, 10], Row(network, "gen", 0)[..10]);
        Assert.Equal([1, 2, 0.01, 0.1, 0.02, 120, 130, 140, 0, 0, 1, -360, 360], Row(network, "branch", 0));
        Assert.Equal([2, 3, 0.002, 0.2, 0, 60, 0, 0, 1.05, 30, 1, -360, 360], Row(network, "branch", 1));
        Assert.Equal([1, 11, 0, 0.2, 0, 0, 0, 0, 1, 0, 1], Row(network, "branch", 2)[..11]);
        Assert.Equal([3, 11, 0, 0.1, 0, 0, 0, 0, 1, 0, 0], Row(network, "branch", 3)[..11]);
        Assert.Equal([4, 11, 0, 0.3, 0, 0, 0, 0, 1, 0, 1], Row(network, "branch", 4)[..11]);
        Assert.Equal([1, 2, 1, 20, 20, 0, 0, 1, 0.5, 17, 23], Row(network, "dcline", 0)[..11]);
        Assert.Contains(network.Notes, note => note.StartsWith("Not modelled: the FACTS", StringComparison.Ordinal));
    }

    [Fact]
    public void BlanksLineEndsAndEncodingChangeNothing()
    {
        string text = Sample(33).Replace(",", " ").Replace("100 33", "100 / PSS/E-33.1").ReplaceLineEndings("\r\n");
        File.WriteAllText(_box["other.RAW"], text, Encoding.Unicode);
        Assert.Equal(Tables(Read(Sample(33))), Tables(PowerCase.Read(_box["other.RAW"])));
    }

    [Theory]
    [InlineData("0,100,33", "1,100,33", 1, "changes to another case")]
    [InlineData("0,100,33", "0,100,29", 1, "revision 29")]
    [InlineData("0,100,33", "0,100", 1, "states no revision")]
    [InlineData("230,3", "230,5,3", 4, "IDE is 5")]
    [InlineData("3,'C'", "2,'C'", 6, "Bus 2 is defined twice")]
    [InlineData("'C'", "'C", 6, "not closed")]
    [InlineData("2,'1',1,1,1,50", "9,'1',1,1,1,50", 9, "Bus 9 is not in the bus data")]
    [InlineData("1,1,1,50", "1,1,1,NaN", 9, "a number as PL")]
    [InlineData("200,10", "200,300", 14, "Pmin is 300")]
    public void FaultsAreRefusedByLine(string original, string replacement, int line, string cause)
    {
        var error = Assert.Throws<InputFileException>(() => Read(Sample(33).Replace(original, replacement)));
        Assert.Contains(cause, error.Cause);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void AFileThatIsCutShortIsRefused()
    {
        string text = Sample(33);
        for (int length = 1; length < text.LastIndexOf("\n0", StringComparison.Ordinal); length += 3)
        {
            Assert.Throws<InputFileException>(() => Read(text[..length]));
        }
    }

    [Fact]
    public void AConvertedNetworkHasTheSameTablesAndKeepsItsNames()
    {
        _box.Succeed("convert", _box.Write("a.raw", Sample(35)), _box["b.m"]);
        var original = PowerCase.Read(_box["a.raw"]).Data;
        var converted = PowerCase.Read(_box["b.m"]).Data;
        Assert.All(
            ["bus", "gen", "branch", "dcline"],
            name => Assert.Equal(original.Table(name).Matrix.Values, converted.Table(name).Matrix.Values));
        Assert.All(["'O''Hare / 1'", "% Not modelled: the FACTS", "% A title"], part => Assert.Contains(part, _box.Read("b.m")));
    }

    [DataTheory]
    [InlineData("case14.raw", 0.5454008)]
    [InlineData("11BUS_KUNDUR_30.raw", 48.9315678)]
    [InlineData("t_case9_save2psse.raw", 2.326146)]
    public void LossesAreThoseOfMatpower(string name, double losses)
    {
        var result = _box.Succeed("local", TestPaths.Data("grids", name), "--objective", "losses", "--json", "-").Json;
        Assert.Equal(losses, result.Number("objective"), 5e-5 * Math.Max(1, losses));
    }

    private static string Sample(int revision)
    {
        string From(int first, string text) => revision >= first ? text : "";
        string Before(int first, string text) => revision < first ? text : "";
        string noShunt = Before(31, "0,0,");
        string owner = From(31, "1,");
        string moreRatings = From(34, string.Concat(Enumerable.Repeat(",0", 9)));
        string switched = $"2,{From(35, "'1',")}1,{From(32, "0,1,")}1.05,0.95,0,{From(35, "0,")}100,' ',7,1,7\n0\n";
        return $"""
            {From(34, "@!IC,SBASE,REV\n")}0,100,{revision}
            A title

            {From(34, "GENERAL, THRSHZ=0.0001\n0 / END OF SYSTEM-WIDE DATA\n")}1,'O'Hare / 1',230,3
            2,'B',230,1,{Before(31, "0,5,")}1,1,{owner}0.5,0
            3,'C',115,1,{noShunt}1,1,{owner}1,0
            4,"D",20
            0 / END OF BUS DATA
            2,'1',1,1,1,50,20,10,0,8,4
            2,'2',0,1,1,999,999
            0
            {From(31, "2,'1',1,0,5\n0\n")}1,'1',40,0,90,-80,1.01,0,{From(35, "0,")}150,0,1,0,0,1,1,100,200,10
            0
            1,-2,'1',0.01,0.1,0.02,{From(34, "'line',")}120,130,140{moreRatings},0,0,0,0.02,1
            0
            {From(34, "0\n")}2,3,0,'1',2,2,1,0,0,2,'T',1
            0.001,0.1,50
            241.5,0,30,60
            115,0
            1,3,4,'1',1,1,1,0,0,2,'Star',2
            0,0.3,100,0,0.4,100,0,0.5,100,1.02,-3
            1
            1
            1
            0
            0
            'DC',1,0,20,500
            1,1,25,15
            2,1,25,15
            0
            0
            {Before(31, switched)}0
            0
            0
            0
            0
            0
            'Statcom',2,0,1
            0
            {From(31, switched)}Q
            """;
    }

    private static double[] Row(PowerCase network, string table, int row)
    {
        var matrix = network.Data.Table(table).Matrix;
        return [.. matrix.Values.Skip(row * matrix.Columns).Take(matrix.Columns).Select(value => Math.Round(value, 9))];
    }

    private static string Tables(PowerCase network)
    {
        using var writer = new StringWriter();
        network.Write(writer, "case.m");
        return writer.ToString().Split("\nmpc.baseMVA")[1];
    }

    private PowerCase Read(string text) => PowerCase.Read(_box.Write("case.raw", text));
}

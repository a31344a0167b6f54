using System.Text;
using Cqcqp.Formats;
using Cqcqp.Formats.Ampl;

namespace Cqcqp.Tests.Formats;

public sealed class SolFileTests
{
    [Theory]
    [InlineData("g3 1 1 0", "3|1|1|0|1|1|2|2|")]
    [InlineData("g3 0 3 0 1e-8", "5|0|3|0|1|1|2|2|1E-08|")]
    public void TheAnswerEchoesTheHeaderThenGivesDualsAndValues(string header, string echo)
    {
        var file = Reader.Read(Samples.Nl.Replace("g3 1 1 0", header), ModelFormat.Nl);
        var result = new SolveResult { Status = SolveStatus.Optimal, Point = [2, 0.25], Multipliers = [-1.5] }.Of(file.Model);
        Assert.StartsWith(
            $"one|two||Options|{echo}-1.5|2|0.25|objno 0 0|suffix 4 2 3 0 0|rc|0 ",
            Written(stream => SolFile.Write(stream, file, result, "one\n\ntwo\n")));
    }

    [Fact]
    public void ARefusedFileStillGetsItsHeaderEchoed()
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, Samples.Nl.Replace("o5\n", "o48\n"));
            Assert.Equal(
                "no||Options|3|1|1|0|1|0|2|0|objno 0 500|", Written(stream => SolFile.WriteFailure(stream, null, "no", path)));
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Theory]
    [InlineData(SolveStatus.LocallyOptimal, true, 100)]
    [InlineData(SolveStatus.Infeasible, false, 200)]
    [InlineData(SolveStatus.Unbounded, true, 300)]
    [InlineData(SolveStatus.Stalled, true, 400)]
    [InlineData(SolveStatus.Interrupted, true, 401)]
    [InlineData(SolveStatus.TimeLimit, true, 402)]
    [InlineData(SolveStatus.TimeLimit, false, 472)]
    [InlineData(SolveStatus.NodeLimit, true, 404)]
    [InlineData(SolveStatus.Stalled, false, 500)]
    [InlineData(SolveStatus.NoSolution, false, 500)]
    public void OnlyAProvenOptimumCountsAsSolved(SolveStatus status, bool hasPoint, int code) =>
        Assert.Equal(code, SolFile.ResultCode(new SolveResult { Status = status, Point = hasPoint ? [1] : null }));

    private static string Written(Action<Stream> write)
    {
        var stream = new MemoryStream();
        write(stream);
        return Encoding.UTF8.GetString(stream.ToArray()).Replace('\n', '|');
    }
}

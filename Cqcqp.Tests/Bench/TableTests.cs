using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Tests.Bench;

public class TableTests
{
    [Fact]
    public void ATableAlignsNumbersAndKeepsNamesAsText()
    {
        var table = new Table("name", "time");
        table.Add("a|<b>\u001b", 0.012345);
        table.Add("c", 1234.5678);
        table.Add("d", null);
        using var text = new StringWriter { NewLine = "\n" };
        table.Write(text);
        Assert.Equal(
            """
            | name           |   time |
            | -------------- | -----: |
            | a\|\<b>\\u001b | 0.0123 |
            | c              |   1235 |
            | d              |      - |

            """,
            text.ToString());
    }

    [Fact]
    public void CsvFieldsSurviveAndFormulasAreDefused()
    {
        string[] fields = ["plain", "", "a,b", "say \"so\"", "=1+1", "-2.5", "--gap 1", "'", "'x", "-"];
        string line = Csv.Line(fields);
        Assert.Equal("plain,,\"a,b\",\"say \"\"so\"\"\",'=1+1,-2.5,'--gap 1,',''x,-", line);
        Assert.Equal(fields, Csv.Split(line));
    }

    [Theory]
    [InlineData("a;=1", "\"a;'=1\"")]
    [InlineData("a;'=1", "\"a;''=1\"")]
    [InlineData(" @x", "' @x")]
    [InlineData("\"=1", "\"'\"\"=1\"")]
    public void CsvFormulasAfterASemicolonOrPaddingAreDefused(string field, string line)
    {
        Assert.Equal(line, Csv.Line([field]));
        Assert.Equal([field], Csv.Split(line));
    }

    [Fact]
    public void GeometricMeansAreShifted()
    {
        Assert.Equal(4, Means.Geometric([2, 8]).Value, 1e-12);
        Assert.Equal(2, Means.Geometric([0, 8], shift: 1).Value, 1e-12);
        Assert.Null(Means.Geometric([]));
    }
}

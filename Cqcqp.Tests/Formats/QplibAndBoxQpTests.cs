using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

public sealed class QplibAndBoxQpTests
{
    [Fact]
    public void QplibEntriesCountHalfAndAreNotMirrored()
    {
        // No constraints and no bounds are listed for the code QBN. At (2, 3): 4/2·4 + 10/2·6 + 1·2 + 1·3 + 7 = 50.
        var file = Reader.Read("! comment|p|QBN|Minimize|2|2|1 1 4|2 1 10|1|0|7|1e999|0|0|0|0|0|0", ModelFormat.Qplib);
        Assert.Equal(50, file.Model.ObjectiveAt(2, 3));
        Assert.All(file.Model.Variables, variable => Assert.Equal(VariableKind.Binary, variable.Kind));
        Assert.Null(file.StartPoint);
    }

    [Fact]
    public void QplibTypesInfinitiesAndStartsAreRead()
    {
        var file = Reader.Read(
            "p|LGL|minimize|3|1|0|0|0|1|1 3 2|100|-100|0|5|0|0|1|3 -1e3|1|1|3 100|0|2|1 1|2 2|0|1|3 4|0|0|0|0|1|2 x1|0",
            ModelFormat.Qplib);
        var model = file.Model;
        Assert.Equal(
            [VariableKind.Binary, VariableKind.Binary, VariableKind.Real], model.Variables.Select(variable => variable.Kind));
        Assert.Equal((Interval.All, Interval.AtMost(5)), (model.Variables[2].RealRange, model.Row(0).Range));
        Assert.Equal(8, model.RowAt(0, [.. file.StartPoint]));
        Assert.Equal("x1_2 x1 x3", model.Names());
    }

    [Theory]
    [InlineData("QCQ", "QXQ", 2, "type code")]
    [InlineData("maximize", "2", 3, "'minimize' or 'maximize'")]
    [InlineData("2 1 8", "3 1 8", 8, "a variable's index")]
    [InlineData("2 1 8", "2 1", 8, "line ends")]
    [InlineData("2 1 8", "2 1 8,5", 8, "decimal point")]
    [InlineData("2 1 8", "2 1 nan", 8, "'nan'")]
    [InlineData("2 b", "2 é", 37, "twice")]
    [InlineData("1 côté", "1 côté\n5", 40, "follows")]
    public void BadQplibFilesAreRefusedByLine(string good, string bad, int line, string cause) =>
        Reader.AssertRefused(Samples.Qplib.Replace(good, bad), ModelFormat.Qplib, line, cause);

    [Theory]
    [InlineData("2|1 -2|4 6|2 -8")]
    [InlineData("2 1 -2 4 6 2 -8")]
    [InlineData("2|1|-2 4 6|2|-8")]
    public void ABoxQpMaximisesHalfOfItsMatrix(string text)
    {
        // At (2, 3): 2 - 6 + (16 + 36 + 12 - 72) / 2 = -8.
        var model = Reader.Read(text, ModelFormat.BoxQp).Model;
        Assert.Equal((Sense.Maximize, -8.0), (model.Sense, model.ObjectiveAt(2, 3)));
    }

    [Theory]
    [InlineData("2|1 2|3|4 5 6", 3, "has 1 entries, not 2")]
    [InlineData("2|1 2|3 4 5|6", 3, "more than the 2 entries")]
    [InlineData("2|1 2|3 4", 3, "truncated")]
    [InlineData("2|1 2|3 4|5 6|7", 5, "follows the last row")]
    [InlineData("1|0,5|1", 2, "decimal point")]
    [InlineData("1|1|inf", 3, "not finite")]
    [InlineData("0", 1, "number of variables")]
    public void BadBoxQpFilesAreRefusedByLine(string text, int line, string cause) =>
        Reader.AssertRefused(text, ModelFormat.BoxQp, line, cause);
}

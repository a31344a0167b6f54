using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

public sealed class MpsReaderTests
{
    private const double Infinity = double.PositiveInfinity;

    // Seven lines; every value below is at x = 2, y = 3.
    private const string Head = "NAME|ROWS| N obj| L c|COLUMNS| x c 0| y c 0|";

    [Theory]
    [InlineData("QUADOBJ| x x 4", 8, 0, 0)]
    [InlineData("QUADOBJ| x y 4", 24, 0, 0)]
    [InlineData("QUADOBJ| x y 4| y x 4", 24, 0, 1)]
    [InlineData("QSECTION obj| x x 4| y x 4", 32, 0, 0)]
    [InlineData("QMATRIX| x x 4", 8, 0, 0)]
    [InlineData("QMATRIX| x y 4| y x 4", 24, 0, 0)]
    [InlineData("QMATRIX| x y 4", 12, 0, 1)]
    [InlineData("QCMATRIX c| x x 4", 0, 16, 0)]
    [InlineData("QCMATRIX c| x y 4| y x 4", 0, 48, 0)]
    [InlineData("QCMATRIX c| x y 4", 0, 24, 1)]
    [InlineData("QUADOBJ| x x 1| x x 3", 8, 0, 1)]
    [InlineData("QCMATRIX c| x y 1| y x 4| x y 3", 0, 48, 1)]
    [InlineData("RHS| *RHS* obj 5", -5, 0, 1)]
    [InlineData("RHS|*RHS* obj 5| * no obj 7| *remark", 0, 0, 0)]
    [InlineData("RHS| rhs obj 5", -5, 0, 0)]
    [InlineData(" x obj 1.5D1 $ a comment", 30, 0, 0)]
    [InlineData(" x obj 2 *a comment|ENDATA|PRIORITIES| x 1", 4, 0, 1)]
    [InlineData("ENDATA|NAME again|QUADOBJ| x x 4", 8, 0, 0)]
    public void EntriesCountAsTheFormatSays(string sections, double objective, double row, int notes)
    {
        var file = Read(Head + sections + "|ENDATA");
        Assert.Equal((objective, row, notes), (file.Model.ObjectiveAt(2, 3), file.Model.RowAt(0, 2, 3), file.Notes.Count));
    }

    [Theory]
    [InlineData("L", "", -Infinity, 10)]
    [InlineData("G", "", 10, Infinity)]
    [InlineData("E", "", 10, 10)]
    [InlineData("L", " r c 4", 6, 10)]
    [InlineData("L", " r c -4", 6, 10)]
    [InlineData("G", " c -4", 10, 14)]
    [InlineData("E", " r c 4", 10, 14)]
    [InlineData("E", " r c -4", 6, 10)]
    [InlineData("E", " r c -1e30", -Infinity, 10)]
    public void RangesFollowTheRowType(string type, string range, double lower, double upper) => Assert.Equal(
        (lower, upper), Read($"ROWS| N obj| {type} c|COLUMNS| x c 1|RHS|RHS c 10|RANGES|{range}|ENDATA").Model.Row(0).Range);

    [Theory]
    [InlineData("", 0, Infinity, VariableKind.Real, 0)]
    [InlineData(" UP b x 4", 0, 4, VariableKind.Real, 0)]
    [InlineData(" UP x 4| LO x -1", -1, 4, VariableKind.Real, 0)]
    [InlineData(" UP b x -4", -Infinity, -4, VariableKind.Real, 1)]
    [InlineData(" UP b x -4| LO b x -5", -5, -4, VariableKind.Real, 0)]
    [InlineData(" FX b x 4", 4, 4, VariableKind.Real, 0)]
    [InlineData(" FR b x", -Infinity, Infinity, VariableKind.Real, 0)]
    [InlineData(" FR x", -Infinity, Infinity, VariableKind.Real, 0)]
    [InlineData(" UP b x 4| MI b x", -Infinity, 4, VariableKind.Real, 0)]
    [InlineData(" UP b x 4| PL b x 0", 0, Infinity, VariableKind.Real, 0)]
    [InlineData(" BV b x", 0, 1, VariableKind.Binary, 0)]
    [InlineData(" BV x 1", 0, 1, VariableKind.Binary, 0)]
    [InlineData(" LI b x 0| UI b x 1", 0, 1, VariableKind.Binary, 0)]
    [InlineData(" LO b x 2| SC b x 4", 0, 4, VariableKind.Real, 1)]
    [InlineData(" UP b x 4| UP other x 1", 0, 4, VariableKind.Real, 1)]
    public void EveryBoundTypeIsKnown(string bounds, double lower, double upper, VariableKind kind, int notes)
    {
        var file = Read($"{Head}BOUNDS|{bounds}|ENDATA");
        Assert.Equal((lower, upper), file.Model.Variables[0].RealRange);
        Assert.Equal((kind, notes), (file.Model.Variables[0].Kind, file.Notes.Count));
    }

    [Fact]
    public void MarkedColumnsWithoutBoundsAreBinary()
    {
        var file = Read(Head + " M 'MARKER' 'INTORG'| z[0,1] c 1| M 'MARKER' 'INTEND'| w c 1|ENDATA");
        Assert.Equal("z[0,1]", file.Model.Variables.Single(variable => variable.Kind == VariableKind.Binary).Name);
        Assert.Single(file.Notes);
    }

    [Theory]
    [InlineData("OBJSENSE MAX|", Sense.Maximize, 2, 1)]
    [InlineData("OBJSENSE|MAXIMIZE|", Sense.Maximize, 2, 1)]
    [InlineData("OBJSENSE| MIN|OBJNAME| second|", Sense.Minimize, 14, 1)]
    [InlineData("*SENSE:Maximize|", Sense.Minimize, 2, 2)]
    public void TheObjectiveIsTheFirstFreeRowUnlessNamed(string head, Sense sense, double value, int notes)
    {
        var file = Read(head + "ROWS| N first| N second|COLUMNS| x first 1 second 7|ENDATA");
        Assert.Equal((sense, value, notes), (file.Model.Sense, file.Model.ObjectiveAt(2), file.Notes.Count));
        Assert.Empty(file.Model.Constraints);
    }

    [Fact]
    public void AColumnWithBoundsAndProductsNeedsNoLinearTerm()
    {
        var file = Read(Head + "BOUNDS| UP b z 9|QUADOBJ| y z 1|ENDATA");
        Assert.Equal((15, 9), (file.Model.ObjectiveAt(2, 3, 5), file.Model.Variables[2].RealRange.Upper));
        Assert.Single(file.Notes);
    }

    [Fact]
    public void NamesMayStartWithAStar()
    {
        var model = Read(
            "OBJNAME| *o|ROWS| N spare| N *o| G *c|COLUMNS| *x *o 1 *c 2|RHS| *c 4|RANGES| *r *c 1|BOUNDS| UP *b *x 9|"
            + "QUADOBJ| *x *x 2|ENDATA").Model;
        Assert.Equal(("*x", 6.0, 4.0), (model.Names(), model.ObjectiveAt(2), model.RowAt(0, 2)));
        Assert.Equal((new Interval(4, 5), 9), (model.Row(0).Range, model.Variables[0].RealRange.Upper));
    }

    [Fact]
    public void AColumnThatIsOnlyInBoundsIsKeptWithANote()
    {
        var file = Read(Head + "BOUNDS| UP b z 9|ENDATA");
        Assert.Equal("x y z", file.Model.Names());
        Assert.StartsWith("file:9: Column 'z'", Assert.Single(file.Notes));
    }

    [Fact]
    public void FixedNamesMayHoldBlanks()
    {
        const string text = """
            NAME          two words
            ROWS
             N  the cost
             G  row 1
            COLUMNS
                x 1       the cost           1.5   row 1              2.0
            RHS
                          row 1              4.0
            BOUNDS
             UP bound 1   x 1                9.0
            QCMATRIX      row 1
                x 1       x 1                1.0
            ENDATA
            """;
        var model = Read(text).Model;
        Assert.Equal(("two words", "x 1", 3.0, 8.0), (model.Name, model.Names(), model.ObjectiveAt(2), model.RowAt(0, 2)));
        Assert.Equal((4, 9), (model.Row(0).Range.Lower, model.Variables[0].RealRange.Upper));
        Reader.AssertRefused(text.Replace("9.0", "9,0"), ModelFormat.Mps, 10, "decimal point");
    }

    [Theory]
    [InlineData("RHS| r c 1", 9, "truncated")]
    [InlineData(" z nowhere 1|ENDATA", 8, "'nowhere' is not defined")]
    [InlineData(" x c 1|ENDATA", 8, "second entry")]
    [InlineData(" z c|ENDATA", 8, "has 2 fields")]
    [InlineData(" z c NaN|ENDATA", 8, "'NaN'")]
    [InlineData(" z c 0,5|ENDATA", 8, "decimal point")]
    [InlineData("ROWS| E c|ENDATA", 9, "defined twice")]
    [InlineData("RHS| r c 1| r c 2|ENDATA", 10, "second value")]
    [InlineData("QUADOBJ| z z 1|ENDATA", 9, "'z' is not defined")]
    [InlineData("BOUNDS| XX b x 1|ENDATA", 9, "not a bound type")]
    [InlineData("QUADOBJ| x y 1| y x 2|ENDATA", 10, "different values")]
    [InlineData("QUADOBJ| x x 1|QMATRIX|ENDATA", 10, "second quadratic section")]
    [InlineData("GENCONS| MAX m|ENDATA", 9, "not supported")]
    [InlineData("BOUNDZ|ENDATA", 8, "not a section")]
    public void BadFilesAreRefusedByLine(string tail, int line, string cause) =>
        Reader.AssertRefused(Head + tail, ModelFormat.Mps, line, cause);

    private static ModelFile Read(string text) => Reader.Read(text, ModelFormat.Mps);
}

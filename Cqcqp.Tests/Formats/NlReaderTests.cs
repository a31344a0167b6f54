using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

public sealed class NlReaderTests
{
    private const string Head = "g3 1 1 0|2 1 1 0 0|1 0|0 0|2 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 2 0 0 0|";
    private const string Tail = "|O0 0|n0|r|3|b|3|3";

    // Every value is at v0 = 2, v1 = 3.
    [Theory]
    [InlineData("C0|o1|v0|o16|v1", 5)]
    [InlineData("C0|o2|o0|v0|n1|o1|v1|v0", 3)]
    [InlineData("C0|o5|o54|3|v0|v1|n-1|n2", 16)]
    [InlineData("C0|o3|o77|v1|o0|n1|n1", 4.5)]
    [InlineData("C0|o0|o5|v0|n1|o5|v1|n0", 3)]
    [InlineData("C0|o2|o39|n16|o2|o5|n2|n3|v1", 96)]
    [InlineData("C0|o2|o1|o2|v0|v0|o5|v0|n2|v1", 0)]
    [InlineData("V2 1 0|0 10|n1|V3 1 0|2 2|o2|v2|v1|C0|o0|v3|v3", 210)]
    [InlineData("V2 0 0|o44|v0|C0|v1", 3)]
    [InlineData("S4 1 scaling_factor|0 0.5|d1|0 1|C0|n1|J0 1|1 2", 7)]
    public void ExpressionsExpandToQuadratics(string segments, double expected) =>
        Assert.Equal(expected, Read(Head + segments + Tail).Model.RowAt(0, 2, 3));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void BinaryFilesAreReadInEitherByteOrder(bool isBigEndian) =>
        Samples.AssertIsSample(Reader.Read(Samples.BinaryNl(isBigEndian), ModelFormat.Nl));

    [Fact]
    public void EachRangeTypeAndTheStartAreRead()
    {
        var file = Read("g|5 0 0|0 0|0 0|0 0|0 0|0 0|0 0|0 0|0 0 0|x1|4 7|b|0 1 2|1 3|2 4|3|4 5");
        Assert.Equal(
            [(1, 2), Interval.AtMost(3), Interval.AtLeast(4), Interval.All, (5, 5)],
            file.Model.Variables.Select(variable => variable.RealRange));
        Assert.Equal([0, 0, 0, 0, 7], file.StartPoint);
    }

    [Fact]
    public void AModelMayBeEmpty() => Assert.Empty(Read("g|0 0 0|0 0|0 0|0 0|0 0|0 0|0 0|0 0|0 0 0|x0|r|b|k-1").Model.Variables);

    [Fact]
    public void IntegersEndEachGroupOfVariables()
    {
        string bounds = string.Concat(Enumerable.Repeat("|0 0 1", 9));
        var model = Read("g3 1 1 0|9 0 0 0 0|0 0|0 0|4 6 2|0 0 0 1|1 1 1 1 1|0 0|0 0|0 0 0 0 0|b" + bounds).Model;
        Assert.Equal("RBRBRBRBB", string.Concat(model.Variables.Select(variable => variable.Kind.ToString()[0])));
    }

    [Fact]
    public void OnlyTheFirstObjectiveIsUsed()
    {
        var file = Read(Head.Replace("2 1 1", "2 1 2") + "C0|n0|O1 1|o41|v0|G1 1|0 9|G0 1|1 1" + Tail);
        Assert.Equal((Sense.Minimize, 3.0), (file.Model.Sense, file.Model.ObjectiveAt(2, 3)));
        Assert.Single(file.Notes);
    }

    [Theory]
    [InlineData("C0|o0|v0|o44|v1", 14, "Constraint 'c1' is not quadratic: it uses the operator 'exp'")]
    [InlineData("V2 0 0|o43|v0|C0|o2|n2|v2", 12, "Constraint 'c1' is not quadratic: it uses the operator 'log'")]
    [InlineData("C0|o2|v0|o2|v0|v1", 12, "'*' gives a degree above two")]
    [InlineData("C0|o5|v0|n0.5", 12, "exponent 0.5")]
    [InlineData("C0|o5|n2|v0", 12, "variable exponent")]
    [InlineData("C0|o3|n1|v0", 12, "divides by a variable")]
    [InlineData("C0|o3|v0|n0", 12, "divides by zero")]
    [InlineData("C0|o64|2|n-1|n0|n1|v0", 12, "piecewise-linear")]
    [InlineData("C0|o99", 12, "o99 is unknown")]
    [InlineData("C0|v2", 12, "before it is defined")]
    [InlineData("C0|v4", 12, "a variable's index")]
    [InlineData("C0|nNaN", 12, "'NaN'")]
    [InlineData("C0|n0,5", 12, "decimal point")]
    [InlineData("C0|n0|C0|n0", 13, "C0 occurs twice")]
    [InlineData("C0|n0|r|5 1 3", 14, "complementary variable")]
    [InlineData("S0 1 sosno|2 1", 12, "an index")]
    [InlineData("F0 1 -1 gamma", 11, "Imported functions")]
    [InlineData("x0", 18, "C0 is missing")]
    public void BadFilesAreRefusedByLine(string segments, int line, string cause) =>
        Reader.AssertRefused(Head + segments + Tail, ModelFormat.Nl, line, cause);

    [Fact]
    public void DeepChainsNeedNoStackAndAllocateLinearly()
    {
        long small = Allocated(10_000);
        Assert.InRange(Allocated(100_000), small, 20 * small);

        static long Allocated(int depth)
        {
            string text = Head + "C0|" + string.Concat(Enumerable.Repeat("o1|v0|", depth)) + "v1" + Tail;
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(3, Read(text).Model.RowAt(0, 2, 3));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Fact]
    public void ASquareTooLargeToExpandIsRefused()
    {
        const int count = 5000;
        string sum = string.Concat(Enumerable.Range(0, count).Select(index => $"|v{index}"));
        string text = Head.Replace("|2 1 1", $"|{count} 1 1") + $"C0|o77|o54|{count}{sum}";
        Reader.AssertRefused(text, ModelFormat.Nl, 12, "limit of 20000000 terms");
    }

    private static ModelFile Read(string text) => Reader.Read(text, ModelFormat.Nl);
}

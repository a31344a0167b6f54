using System.Globalization;
using System.IO.Compression;
using System.Text;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Tests.Formats;

public sealed class InputFileTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cqcqp-formats");

    public static TheoryData<ModelFormat> AllFormats => [.. Enum.GetValues<ModelFormat>()];

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [MemberData(nameof(AllFormats))]
    public void EveryWayOfSavingGivesTheSameModel(ModelFormat format)
    {
        string text = Samples.Of(format).ReplaceLineEndings("\n");
        string[] layouts =
        [
            text, text + "\n", text.Replace("\n", "\r\n"), text.Replace('\n', '\r'), text.Replace(' ', '\t'),
            "\n" + text.Replace("\n", " \n\n"), text + "\r\n\u001a",
        ];
        Encoding[] encodings = [Encoding.UTF8, Encoding.Latin1, Encoding.Unicode, Encoding.BigEndianUnicode];
        foreach (var (layout, encoding) in layouts.SelectMany(layout => encodings.Select(encoding => (layout, encoding))))
        {
            byte[] bytes = encoding.GetBytes(layout);
            Samples.AssertIsSample(Reader.Read(bytes, format));
            Samples.AssertIsSample(Reader.Read([.. encoding.Preamble, .. bytes], format));
            Samples.AssertIsSample(Reader.Read(Gzip([.. encoding.Preamble, .. bytes]), format));
        }

        Samples.AssertIsSample(Reader.Read([.. Encoding.UTF32.Preamble, .. Encoding.UTF32.GetBytes(text)], format));
    }

    [Fact]
    public void ALatin1CommentLeavesUtf8NamesAlone() => Samples.AssertIsSample(
        Reader.Read([.. Encoding.UTF8.GetBytes(Samples.Lp), .. Encoding.Latin1.GetBytes("\n\\ déjà")], ModelFormat.Lp));

    [Theory]
    [MemberData(nameof(AllFormats))]
    public void TheLocaleDoesNotMatter(ModelFormat format)
    {
        // German separators, and the minus sign of Swedish, without needing the system's locale data.
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−" };
        var model = Reader.Read("min|-0.5 x|st|c: 1.5 x >= -2.5|bounds|-0.25 <= x|end", ModelFormat.Lp).Model;
        string expected = Reader.Write(model, ModelFormat.Lp) + Reader.Write(model, ModelFormat.Json);
        var previous = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            Samples.AssertIsSample(Reader.Read(Samples.Of(format), format));
            Assert.Equal(expected, Reader.Write(model, ModelFormat.Lp) + Reader.Write(model, ModelFormat.Json));
        }
        finally
        {
            CultureInfo.CurrentCulture = previous;
        }
    }

    [Theory]
    [InlineData("a.JSON", ModelFormat.Json)]
    [InlineData("a.b.in", ModelFormat.BoxQp)]
    [InlineData("a.Lp.GZ", ModelFormat.Lp)]
    [InlineData("a.mps", ModelFormat.Mps)]
    [InlineData("a.QPS.gz", ModelFormat.Mps)]
    [InlineData("a.qplib", ModelFormat.Qplib)]
    [InlineData("a.nl", ModelFormat.Nl)]
    public void TheEndingGivesTheFormat(string name, ModelFormat format)
    {
        File.WriteAllText(PathOf(name), Samples.Of(format));
        Samples.AssertIsSample(ModelFile.Read(PathOf(name)));
    }

    [Fact]
    public void WhatIsNoModelFileIsNamed()
    {
        File.WriteAllText(PathOf("model.txt"), Samples.Lp);
        File.WriteAllText(PathOf("blank.lp"), " \n");
        File.WriteAllBytes(PathOf("binary.lp"), [1, 2, 3, 10, 0, 5, 6, 7]);
        File.WriteAllBytes(PathOf("zip.lp"), [.. "PK"u8, 3, 4, 0, 0]);
        Assert.Contains("folder", CauseOf(_folder.FullName));
        Assert.Contains("no such file", CauseOf(PathOf("missing.lp")));
        Assert.Contains("no such file", CauseOf(""));
        Assert.Contains("format must be given", CauseOf(PathOf("model.txt")));
        Assert.Contains("empty", CauseOf(PathOf("blank.lp")));
        Assert.Contains("binary data", CauseOf(PathOf("binary.lp")));
        Assert.Contains("zip archive", CauseOf(PathOf("zip.lp")));
        Samples.AssertIsSample(ModelFile.Read(PathOf("model.txt"), ModelFormat.Lp));
    }

    [Fact]
    public void GzipIsWholeOrRefused()
    {
        byte[] text = Encoding.UTF8.GetBytes(Samples.Lp);
        byte[] packed = Gzip(text);
        Samples.AssertIsSample(Reader.Read([.. Gzip(text[..50]), .. Gzip(text[50..])], ModelFormat.Lp));
        for (int length = 2; length < packed.Length; length++)
        {
            Assert.Contains(
                "damaged", Assert.Throws<InputFileException>(() => Reader.Read(packed[..length], ModelFormat.Lp)).Cause);
        }

        packed[^6] ^= 1;
        Assert.Contains("damaged", Assert.Throws<InputFileException>(() => Reader.Read(packed, ModelFormat.Lp)).Cause);
    }

    [Fact]
    public void SizesPastTheLimitAreRefused()
    {
        const int limit = 1 << 20;
        byte[] half = Gzip(new byte[limit / 2]);
        Assert.Equal(limit, InputFile.ReadBytes(new MemoryStream([.. half, .. half]), "file", limit).Count);
        foreach (byte[] bytes in (byte[][])[new byte[limit + 1], Gzip(new byte[2 * limit]), [.. half, .. half, .. half]])
        {
            var error = Assert.Throws<InputFileException>(() => InputFile.ReadBytes(new MemoryStream(bytes), "file", limit));
            Assert.Contains("limit of 1 MiB", error.Cause);
        }
    }

    [Fact]
    public void MessagesHoldNoControlCharacters()
    {
        var error = Assert.Throws<InputFileException>(() => Reader.Read("\u001b[2J", ModelFormat.BoxQp));
        Assert.StartsWith("file:1: ", error.Message);
        Assert.Contains(@"'\u001b[2J'", error.Message);
    }

    [Fact]
    public void AWrittenFileIsWholeOrUntouched()
    {
        var model = Reader.Read(Samples.Lp, ModelFormat.Lp).Model;
        ModelFile.Write(model, PathOf("out.json.gz"));
        Assert.Equal(0x1f, File.ReadAllBytes(PathOf("out.json.gz"))[0]);
        Assert.Throws<ArgumentException>(() => ModelFile.Write(model, PathOf("out.json.gz"), ModelFormat.Mps));
        Samples.AssertIsSample(ModelFile.Read(PathOf("out.json.gz")));
        Assert.Single(_folder.GetFiles());
    }

    [Theory]
    [MemberData(nameof(AllFormats))]
    public void ReadingCanBeCancelled(ModelFormat format)
    {
        var stream = new MemoryStream(Encoding.UTF8.GetBytes(Samples.Of(format)));
        Assert.Throws<OperationCanceledException>(() => ModelFile.Read(stream, "file", format, new CancellationToken(true)));
    }

    [Theory]
    [InlineData("é|b|defined", "côté|gain", "é b côté", 0)]
    [InlineData("one", "côté", "x1 x2 côté", 1)]
    [InlineData("same|same", "", "x1 x2 c1", 2)]
    public void NlNamesComeFromFilesBesideIt(string columns, string rows, string expected, int notes)
    {
        File.WriteAllText(PathOf("stub.nl"), Samples.Nl);
        File.WriteAllText(PathOf("stub.col"), columns.Replace("|", "\r\n"));
        File.WriteAllText(PathOf("stub.row"), rows.Replace('|', '\n'));
        var file = ModelFile.Read(PathOf("stub.nl"));
        Assert.Equal(expected, $"{file.Model.Names()} {file.Model.Row(0).Name}");
        Assert.Equal(notes, file.Notes.Count);
    }

    private static string CauseOf(string path) => Assert.Throws<InputFileException>(() => ModelFile.Read(path)).Cause;

    private static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);
}

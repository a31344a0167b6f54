using System.Numerics;
using System.Text;
using Cqcqp.Formats;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Formats;

public sealed class RobustnessTests
{
    private static readonly string[] Splices =
    [
        "NaN", "-1", "0", "1e308", "1e999", "-inf", "2147483647", "99999999999", "0,5", "\n", " ", "[", "]", "{",
        "}", "\"", ":", "-", "^", "*", "/", "<=", "=", "\\", "$", "null", "End", "free", "ENDATA", "RANGES", "'MARKER'",
        "o54\n", "o64\n", "V2 0 0\n", "é",
    ];

    public static TheoryData<ModelFormat, byte[]> Seeds()
    {
        var seeds = new TheoryData<ModelFormat, byte[]>
        {
            { ModelFormat.Nl, Samples.BinaryNl(isBigEndian: false) },
            { ModelFormat.Json, File.ReadAllBytes(TestPaths.Example("every-field.json")) },
        };
        Array.ForEach(Enum.GetValues<ModelFormat>(), format => seeds.Add(format, Encoding.UTF8.GetBytes(Samples.Of(format))));
        return seeds;
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void MutatedFilesGiveAModelOrALocatedError(ModelFormat format, byte[] seed)
    {
        var random = new Random(seed.Length);
        int refused = 0;
        const int trials = 1500;
        for (int trial = 0; trial < trials; trial++)
        {
            var bytes = seed.ToList();
            for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
            {
                Mutate(bytes, random);
            }

            try
            {
                var model = Reader.Read([.. bytes], format).Model;
                Assert.Equal(model.Names(), Reader.RoundTrip(model, ModelFormat.Json).Names());
            }
            catch (InputFileException error)
            {
                Assert.InRange(error.Line ?? 1, 1, bytes.Count(value => value is 10 or 13) + 1);
                Assert.DoesNotContain(error.Message, char.IsControl);
                refused++;
            }
        }

        Assert.InRange(refused, 1, trials - 1);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AFileCutAnywhereBeforeItsLastFieldIsRefused(ModelFormat format, byte[] seed)
    {
        // Formats without an end mark cannot show a cut inside the last name.
        int end = format == ModelFormat.Qplib ? Array.LastIndexOf(seed, (byte)' ') : seed.AsSpan().TrimEnd((byte)'\n').Length;
        Assert.All(
            Enumerable.Range(0, end), length => Assert.Throws<InputFileException>(() => Reader.Read(seed[..length], format)));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AFileOfAnotherFormatIsRefused(ModelFormat format, byte[] seed) => Assert.All(
        Enum.GetValues<ModelFormat>().Except([format]),
        other => Assert.Throws<InputFileException>(() => Reader.Read(seed, other)));

    [Theory]
    [InlineData(ModelFormat.BoxQp, "#|1 2 3")]
    [InlineData(ModelFormat.Qplib, "p|QCQ|minimize|#|#|0|1|0")]
    [InlineData(ModelFormat.Nl, "g3 1 1 0|# 0 1 0 0|0 0|0 0|0 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|b")]
    [InlineData(ModelFormat.Nl, "g3 1 1 0|1 0 1 0 0|0 0|0 0|0 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 #|b")]
    [InlineData(ModelFormat.Nl, "g3 1 1 0|1 0 1 0 0|0 0|0 0|0 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|O0 0|o54|#|v0")]
    public void AHeaderThatClaimsMuchAllocatesNothing(ModelFormat format, string text)
    {
        foreach (string claim in (string[])["1000000000", "1000000"])
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Throws<InputFileException>(() => Reader.Read(text.Replace("#", claim), format));
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 500_000);
        }
    }

    [DataTheory]
    [InlineData("qcqp")]
    [InlineData("qplib")]
    public void PublicFilesSurviveConversion(string set)
    {
        var random = new Random(3);
        var paths =
            Directory.GetFiles(TestPaths.Data(set)).Where(path => !path.EndsWith(".tsv", StringComparison.Ordinal)).ToList();
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            var model = ModelFile.Read(path).Model;
            Complex[] point = [.. model.Variables.Select(variable => RandomModels.Value(random, variable))];
            foreach (var format in (ModelFormat[])[ModelFormat.Json, ModelFormat.Lp])
            {
                var copy = Reader.RoundTrip(model, format);
                Assert.Equal((model.Sense, model.ObjectiveAt(point)), (copy.Sense, copy.ObjectiveAt(point)));
                Assert.Equal(
                    model.Variables.Select(v => (v.Kind, v.RealRange)), copy.Variables.Select(v => (v.Kind, v.RealRange)));
                Assert.Equal(Slacks(model, point), Slacks(copy, point), (a, b) => Math.Abs(a - b) <= 1e-9 * (1 + Math.Abs(a)));
            }
        });
    }

    /// <summary>
    /// The distance to each finite side in turn, which does not depend on how ranges and constants are written.
    /// </summary>
    private static IEnumerable<double> Slacks(Model model, Complex[] point) => Enumerable.Range(0, model.Constraints.Length)
        .Select(index => (Value: model.RowAt(index, point), model.Row(index).Range))
        .SelectMany(row => (double[])[row.Value - row.Range.Lower, row.Range.Upper - row.Value])
        .Where(double.IsFinite);

    private static void Mutate(List<byte> bytes, Random random)
    {
        int start = random.Next(bytes.Count);
        int length = Math.Min(random.Next(1, 1 << random.Next(1, 6)), bytes.Count - start);
        switch (random.Next(4))
        {
            case 0:
                bytes[start] = (byte)random.Next(256);
                break;
            case 1:
                bytes.RemoveRange(start, length);
                break;
            case 2:
                bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(start, length));
                break;
            default:
                bytes.RemoveRange(start, random.Next(2));
                bytes.InsertRange(start, Encoding.UTF8.GetBytes(Splices[random.Next(Splices.Length)]));
                break;
        }
    }
}

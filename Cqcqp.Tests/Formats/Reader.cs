using System.Numerics;
using System.Text;
using Cqcqp.Core.Modeling;
using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

/// <summary>Reads models from text in which '|' ends a line, and looks into them.</summary>
internal static class Reader
{
    public static ModelFile Read(byte[] bytes, ModelFormat format) => ModelFile.Read(new MemoryStream(bytes), "file", format);

    public static ModelFile Read(string text, ModelFormat format) =>
        Read(Encoding.UTF8.GetBytes(text.Replace('|', '\n')), format);

    public static void AssertRefused(string text, ModelFormat format, int? line, string cause)
    {
        var error = Assert.Throws<InputFileException>(() => Read(text, format));
        Assert.Contains(cause, error.Cause);
        Assert.Equal(("file", line), (error.FileName, error.Line));
    }

    public static string Write(Model model, ModelFormat format)
    {
        var stream = new MemoryStream();
        ModelFile.Write(model, stream, format);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static Model RoundTrip(Model model, ModelFormat format) =>
        Read(Encoding.UTF8.GetBytes(Write(model, format)), format).Model;

    public static double ObjectiveAt(this Model model, params Complex[] point) => model.Check(point).Objective;

    public static RangeConstraint Row(this Model model, int index) => (RangeConstraint)model.Constraints[index];

    public static double RowAt(this Model model, int index, params Complex[] point) => model.Row(index).Function.Evaluate(point);

    public static string Names(this Model model) => string.Join(' ', model.Variables.Select(variable => variable.Name));
}

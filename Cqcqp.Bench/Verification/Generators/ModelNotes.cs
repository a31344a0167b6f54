using System.Numerics;
using System.Text;
using Cqcqp.Formats;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Describes the parts of a counterexample so that the command line can replay it.</summary>
internal static class ModelNotes
{
    public static Model NoteModel(this Draw draw, string name, Model model)
    {
        draw.NoteLater(name, () =>
        {
            using var stream = new MemoryStream();
            ModelFile.Write(model, stream, ModelFormat.Json);
            return Encoding.UTF8.GetString(stream.ToArray()).TrimEnd();
        });
        return model;
    }

    public static Complex[] NotePoint(this Draw draw, string name, Complex[] point)
    {
        draw.NoteLater(name, () => string.Join(' ', point));
        return point;
    }
}

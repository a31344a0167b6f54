using Cqcqp.Formats;

namespace Examples;

/// <summary>Reads a model file and writes it in another format. Run it from the root of the checkout.</summary>
internal static class ReadAndWrite
{
    public static void Run()
    {
        try
        {
            var file = ModelFile.Read("examples/every-field.json");
            Console.WriteLine($"{file.Model.Variables.Count} variables, {file.Notes.Count} notes");
            ModelFile.Write(file.Model, "every-field.lp");
        }
        catch (InputFileException error)
        {
            Console.WriteLine($"{error.FileName}, line {error.Line}: {error.Cause}");
        }
    }
}

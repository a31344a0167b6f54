using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>The .col and .row files, which give one name a line.</summary>
internal static class NlNames
{
    /// <summary>The names, or null. Names do not change the model, so a stale or broken file costs only a note.</summary>
    /// <param name="path">The file, which need not exist.</param>
    /// <param name="count">The number of names needed.</param>
    /// <param name="optional">How many may follow those: of defined variables, or of objectives.</param>
    /// <param name="source">Takes the note.</param>
    public static string[]? Read(string path, int count, int optional, Source source)
    {
        path = File.Exists(path) ? path : path + ".gz";
        if (count == 0 || !File.Exists(path))
        {
            return null;
        }

        string fault;
        try
        {
            var names =
                InputFile.ReadText(path).Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            bool fits = names.Length >= count && names.Length <= count + optional;
            if (fits && new HashSet<string>(names[..count]).Count == count)
            {
                return names;
            }

            fault = fits ? "A name occurs twice." : $"It has {names.Length} names where the model has {count}.";
        }
        catch (InputFileException error)
        {
            fault = error.Cause;
        }

        source.Note(0, $"The names in {path} are not used. {fault}");
        return null;
    }
}

using System.Text;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Reading;
using Cqcqp.Power.Results;

namespace Cqcqp.Power;

/// <summary>An immutable MATPOWER case, of version 1 or 2, with the statements after its tables applied.</summary>
public sealed class PowerCase
{
    private PowerCase(Func<CaseFileReader, CaseSource> read)
    {
        Data = new(read(new(Notes)), Notes);
        Data.NoteUnusedTables(Notes);
        Network = new(Data, Notes);
    }

    /// <summary>The name of the case's function, or of its file when it has none.</summary>
    public string Name => Data.Name;

    /// <summary>The power, in MVA, that is 1 in per unit.</summary>
    public double BaseMva => Data.BaseMva;

    internal CaseData Data { get; }

    internal Network Network { get; }

    internal List<string> Notes { get; } = [];

    /// <summary>
    /// Reads a MATPOWER case (<c>.m</c> or <c>.mat</c>) or a PSS/E network (<c>.raw</c>). The file may be gzipped, and text may
    /// be in any common encoding.
    /// </summary>
    /// <exception cref="InputFileException">The file cannot be read as it stands.</exception>
    public static PowerCase Read(string path) => new(reader => reader.Read(path));

    /// <summary>Reads a case from its text, which can load no other case.</summary>
    /// <param name="text">What a case file would hold.</param>
    /// <param name="fileName">What errors call the text.</param>
    /// <exception cref="InputFileException">The text cannot be read as it stands.</exception>
    public static PowerCase Parse(string text, string fileName = "case.m")
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(reader => reader.ReadScript(TextDecoder.Decode(Encoding.UTF8.GetBytes(text), fileName), fileName));
    }

    /// <summary>Writes the case as a MATPOWER file of version 2.</summary>
    /// <param name="writer">Receives the text.</param>
    /// <param name="fileName">The path that the text will have; MATLAB wants the function named after it.</param>
    public void Write(TextWriter writer, string fileName)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(fileName);
        new CaseWriter(writer, Data).Write(Data.Fields, fileName, "converted");
    }
}

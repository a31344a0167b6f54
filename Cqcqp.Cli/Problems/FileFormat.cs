using Cqcqp.Cli.Options;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Problems;

/// <summary>Every format that the tool reads, in the order of <see cref="Choices.Formats"/>.</summary>
internal enum FileFormat
{
    Matpower,
    Json,
    BoxQp,
    Lp,
    Mps,
    Qplib,
    Nl,
    Sdpa,
}

/// <summary>Tells formats by their names and endings.</summary>
internal static class FileFormats
{
    public static FileFormat? OfEnding(string path) => InputFile.Ending(path) switch
    {
        ".m" or ".mat" or ".raw" => FileFormat.Matpower,
        ".dat-s" => FileFormat.Sdpa,
        _ => ModelFile.FormatOf(path) switch
        {
            ModelFormat.Json => FileFormat.Json,
            ModelFormat.BoxQp => FileFormat.BoxQp,
            ModelFormat.Lp => FileFormat.Lp,
            ModelFormat.Mps => FileFormat.Mps,
            ModelFormat.Qplib => FileFormat.Qplib,
            ModelFormat.Nl => FileFormat.Nl,
            _ => null,
        },
    };

    /// <summary>Reads a format's name, or the ending that stands for it.</summary>
    public static FileFormat Parse(OptionValue value) =>
        value.Is("m") || value.Is("mat") || value.Is("raw") || value.Is("psse") ? FileFormat.Matpower
        : value.Is("in") ? FileFormat.BoxQp
        : value.Is("qps") ? FileFormat.Mps
        : value.Is("dat-s") ? FileFormat.Sdpa
        : (FileFormat)value.Choice(Choices.Formats);

    public static ModelFormat ToModelFormat(FileFormat format) => format switch
    {
        FileFormat.Json => ModelFormat.Json,
        FileFormat.BoxQp => ModelFormat.BoxQp,
        FileFormat.Lp => ModelFormat.Lp,
        FileFormat.Mps => ModelFormat.Mps,
        FileFormat.Qplib => ModelFormat.Qplib,
        FileFormat.Nl => ModelFormat.Nl,
        _ => throw new ArgumentOutOfRangeException(nameof(format)),
    };
}

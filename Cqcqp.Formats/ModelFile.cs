using System.Numerics;
using System.Text;
using Cqcqp.Formats.Ampl;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Json;
using Cqcqp.Formats.Lp;
using Cqcqp.Formats.Mps;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats;

/// <summary>A model read from a file, with what else the file said; and the methods that read and write such files.</summary>
public sealed class ModelFile
{
    private readonly List<Func<double[], double>> _added;

    internal ModelFile(Model model, ModelFormat format, Source source, Complex[]? startPoint = null)
    {
        Model = model;
        Format = format;
        Notes = source.Notes.AsReadOnly();
        _added = source.AddedVariables;
        StartPoint = startPoint is null ? null : Complete(startPoint).AsReadOnly();
    }

    /// <summary>The model, as the file states it.</summary>
    public Model Model { get; }

    /// <summary>
    /// How many of the model's variables are the file's own. Any others follow them, and state its special ordered sets and
    /// complementarity constraints.
    /// </summary>
    public int OwnVariableCount => Model.Variables.Count - _added.Count;

    /// <summary>The format in which the file was read.</summary>
    public ModelFormat Format { get; }

    /// <summary>One line for each place where the file could be read in two ways, or a part was not used. Show them.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The start point that an NL or QPLIB file gives, which need not be feasible; null when there is none.</summary>
    public IReadOnlyList<Complex>? StartPoint { get; }

    /// <summary>The header of an NL file, which its answer must echo.</summary>
    internal NlHeader? Header { get; init; }

    /// <summary>The format that a path's ending stands for, in any letter case and before any <c>.gz</c>; else null.</summary>
    public static ModelFormat? FormatOf(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return InputFile.Ending(path) switch
        {
            ".json" => ModelFormat.Json,
            ".in" => ModelFormat.BoxQp,
            ".lp" => ModelFormat.Lp,
            ".mps" or ".qps" => ModelFormat.Mps,
            ".qplib" => ModelFormat.Qplib,
            ".nl" => ModelFormat.Nl,
            _ => null,
        };
    }

    /// <summary>Reads a model file. An NL file takes its names from <c>.col</c> and <c>.row</c> files beside it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="format">The format; by default the one that the ending stands for.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="InputFileException">The file cannot be read, or does not state a model that can be solved.</exception>
    public static ModelFile Read(string path, ModelFormat? format = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        var bytes = InputFile.ReadBytes(path);
        var known = format ?? FormatOf(path) ?? throw new InputFileException(
            path, null, "The name does not end in .json, .in, .lp, .mps, .qps, .qplib or .nl, so the format must be given.");
        return Parse(bytes, known, new Source(path, cancellationToken), InputFile.Stub(path));
    }

    /// <summary>Reads a model from the rest of a stream, which is left open.</summary>
    /// <param name="stream">The bytes of the file.</param>
    /// <param name="name">What errors and notes call the file.</param>
    /// <param name="format">The format.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="InputFileException">The bytes do not state a model that can be solved.</exception>
    public static ModelFile Read(Stream stream, string name, ModelFormat format, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        return Parse(InputFile.ReadBytes(stream, name), format, new Source(name, cancellationToken), stub: null);
    }

    /// <summary>Writes a model as JSON or LP. The file is replaced whole or not at all; <c>.gz</c> compresses it.</summary>
    /// <param name="model">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">The format; by default the one that the ending stands for.</param>
    /// <exception cref="ArgumentException">The format is neither JSON nor LP.</exception>
    public static void Write(Model model, string path, ModelFormat? format = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        var known = Writable(format ?? FormatOf(path));
        OutputFile.Write(path, stream => Write(model, stream, known));
    }

    /// <summary>Writes a model as JSON or LP, in UTF-8, to a stream, which is left open.</summary>
    /// <exception cref="ArgumentException">The format is neither JSON nor LP.</exception>
    public static void Write(Model model, Stream stream, ModelFormat format)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(stream);
        if (Writable(format) == ModelFormat.Json)
        {
            JsonModelWriter.Write(model, stream);
            return;
        }

        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        LpWriter.Write(model, writer);
    }

    /// <summary>Extends values of the file's own variables to a point of the model, which is feasible if they are.</summary>
    /// <exception cref="ArgumentException">There are not <see cref="OwnVariableCount"/> values.</exception>
    public Complex[] Complete(IReadOnlyList<Complex> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Count, OwnVariableCount, nameof(values));
        double[] point = [.. values.Select(value => value.Real), .. new double[_added.Count]];
        for (int added = 0; added < _added.Count; added++)
        {
            point[values.Count + added] = _added[added](point);
        }

        return [.. values, .. point[values.Count..].Select(value => (Complex)value)];
    }

    private static ModelFormat Writable(ModelFormat? format) => format is ModelFormat.Json or ModelFormat.Lp
        ? format.Value
        : throw new ArgumentException("A model can be written as JSON (.json) or LP (.lp).", nameof(format));

    private static Model ReadJson(string text, ArraySegment<byte> bytes, Source source)
    {
        try
        {
            return JsonModelReader.Read(text, source);
        }
        catch (InputFileException) when (ForeignNetworks.Refusal(bytes, source.Name) is { } refusal)
        {
            throw refusal;
        }
    }

    private static ModelFile Parse(ArraySegment<byte> bytes, ModelFormat format, Source source, string? stub)
    {
        if (format == ModelFormat.Nl)
        {
            return NlReader.Read(bytes, source, stub);
        }

        string text = TextDecoder.Decode(bytes, source.Name);
        return format switch
        {
            ModelFormat.Json => new(ReadJson(text, bytes, source), format, source),
            ModelFormat.BoxQp => new(BoxQpReader.Read(text, source), format, source),
            ModelFormat.Lp => new(LpReader.Read(text, source), format, source),
            ModelFormat.Mps => new(MpsReader.Read(text, source), format, source),
            ModelFormat.Qplib => QplibReader.Read(text, source),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
    }
}

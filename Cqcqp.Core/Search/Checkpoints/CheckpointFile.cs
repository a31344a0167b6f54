using System.Buffers.Binary;
using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// The checkpoint format, little-endian: a signature, the format version, the model's fingerprint, the incumbent, the state,
/// the nodes, and a fingerprint of all bytes before it. Warm starts of the tree's nodes are not kept. Version 2 has the proof so
/// far after the nodes, and is written only when there is one.
/// </summary>
internal static class CheckpointFile
{
    private const int FormatVersion = 1;
    private const int VersionWithProof = 2;

    private static ReadOnlySpan<byte> Signature => "Cqcqp checkpoint\n"u8;

    public static void Write(string path, Model model, Checkpoint checkpoint)
    {
        using var buffer = new MemoryStream();
        using var writer = new BinaryWriter(buffer);
        writer.Write(Signature);
        writer.Write(checkpoint.State.Proof is null ? FormatVersion : VersionWithProof);
        writer.Write(Fingerprint.Of(model));
        WriteList(writer, checkpoint.Incumbent?.Values ?? [], WriteComplex);
        WriteList(writer, checkpoint.Incumbent?.Multipliers ?? [], WriteComplex);
        writer.Write(checkpoint.Layout);
        WriteState(writer, checkpoint.State);
        WriteList(writer, checkpoint.Nodes, WriteNode);
        if (checkpoint.State.Proof is { } proof)
        {
            SavedProof.Write(writer, proof, checkpoint.Nodes);
        }

        writer.Write(Fingerprint.Of(buffer.GetBuffer().AsSpan(0, (int)buffer.Length)));
        try
        {
            AtomicFile.Write(path, buffer.WriteTo);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CheckpointException(path, $"the checkpoint cannot be written: {error.Message}", error);
        }
    }

    public static Checkpoint Read(string path, Model model)
    {
        try
        {
            using var reader = Open(path, out bool hasProof);
            if (reader.ReadUInt64() != Fingerprint.Of(model))
            {
                throw new CheckpointException(path, "the checkpoint belongs to another model.");
            }

            var values = ReadList(reader, ReadComplex);
            var multipliers = ReadList(reader, ReadComplex);
            var incumbent = values.Length == model.Variables.Count
                ? FeasiblePoint.Check(model, values, double.MaxValue, multipliers.Length > 0 ? multipliers : null)
                : null;
            var checkpoint = new Checkpoint(reader.ReadUInt64(), ReadState(reader), ReadList(reader, ReadNode), incumbent);
            checkpoint.State.Proof = hasProof ? SavedProof.Read(reader, checkpoint.Nodes) : null;
            return checkpoint;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CheckpointException(path, $"the checkpoint cannot be read: {error.Message}", error);
        }
    }

    private static BinaryReader Open(string path, out bool hasProof)
    {
        byte[] bytes = File.ReadAllBytes(path);
        int contentStart = Signature.Length + sizeof(int);
        int contentEnd = bytes.Length - sizeof(ulong);
        if (contentEnd < contentStart || !bytes.AsSpan().StartsWith(Signature))
        {
            throw new CheckpointException(path, "this is not a Cqcqp checkpoint, or it is damaged.");
        }

        if (BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(contentEnd)) != Fingerprint.Of(bytes.AsSpan(0, contentEnd)))
        {
            throw new CheckpointException(path, "the checkpoint is damaged: its checksum does not match.");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(Signature.Length));
        hasProof = version == VersionWithProof;
        return version == FormatVersion || hasProof
            ? new BinaryReader(new MemoryStream(bytes, contentStart, contentEnd - contentStart))
            : throw new CheckpointException(path, $"the checkpoint has format version {version}; a newer Cqcqp wrote it.");
    }

    private static void WriteState(BinaryWriter writer, SearchState state)
    {
        var ranges = state.RootRanges;
        WriteList(writer, [.. Enumerable.Range(0, ranges.Count).Select(index => ranges[index])], WriteInterval);
        writer.Write(state.FormulationCutoff);
        writer.Write(state.ClosedBound);
        writer.Write(state.RootBound);
        writer.Write(state.Nodes);
        writer.Write(state.MaxDepth);
        WriteList(writer, state.Pseudocosts.Sums, (output, sum) => output.Write(sum));
        WriteList(writer, state.Pseudocosts.Counts, (output, count) => output.Write(count));
    }

    private static SearchState ReadState(BinaryReader reader) => new(new(ReadList(reader, ReadInterval)), reader.ReadDouble())
    {
        ClosedBound = reader.ReadDouble(),
        RootBound = reader.ReadDouble(),
        Nodes = reader.ReadInt64(),
        MaxDepth = reader.ReadInt32(),
        Pseudocosts = new(ReadList(reader, input => input.ReadDouble()), ReadList(reader, input => input.ReadInt32())),
    };

    private static void WriteNode(BinaryWriter writer, Node node)
    {
        WriteList(writer, node.Changes, (output, change) =>
        {
            output.Write(change.Index);
            WriteInterval(output, change.Range);
        });
        writer.Write(node.Bound);
        writer.Write(node.Depth);
        writer.Write(node.Round);
        WriteList(writer, node.Cuts, (output, key) => output.Write(key));
        WriteList(writer, (node.Depth == 0 ? node.WarmStart?.Pack() : null) ?? [], (output, value) => output.Write(value));
    }

    private static Node ReadNode(BinaryReader reader) =>
        new(ReadList(reader, input => new RangeChange(input.ReadInt32(), ReadInterval(input))), reader.ReadDouble())
        {
            Depth = reader.ReadInt32(),
            Round = reader.ReadInt32(),
            Cuts = ReadList(reader, input => input.ReadInt64()),
            WarmStart = ReadList(reader, input => input.ReadDouble()) is [_, ..] numbers ? new PackedMemory(numbers) : null,
        };

    private static void WriteInterval(BinaryWriter writer, Interval range)
    {
        writer.Write(range.Lower);
        writer.Write(range.Upper);
    }

    private static Interval ReadInterval(BinaryReader reader) => new(reader.ReadDouble(), reader.ReadDouble());

    private static void WriteComplex(BinaryWriter writer, Complex value)
    {
        writer.Write(value.Real);
        writer.Write(value.Imaginary);
    }

    private static Complex ReadComplex(BinaryReader reader) => new(reader.ReadDouble(), reader.ReadDouble());

    private static void WriteList<T>(BinaryWriter writer, IReadOnlyList<T> items, Action<BinaryWriter, T> writeItem)
    {
        writer.Write(items.Count);
        foreach (var item in items)
        {
            writeItem(writer, item);
        }
    }

    private static T[] ReadList<T>(BinaryReader reader, Func<BinaryReader, T> readItem)
    {
        int count = reader.ReadInt32();
        if (count < 0 || count > reader.BaseStream.Length - reader.BaseStream.Position)
        {
            throw new EndOfStreamException("a list is longer than the file.");
        }

        var items = new T[count];
        for (int index = 0; index < count; index++)
        {
            items[index] = readItem(reader);
        }

        return items;
    }
}

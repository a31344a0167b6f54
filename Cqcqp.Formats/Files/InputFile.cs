using System.Buffers.Binary;
using System.IO.Compression;

namespace Cqcqp.Formats.Files;

/// <summary>The one place that opens input. Every failure is an <see cref="InputFileException"/>.</summary>
internal static class InputFile
{
    /// <summary>The file's ending in lower case, with its dot and without any <c>.gz</c>.</summary>
    public static string Ending(string path) => Path.GetExtension(WithoutGzip(path)).ToLowerInvariant();

    /// <summary>The path without its ending and without any <c>.gz</c>.</summary>
    public static string Stub(string path) => Path.ChangeExtension(WithoutGzip(path), null);

    /// <summary>The file's text, not blank, whatever its encoding, with every line ended by a line feed alone.</summary>
    public static string ReadText(string path) => TextDecoder.Decode(ReadBytes(path), path);

    public static string ReadText(Stream stream, string name) => TextDecoder.Decode(ReadBytes(stream, name), name);

    /// <summary>The file's bytes, expanded when they are gzip, whatever the name says.</summary>
    public static ArraySegment<byte> ReadBytes(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputFileException(path, null, "This is a folder, not a file.");
        }

        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            return ReadBytes(stream, path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputFileException(path, null, "There is no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputFileException(path, null, $"The file cannot be read: {error.Message}");
        }
    }

    public static ArraySegment<byte> ReadBytes(Stream stream, string name, int limit = InputLimits.Bytes)
    {
        long size = stream.CanSeek ? Math.Max(0, stream.Length - stream.Position) : 0;
        var bytes = (size > limit ? null : ReadAtMost(stream, limit, (int)size))
            ?? throw new InputFileException(name, null, $"The file is larger than the limit of {limit >> 20} MiB.");
        return bytes.AsSpan() is [0x1f, 0x8b, ..] ? Expand(bytes, name, limit) : bytes;
    }

    private static string WithoutGzip(string path) =>
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path;

    private static ArraySegment<byte> Expand(ArraySegment<byte> packed, string name, int limit)
    {
        // GZipStream takes a truncated file for a shorter one. A second member, appended here, is reached only when
        // everything before it was whole and passed its checksum.
        var marker = "end of the gzip members"u8;
        using var members = new MemoryStream(packed.Count + 64);
        members.Write(packed);
        using (var writer = new GZipStream(members, CompressionLevel.NoCompression, leaveOpen: true))
        {
            writer.Write(marker);
        }

        // The trailer states the size; it is believed only where deflate, at best about 1032 to 1, could reach it.
        long stated = packed.Count < 4 ? 0 : BinaryPrimitives.ReadUInt32LittleEndian(packed.AsSpan(packed.Count - 4));
        bool statesTooMuch = stated > limit && stated <= 1032L * packed.Count;
        try
        {
            members.Position = 0;
            using var reader = new GZipStream(members, CompressionMode.Decompress);
            var bytes = (statesTooMuch ? null : ReadAtMost(reader, limit + marker.Length, 0))
                ?? throw new InputFileException(
                    name, null, $"The gzip data is damaged, or expands past the limit of {limit >> 20} MiB.");
            if (bytes.AsSpan().EndsWith(marker))
            {
                return bytes[..^marker.Length];
            }
        }
        catch (InvalidDataException)
        {
            // Reported below, with truncation, since the user cannot tell them apart either.
        }

        throw new InputFileException(name, null, "The gzip data is truncated or damaged.");
    }

    /// <summary>The rest of a stream; null when it is longer than the limit.</summary>
    public static ArraySegment<byte>? ReadAtMost(Stream stream, int limit, int expected)
    {
        var buffer = new byte[Math.Max(expected + 1, 4096)];
        int count = 0;
        while (count <= limit)
        {
            if (count == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(2L * count, limit + 1L));
            }

            int read = stream.Read(buffer, count, buffer.Length - count);
            if (read == 0)
            {
                return new ArraySegment<byte>(buffer, 0, count);
            }

            count += read;
        }

        return null;
    }
}

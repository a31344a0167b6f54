using System.Buffers.Binary;
using System.IO.Compression;

namespace Cqcqp.Checker.Format;

/// <summary>The outside of a proof: a signature, the version and the file's length, and then the content as gzip.</summary>
internal static class ProofFile
{
    public const int Version = 1;

    private static ReadOnlySpan<byte> Signature => "Cqcqp proof\n"u8;

    public static Stream OpenContent(Stream file)
    {
        Span<byte> header = stackalloc byte[Signature.Length + sizeof(int) + sizeof(long)];
        int length = file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        if (!header.StartsWith(Signature))
        {
            throw new ProofException(ProofFault.Unreadable, "This is not a Cqcqp proof.");
        }

        if (length < header.Length)
        {
            throw Damaged("it ends inside its header");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(header[Signature.Length..]);
        if (version != Version)
        {
            throw new ProofException(
                ProofFault.Unreadable, $"The proof has format version {version}, and this checker reads version {Version}.");
        }

        long stated = BinaryPrimitives.ReadInt64LittleEndian(header[^sizeof(long)..]);
        return stated == file.Length
            ? new GZipStream(file, CompressionMode.Decompress, leaveOpen: true)
            : throw Damaged($"it has {file.Length} bytes, but was written with {stated}");
    }

    public static ProofException Damaged(string cause) => new(ProofFault.Unreadable, $"The proof is damaged: {cause}.");
}

using System.IO.Compression;
using System.Text;

namespace Cqcqp.Formats.Files;

/// <summary>Writes a file atomically, and compresses it when its name ends in <c>.gz</c>.</summary>
internal static class OutputFile
{
    public static void WriteText(string path, string text) => Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public static void Write(string path, Action<Stream> write)
    {
        AtomicFile.Write(path, path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? WritePacked : write);

        void WritePacked(Stream stream)
        {
            using var packer = new GZipStream(stream, CompressionLevel.Optimal, leaveOpen: true);
            write(packer);
        }
    }
}

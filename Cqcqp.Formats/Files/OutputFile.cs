using System.IO.Compression;

namespace Cqcqp.Formats.Files;

/// <summary>Writes a file so that it is whole or untouched, whenever the writing fails or the process dies.</summary>
internal static class OutputFile
{
    /// <summary>Writes beside the target and then renames. A path that ends in <c>.gz</c> is compressed.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        // Renaming onto a link would replace the link, not the file that the user means.
        var file = new FileInfo(path);
        string target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        string temporary = Path.Combine(Path.GetDirectoryName(target)!, $".cqcqp-{Path.GetRandomFileName()}");
        var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write);
        try
        {
            using (stream)
            {
                if (path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase))
                {
                    using var packer = new GZipStream(stream, CompressionLevel.Optimal, leaveOpen: true);
                    write(packer);
                }
                else
                {
                    write(stream);
                }

                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}

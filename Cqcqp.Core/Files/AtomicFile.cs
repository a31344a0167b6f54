using System.Formats.Tar;

namespace Cqcqp;

/// <summary>Writes a file so that a reader, or a crash at any moment, meets the old content or the new, never a part.</summary>
public static class AtomicFile
{
    /// <summary>Replaces the file with what <paramref name="write"/> writes. A device or a pipe is written directly.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        if (IsDevice(path))
        {
            // Appending keeps what a redirected descriptor already holds.
            using var device = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        // Renaming onto a link would replace the link instead of the file that it names.
        string target = FinalTarget(path);
        string temporary = Path.Combine(Path.GetDirectoryName(target) ?? ".", $".cqcqp-{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Whether the path is, or links to, a device or a named pipe, which a rename would replace.</summary>
    internal static bool IsDevice(string path)
    {
        string target = FinalTarget(path);
        return IsDevicePath(Path.GetFullPath(path)) || IsDevicePath(target) || IsSpecialFile(target);
    }

    /// <summary>
    /// Opening a pipe to find out would end its reader's input. The only managed call that tells a file's type without
    /// opening it is the one that makes a tar entry, and for an empty file that is just a header.
    /// </summary>
    private static bool IsSpecialFile(string target)
    {
        if (OperatingSystem.IsWindows() || new FileInfo(target) is not { Exists: true, Length: 0 })
        {
            return false;
        }

        using var archive = new MemoryStream();
        try
        {
            using var writer = new TarWriter(archive, leaveOpen: true);
            writer.WriteEntry(target, "entry");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Tar has no entry for a socket, and reads nothing but ordinary files.
            return error is IOException;
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()?.EntryType is TarEntryType.Fifo or TarEntryType.CharacterDevice or TarEntryType.BlockDevice;
    }

    private static string FinalTarget(string path)
    {
        var file = new FileInfo(path);
        return (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file).FullName;
    }

    private static bool IsDevicePath(string path) => path.StartsWith("/proc/", StringComparison.Ordinal)
        || (path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal));
}

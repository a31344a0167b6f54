namespace Cqcqp.Core.Storage;

/// <summary>Writes a file so that a reader, or a crash at any moment, meets the old content or the new, never a part.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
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

    /// <summary>Renaming onto a device such as /dev/null would replace it, and so would renaming through a link to one.</summary>
    public static bool IsDevice(string path) => IsDevicePath(Path.GetFullPath(path)) || IsDevicePath(FinalTarget(path));

    private static string FinalTarget(string path)
    {
        var file = new FileInfo(path);
        return (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file).FullName;
    }

    private static bool IsDevicePath(string fullPath) => fullPath.StartsWith("/proc/", StringComparison.Ordinal)
        || (fullPath.StartsWith("/dev/", StringComparison.Ordinal)
            && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal));
}

using System.Text;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Commands;

/// <summary>Checks the output paths before any work is done, and writes each one whole or not at all.</summary>
internal sealed class Outputs(Host host)
{
    private const int LongestName = 255;
    private const string Input = "an input";

    // Windows and macOS take names that differ in case for one file.
    private readonly Dictionary<string, string> _roles =
        new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether writing to the path again adds to what was written, instead of replacing it.</summary>
    public static bool IsStream(string path) => path == Request.StandardOutput || AtomicFile.IsDevice(path);

    /// <summary>Marks a file that no output may replace.</summary>
    public void Protect(string? input)
    {
        if (input is not null)
        {
            _roles[Resolve(input)] = Input;
        }
    }

    /// <summary>Refuses to go on if a file that an input turned out to load is also an output.</summary>
    public void ProtectLoaded(IReadOnlyList<string> loaded)
    {
        foreach (string input in loaded)
        {
            if (_roles.GetValueOrDefault(Resolve(input), Input) is not Input and var role)
            {
                throw new RefusalException($"{input}: The case loads this file, so it cannot be {role}.");
            }
        }
    }

    /// <summary>Refuses a path that cannot be written, or that is an input or another output.</summary>
    public void Reserve(string option, string? path)
    {
        if (path is null)
        {
            return;
        }

        string target = path == Request.StandardOutput ? path : Resolve(path);
        if (target != "/dev/null" && !_roles.TryAdd(target, $"the output of {option}"))
        {
            throw new RefusalException($"{path}: {option} cannot write here, as this is {_roles[target]}.");
        }

        if (path != Request.StandardOutput && Obstacle(path, target) is { } obstacle)
        {
            throw new RefusalException($"{path}: {option} cannot write here: {obstacle}.");
        }
    }

    public void Write(string path, string text) => Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    public void Write(string path, Action<Stream> write)
    {
        try
        {
            if (path == Request.StandardOutput)
            {
                write(host.Output.Stream);
            }
            else
            {
                OutputFile.Write(path, write);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{path}: The file could not be written: {error.Message}", error);
        }
    }

    private static string? Obstacle(string path, string target)
    {
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path))
        {
            return "it is a folder";
        }

        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            return "its folder does not exist";
        }

        try
        {
            var file = new FileInfo(target);
            if (file.LinkTarget is not null)
            {
                return "its link cannot be followed";
            }

            if (AtomicFile.IsDevice(path))
            {
                return Path.Exists(path) ? null : "there is no such device";
            }

            // A rename would go through, but a file that was made read-only is meant to stay.
            if (file.Exists && file.IsReadOnly)
            {
                return "it is read-only";
            }

            string trial = Path.Join(file.DirectoryName, ".cqcqp-" + Path.GetRandomFileName());
            File.OpenHandle(trial, FileMode.CreateNew, FileAccess.Write, options: FileOptions.DeleteOnClose).Dispose();
            return Encoding.UTF8.GetByteCount(file.Name) > LongestName ? "the name is too long" : null;
        }
        catch (UnauthorizedAccessException)
        {
            return "permission is denied";
        }
        catch (IOException)
        {
            return "no file can be made there";
        }
    }

    /// <summary>The full path with every link followed, those among its folders too.</summary>
    private static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var file = new FileInfo(Path.Join(Resolve(folder), Path.GetFileName(full)));
        try
        {
            return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Whoever opens the path reports what is wrong with it.
            return file.FullName;
        }
    }
}

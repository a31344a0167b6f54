using System.Reflection;
using System.Runtime.InteropServices;

namespace Cqcqp.Bench.Support;

/// <summary>What a figure was measured on.</summary>
internal static class Machine
{
    /// <summary>The solver's version, with its commit when built from a checkout.</summary>
    public static string Version =>
        typeof(Model).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion ?? "unknown";

    public static string Hardware =>
        $"{Processor()}, {Environment.ProcessorCount} cores, {64 * Numerics.Dense.Kernels.Best.Width}-bit vectors, " +
        $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}";

    /// <summary>The full path of a program given by its path, or by its name on the search path; null if there is none.</summary>
    public static string? FindProgram(string name)
    {
        string[] folders = Path.GetFileName(name) == name
            ? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            : [""];
        return folders.Select(folder => Path.GetFullPath(Path.Combine(folder, name)))
            .SelectMany(path => OperatingSystem.IsWindows() ? new[] { path, path + ".exe" } : [path])
            .FirstOrDefault(File.Exists);
    }

    private static string Processor()
    {
        const string Listing = "/proc/cpuinfo";
        string? line = File.Exists(Listing)
            ? File.ReadLines(Listing).FirstOrDefault(entry => entry.StartsWith("model name", StringComparison.Ordinal))
            : null;
        return line?.Split(':', 2)[^1].Trim()
            ?? Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER")
            ?? RuntimeInformation.ProcessArchitecture.ToString();
    }
}

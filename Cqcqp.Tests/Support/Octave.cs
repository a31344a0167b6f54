using System.Diagnostics;

namespace Cqcqp.Tests.Support;

/// <summary>Runs GNU Octave, for tests that are marked as needing it.</summary>
internal static class Octave
{
    public static void Run(string script, string folder)
    {
        var start = new ProcessStartInfo("octave", ["--quiet", "--norc", "--eval", script])
        {
            WorkingDirectory = folder,
            RedirectStandardError = true,
        };
        using var octave = Process.Start(start);
        string errors = octave.StandardError.ReadToEnd();
        octave.WaitForExit();
        Assert.True(octave.ExitCode == 0, errors);
    }
}

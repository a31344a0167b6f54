using System.Runtime.InteropServices;
using Cqcqp.Bench.Support;

namespace Cqcqp.Tests.Support;

/// <summary>A test that needs the benchmark data, and is skipped without it.</summary>
internal sealed class DataFactAttribute : FactAttribute
{
    public const string Reason = "Needs the benchmark data in ../shared/data.";

    public DataFactAttribute() => Skip = TestPaths.HasData ? null : Reason;
}

/// <summary>A theory that needs the benchmark data, and is skipped without it.</summary>
internal sealed class DataTheoryAttribute : TheoryAttribute
{
    public DataTheoryAttribute() => Skip = TestPaths.HasData ? null : DataFactAttribute.Reason;
}

/// <summary>A test that needs an outside program on the path, and is skipped without it.</summary>
internal sealed class ProgramFactAttribute : FactAttribute
{
    public ProgramFactAttribute(string program) =>
        Skip = Machine.FindProgram(program) is null ? $"Needs '{program}' on the path." : null;
}

/// <summary>A test that needs a native library, and is skipped without it.</summary>
internal sealed class LibraryFactAttribute : FactAttribute
{
    public LibraryFactAttribute(string library) =>
        Skip = NativeLibrary.TryLoad(library, out _) ? null : $"Needs the library '{library}'.";
}

/// <summary>A test that sends signals, and is skipped where that is not done as on Linux.</summary>
internal sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "Needs signals and GNU env.";
}

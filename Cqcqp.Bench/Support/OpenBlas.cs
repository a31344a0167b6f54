using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text;

namespace Cqcqp.Bench.Support;

/// <summary>OpenBLAS as a peer and under peers: one thread, and the best kernels for the processor whatever was preset.</summary>
internal static class OpenBlas
{
    private const string Library = "libopenblas.so.0";

    /// <summary>
    /// The environment for a peer. Older releases of OpenBLAS mistake new processors, so the kernels are named.
    /// </summary>
    public static IReadOnlyDictionary<string, string?> Settings { get; } = new Dictionary<string, string?>
    {
        ["OPENBLAS_CORETYPE"] = Avx512F.IsSupported ? "SkylakeX" : Avx2.IsSupported ? "Haswell" : null,
        ["OPENBLAS_NUM_THREADS"] = "1",
        ["OMP_NUM_THREADS"] = "1",
    };

    /// <summary>
    /// Gives this process the <see cref="Settings"/>. Call it before loading any library that links to OpenBLAS.
    /// </summary>
    public static void ApplySettings()
    {
        // The runtime keeps its own copy of the environment, which native code does not see.
        foreach ((string name, string? value) in OperatingSystem.IsLinux() ? Settings : new Dictionary<string, string?>())
        {
            byte[] key = Encoding.UTF8.GetBytes(name + '\0');
            if ((value is null ? Unset(key) : Set(key, Encoding.UTF8.GetBytes(value + '\0'), 1)) != 0)
            {
                throw new BenchException($"{name} could not be set.");
            }
        }
    }

    /// <summary>Loads the library and returns its version and kernels, or null if it is not installed.</summary>
    public static string? TryLoad()
    {
        ApplySettings();
        return NativeLibrary.TryLoad(Library, out _) ? Marshal.PtrToStringAnsi(Configuration()) : null;
    }

    // The Fortran interface: everything by reference, and after the arguments the length of each character argument.
    [DllImport(Library, EntryPoint = "dgemm_")]
    public static extern void Multiply(in byte opA, in byte opB, in int m, in int n, in int k, in double alpha, double[] a,
        in int lda, double[] b, in int ldb, in double beta, double[] c, in int ldc, nint first = 1, nint second = 1);

    [DllImport(Library, EntryPoint = "zgemm_")]
    public static extern void Multiply(in byte opA, in byte opB, in int m, in int n, in int k, in Complex alpha, double[] a,
        in int lda, double[] b, in int ldb, in Complex beta, double[] c, in int ldc, nint first = 1, nint second = 1);

    [DllImport(Library, EntryPoint = "dpotrf_")]
    public static extern void Factor(in byte triangle, in int n, double[] a, in int lda, out int info, nint first = 1);

    [DllImport(Library, EntryPoint = "zpotrf_")]
    public static extern void FactorComplex(in byte triangle, in int n, double[] a, in int lda, out int info, nint first = 1);

    [DllImport(Library, EntryPoint = "dpotri_")]
    public static extern void Invert(in byte triangle, in int n, double[] a, in int lda, out int info, nint first = 1);

    [DllImport(Library, EntryPoint = "zpotri_")]
    public static extern void InvertComplex(in byte triangle, in int n, double[] a, in int lda, out int info, nint first = 1);

    [DllImport(Library, EntryPoint = "dtrsm_")]
    public static extern void Solve(in byte side, in byte triangle, in byte op, in byte unit, in int m, in int n, in double alpha,
        double[] a, in int lda, double[] b, in int ldb, nint first = 1, nint second = 1, nint third = 1, nint fourth = 1);

    [DllImport(Library, EntryPoint = "ztrsm_")]
    public static extern void Solve(in byte side, in byte triangle, in byte op, in byte unit, in int m, in int n,
        in Complex alpha, double[] a, in int lda, double[] b, in int ldb,
        nint first = 1, nint second = 1, nint third = 1, nint fourth = 1);

    [DllImport(Library, EntryPoint = "dsyevd_")]
    public static extern void Decompose(in byte job, in byte triangle, in int n, double[] a, in int lda, double[] values,
        double[] work, in int workLength, int[] integers, in int integerCount, out int info, nint first = 1, nint second = 1);

    [DllImport(Library, EntryPoint = "zheevd_")]
    public static extern void Decompose(in byte job, in byte triangle, in int n, double[] a, in int lda, double[] values,
        double[] work, in int workLength, double[] reals, in int realCount, int[] integers, in int integerCount, out int info,
        nint first = 1, nint second = 1);

    [DllImport(Library, EntryPoint = "openblas_get_config")]
    private static extern nint Configuration();

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int Set(byte[] name, byte[] value, int overwrite);

    [DllImport("libc", EntryPoint = "unsetenv")]
    private static extern int Unset(byte[] name);
}

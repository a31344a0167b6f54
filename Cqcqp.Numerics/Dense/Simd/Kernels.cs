using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// The vectorised inner loops, unchecked. Lengths and strides count doubles; a complex number is two of them.
/// Only these loops depend on the processor. They are few and small because they must be compiled at first use, while all that
/// drives them is free of vectors and generics, and so can be compiled ahead of time.
/// </summary>
internal abstract unsafe class Kernels(int width)
{
    /// <summary>Columns in a tile of a product.</summary>
    public const int TileColumns = 4;

    /// <summary>
    /// Registers in a column of a tile. Twelve sums, three loads and a broadcast fill AVX2's sixteen registers.
    /// </summary>
    public const int TileRegisters = 3;

    // Vector512.IsHardwareAccelerated is false on processors that slow their clock for it, but products gain even there.
    public static readonly Kernels Best =
        Avx512F.IsSupported ? Create512() : Avx2.IsSupported && Fma.IsSupported ? Create256() : Create128();

    /// <summary>Doubles in a register.</summary>
    public int Width { get; } = width;

    /// <summary>
    /// Height in doubles of a band. The eigenvalue kernels keep a matrix as bands of rows, one after another and each
    /// column-major, so that a sweep over the columns reads memory in order.
    /// </summary>
    public int Band => 2 * Width;

    /// <summary>The sum of x y.</summary>
    public abstract double Dot(nint length, double* x, double* y);

    /// <summary>Writes the two parts of the sum of conj(x) y.</summary>
    public abstract void ComplexDot(nint length, double* x, double* y, double* result);

    /// <summary>y = alpha x + beta y; y is not read if beta is zero.</summary>
    public abstract void Axpby(nint length, double alpha, double* x, double beta, double* y);

    /// <summary>y += (real + i imaginary) x.</summary>
    public abstract void ComplexAxpy(nint length, double real, double imaginary, double* x, double* y);

    /// <summary>Copies columns of the given length.</summary>
    public abstract void Copy(nint length, int columns, double* source, nint sourceStride, double* target, nint targetStride);

    /// <summary>
    /// y = alpha A x + beta y, for A with the given length and count of columns. The sign is 0 for real data, 1 for complex and
    /// -1 for complex with x conjugated.
    /// </summary>
    public abstract void Combine(
        nint length, int count, double* a, nint stride, double* x, nint step, double* y, int sign, double alpha, double beta);

    /// <summary>Computes one strip of a product.</summary>
    public abstract void Multiply(Strip* strip);

    /// <summary>On one real band: A -= v wᵀ + w vᵀ, then p = A x. Rows start at <paramref name="row"/>.</summary>
    public abstract void UpdateBand(double* band, nint row, nint first, nint end, double* v, double* w, double* x, double* p);

    /// <summary>On one complex band: A -= v w* + w v*, then p = A x. All positions count doubles.</summary>
    public abstract void UpdateComplexBand(
        double* band, nint row, nint first, nint end, double* v, double* w, double* x, double* p);

    /// <summary>Rotates columns j and j + 1 of a band by the j-th cosine and sine, for j from 0 to count - 1 in turn.</summary>
    public abstract void RotateBand(double* band, int count, double* rotations);

    /// <summary>For <see cref="Band"/> shifts at once, counts the eigenvalues of a tridiagonal matrix below each.</summary>
    /// <remarks>
    /// The matrix and shifts have norm at most one. Entry j of the products is minus the squared coupling of rows j - 1 and j,
    /// and at most -1e-33.
    /// </remarks>
    public abstract void CountBelow(int n, double* diagonal, double* products, double* shifts, long* counts);

    /// <summary>
    /// For <see cref="Width"/> shifts at once, multiplies a row of x by the shifted matrix's inverse, the given number of times.
    /// The factors need room for five times x.
    /// </summary>
    public abstract void SolveShifted(
        Tridiagonal matrix, double* shifts, double smallestPivot, int times, double* x, double* factors);

#pragma warning disable CA1859 // Kept apart, with the base type, so that only the chosen width is loaded.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Kernels Create512() => new Kernels<Simd512, Vector512<double>>();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Kernels Create256() => new Kernels<Simd256, Vector256<double>>();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Kernels Create128() => new Kernels<Simd128, Vector128<double>>();
#pragma warning restore CA1859
}

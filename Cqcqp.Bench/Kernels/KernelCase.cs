using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Bench.Support;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Bench.Kernels;

/// <summary>The dense operations that are timed.</summary>
public enum Kernel
{
    Product,
    Cholesky,
    Solve,
    Inverse,
    Eigenvalues,
    Eigenvectors,
}

/// <summary>
/// One operation at one order, for Cqcqp and for OpenBLAS on the same data. Both pay for copying what they overwrite.
/// </summary>
internal sealed class KernelCase
{
    private const byte Plain = (byte)'N', Lower = (byte)'L', Left = (byte)'L', WithVectors = (byte)'V';

    private readonly Kernel kernel;
    private readonly int n;
    private readonly bool complex;
    private readonly DenseWorkspace workspace = new() { External = null };
    private readonly double[] matrix, factor, result, values, work, reals;
    private readonly int[] integers;

    public KernelCase(Kernel kernel, int order, bool complex)
    {
        (this.kernel, n, this.complex) = (kernel, order, complex);
        var random = new Random(order);
        matrix = [.. Enumerable.Range(0, n * n * (complex ? 2 : 1)).Select(_ => random.NextDouble() - 0.5)];
        (factor, result, values) = (new double[matrix.Length], new double[matrix.Length], new double[n]);
        int room = kernel >= Kernel.Eigenvalues ? (2 * n * n) + (70 * n) + 5000 : 0;
        (work, reals, integers) = (new double[2 * room], new double[room], new int[(5 * n) + 3]);
        if (complex)
        {
            Prepare<Complex>();
        }
        else
        {
            Prepare<double>();
        }
    }

    /// <summary>The customary count of floating-point operations, where there is one.</summary>
    public double? Operations => (complex ? 4.0 : 1.0) * n * n * n * kernel switch
    {
        Kernel.Product => 2,
        Kernel.Cholesky => 1.0 / 3,
        Kernel.Solve => 1,
        Kernel.Inverse => 2.0 / 3,
        _ => (double?)null,
    };

    public void RunOurs()
    {
        if (complex)
        {
            RunOurs<Complex>();
        }
        else
        {
            RunOurs<double>();
        }
    }

    public void RunPeer()
    {
        if (kernel != Kernel.Product)
        {
            (kernel == Kernel.Inverse ? factor : matrix).AsSpan().CopyTo(result);
        }

        int info = complex ? RunComplexPeer() : RunRealPeer();
        if (info != 0)
        {
            throw new InvalidOperationException($"OpenBLAS failed in {kernel} with code {info}.");
        }
    }

    /// <summary>
    /// The largest relative difference of the two sides' eigenvalues or lower triangles: both must do the same job.
    /// </summary>
    public double Disagreement()
    {
        int rows = result.Length / n;
        double[] Outcome() =>
            kernel >= Kernel.Eigenvalues ? [.. values] : [.. result.Where((_, i) => i % rows >= i / rows * (rows / n))];
        RunOurs();
        double[] ours = Outcome();
        RunPeer();
        return Vectors.NormInf([.. ours.Zip(Outcome(), (x, y) => x - y)]) / Vectors.NormInf(ours);
    }

    private static Span<T> As<T>(double[] data)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(data.AsSpan());

    private void Prepare<T>()
        where T : unmanaged
    {
        for (int j = 0; j < n; j++)
        {
            As<T>(matrix)[j * (n + 1)] = Scalar.From<T>(1 + (2 * Math.Sqrt(n)));
        }

        Matrices.MirrorLower(n, As<T>(matrix), n);
        matrix.CopyTo(factor, 0);
        Cholesky.Factor(n, As<T>(factor), n, workspace);
    }

    private void RunOurs<T>()
        where T : unmanaged
    {
        Span<T> a = As<T>(matrix), l = As<T>(factor), c = As<T>(result);
        switch (kernel)
        {
            case Kernel.Product:
                Products.Multiply<T>(Op.None, Op.None, n, n, n, 1, a, n, l, n, 0, c, n, workspace);
                break;
            case Kernel.Cholesky:
                a.CopyTo(c);
                Cholesky.Factor(n, c, n, workspace);
                break;
            case Kernel.Solve:
                a.CopyTo(c);
                Triangular.Solve<T>(Side.Left, Op.None, n, n, l, n, c, n, workspace);
                break;
            case Kernel.Inverse:
                l.CopyTo(c);
                Cholesky.Invert(n, c, n, workspace);
                break;
            case Kernel.Eigenvalues:
                Eigen.Values<T>(n, a, n, values, workspace);
                break;
            default:
                Eigen.Decompose<T>(n, a, n, values, c, n, workspace);
                break;
        }
    }

    private int RunRealPeer()
    {
        int info = 0;
        switch (kernel)
        {
            case Kernel.Product:
                OpenBlas.Multiply(Plain, Plain, n, n, n, 1.0, matrix, n, factor, n, 0.0, result, n);
                break;
            case Kernel.Cholesky:
                OpenBlas.Factor(Lower, n, result, n, out info);
                break;
            case Kernel.Solve:
                OpenBlas.Solve(Left, Lower, Plain, Plain, n, n, 1.0, factor, n, result, n);
                break;
            case Kernel.Inverse:
                OpenBlas.Invert(Lower, n, result, n, out info);
                break;
            default:
                byte job = kernel == Kernel.Eigenvalues ? Plain : WithVectors;
                OpenBlas.Decompose(job, Lower, n, result, n, values, work, work.Length, integers, integers.Length, out info);
                break;
        }

        return info;
    }

    private int RunComplexPeer()
    {
        int info = 0;
        switch (kernel)
        {
            case Kernel.Product:
                OpenBlas.Multiply(Plain, Plain, n, n, n, Complex.One, matrix, n, factor, n, Complex.Zero, result, n);
                break;
            case Kernel.Cholesky:
                OpenBlas.FactorComplex(Lower, n, result, n, out info);
                break;
            case Kernel.Solve:
                OpenBlas.Solve(Left, Lower, Plain, Plain, n, n, Complex.One, factor, n, result, n);
                break;
            case Kernel.Inverse:
                OpenBlas.InvertComplex(Lower, n, result, n, out info);
                break;
            default:
                byte job = kernel == Kernel.Eigenvalues ? Plain : WithVectors;
                OpenBlas.Decompose(job, Lower, n, result, n, values, work, work.Length / 2, reals, reals.Length,
                    integers, integers.Length, out info);
                break;
        }

        return info;
    }
}

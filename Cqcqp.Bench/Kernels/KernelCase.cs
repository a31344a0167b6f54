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

    private readonly Kernel _kernel;
    private readonly int _n;
    private readonly bool _complex;
    private readonly DenseWorkspace _workspace = new() { External = null };
    private readonly double[] _matrix, _factor, _result, _values, _work, _reals;
    private readonly int[] _integers;

    public KernelCase(Kernel kernel, int order, bool complex)
    {
        (_kernel, _n, _complex) = (kernel, order, complex);
        var random = new Random(order);
        _matrix = [.. Enumerable.Range(0, _n * _n * (complex ? 2 : 1)).Select(_ => random.NextDouble() - 0.5)];
        (_factor, _result, _values) = (new double[_matrix.Length], new double[_matrix.Length], new double[_n]);
        int room = kernel >= Kernel.Eigenvalues ? (2 * _n * _n) + (70 * _n) + 5000 : 0;
        (_work, _reals, _integers) = (new double[2 * room], new double[room], new int[(5 * _n) + 3]);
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
    public double? Operations => (_complex ? 4.0 : 1.0) * _n * _n * _n * _kernel switch
    {
        Kernel.Product => 2,
        Kernel.Cholesky => 1.0 / 3,
        Kernel.Solve => 1,
        Kernel.Inverse => 2.0 / 3,
        _ => (double?)null,
    };

    public void RunOurs()
    {
        if (_complex)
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
        if (_kernel != Kernel.Product)
        {
            (_kernel == Kernel.Inverse ? _factor : _matrix).AsSpan().CopyTo(_result);
        }

        int info = _complex ? RunComplexPeer() : RunRealPeer();
        if (info != 0)
        {
            throw new InvalidOperationException($"OpenBLAS failed in {_kernel} with code {info}.");
        }
    }

    /// <summary>
    /// The largest relative difference of the two sides' eigenvalues or lower triangles: both must do the same job.
    /// </summary>
    public double Disagreement()
    {
        int rows = _result.Length / _n;
        double[] Outcome() =>
            _kernel >= Kernel.Eigenvalues ? [.. _values] : [.. _result.Where((_, i) => i % rows >= i / rows * (rows / _n))];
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
        for (int j = 0; j < _n; j++)
        {
            As<T>(_matrix)[j * (_n + 1)] = Scalar.From<T>(1 + (2 * Math.Sqrt(_n)));
        }

        Matrices.MirrorLower(_n, As<T>(_matrix), _n);
        _matrix.CopyTo(_factor, 0);
        Cholesky.Factor(_n, As<T>(_factor), _n, _workspace);
    }

    private void RunOurs<T>()
        where T : unmanaged
    {
        Span<T> a = As<T>(_matrix), l = As<T>(_factor), c = As<T>(_result);
        switch (_kernel)
        {
            case Kernel.Product:
                Products.Multiply<T>(Op.None, Op.None, _n, _n, _n, 1, a, _n, l, _n, 0, c, _n, _workspace);
                break;
            case Kernel.Cholesky:
                a.CopyTo(c);
                Cholesky.Factor(_n, c, _n, _workspace);
                break;
            case Kernel.Solve:
                a.CopyTo(c);
                Triangular.Solve<T>(Side.Left, Op.None, _n, _n, l, _n, c, _n, _workspace);
                break;
            case Kernel.Inverse:
                l.CopyTo(c);
                Cholesky.Invert(_n, c, _n, _workspace);
                break;
            case Kernel.Eigenvalues:
                Eigen.Values<T>(_n, a, _n, _values, _workspace);
                break;
            default:
                Eigen.Decompose<T>(_n, a, _n, _values, c, _n, _workspace);
                break;
        }
    }

    private int RunRealPeer()
    {
        int info = 0;
        switch (_kernel)
        {
            case Kernel.Product:
                OpenBlas.Multiply(Plain, Plain, _n, _n, _n, 1.0, _matrix, _n, _factor, _n, 0.0, _result, _n);
                break;
            case Kernel.Cholesky:
                OpenBlas.Factor(Lower, _n, _result, _n, out info);
                break;
            case Kernel.Solve:
                OpenBlas.Solve(Left, Lower, Plain, Plain, _n, _n, 1.0, _factor, _n, _result, _n);
                break;
            case Kernel.Inverse:
                OpenBlas.Invert(Lower, _n, _result, _n, out info);
                break;
            default:
                byte job = _kernel == Kernel.Eigenvalues ? Plain : WithVectors;
                OpenBlas.Decompose(
                    job, Lower, _n, _result, _n, _values, _work, _work.Length, _integers, _integers.Length, out info);
                break;
        }

        return info;
    }

    private int RunComplexPeer()
    {
        int info = 0;
        switch (_kernel)
        {
            case Kernel.Product:
                OpenBlas.Multiply(Plain, Plain, _n, _n, _n, Complex.One, _matrix, _n, _factor, _n, Complex.Zero, _result, _n);
                break;
            case Kernel.Cholesky:
                OpenBlas.FactorComplex(Lower, _n, _result, _n, out info);
                break;
            case Kernel.Solve:
                OpenBlas.Solve(Left, Lower, Plain, Plain, _n, _n, Complex.One, _factor, _n, _result, _n);
                break;
            case Kernel.Inverse:
                OpenBlas.InvertComplex(Lower, _n, _result, _n, out info);
                break;
            default:
                byte job = _kernel == Kernel.Eigenvalues ? Plain : WithVectors;
                OpenBlas.Decompose(job, Lower, _n, _result, _n, _values, _work, _work.Length / 2, _reals, _reals.Length,
                    _integers, _integers.Length, out info);
                break;
        }

        return info;
    }
}

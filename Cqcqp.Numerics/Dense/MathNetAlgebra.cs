using System.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Sends work to a Math.NET provider. Providers take whole arrays of the exact size, so each call copies its operands.
/// </summary>
internal sealed unsafe class MathNetAlgebra(ILinearAlgebraProvider provider) : IExternalAlgebra
{
    public void Multiply(in Product product, Block c, double alpha, double beta)
    {
        if (c.Parts == 1)
        {
            Multiply<double>(provider, product, c, alpha, beta);
        }
        else
        {
            Multiply<Complex>(provider, product, c, alpha, beta);
        }
    }

    public bool TryFactor(int n, Block a, double floor) =>
        a.Parts == 1 ? TryFactor<double>(provider, n, a, floor) : TryFactor<Complex>(provider, n, a, floor);

    private static void Multiply<T>(ILinearAlgebraProvider<T> typed, in Product product, Block c, double alpha, double beta)
        where T : unmanaged
    {
        int m = product.M, n = product.N, k = product.K;
        var result = new T[m * n];
        typed.MatrixMultiply(
            Gather<T>(product.OpA, m, k, product.A), m, k, Gather<T>(product.OpB, k, n, product.B), k, n, result);
        fixed (T* data = result)
        {
            Block source = Block.Of(data, result.Length, m, n, m);
            for (int j = 0; j < n; j++)
            {
                int first = product.Lower ? j : 0;
                Kernels.Best.Axpby((m - first) * c.Parts, alpha, source[first, j], beta, c[first, j]);
            }
        }
    }

    private static bool TryFactor<T>(ILinearAlgebraProvider<T> typed, int n, Block a, double floor)
        where T : unmanaged
    {
        T[] copy = Gather<T>(Op.None, n, n, a);
        Matrices.MirrorLower<T>(n, copy, n);
        try
        {
            typed.CholeskyFactor(copy, n);
        }
        catch (ArgumentException)
        {
            // This is how providers report a matrix that is not positive definite.
            return false;
        }

        fixed (T* data = copy)
        {
            Block factor = Block.Of(data, copy.Length, n, n, n);
            for (int j = 0; j < n; j++)
            {
                double root = *factor[j, j];
                if (!double.IsFinite(root) || root * root <= floor * *a[j, j])
                {
                    return false;
                }

                new Pair(root, 0).Write(factor[j, j], a.Parts);
            }

            Matrices.CopyLower(n, factor, a);
        }

        return true;
    }

    private static T[] Gather<T>(Op op, int m, int n, Block source)
        where T : unmanaged
    {
        var copy = new T[m * n];
        fixed (T* data = copy)
        {
            Matrices.Copy(op, m, n, source, Block.Of(data, copy.Length, m, n, m));
        }

        return copy;
    }
}

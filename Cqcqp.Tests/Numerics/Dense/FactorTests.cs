using System.Numerics;
using Cqcqp.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Cqcqp.Tests.Numerics.Dense.Oracle;

namespace Cqcqp.Tests.Numerics.Dense;

public class FactorTests
{
    [Fact]
    public void CholeskyAndItsInverseAgreeWithMathNet() => ForAll(60, FactorAndInvert, FactorAndInvert);

    [Fact]
    public void CholeskyRefusesWhatIsNotPositiveDefinite() => ForAll(40, Refusal, Refusal);

    [Fact]
    public void RegularizationDropsADependentRow() => ForAll(40, DependentRow, DependentRow);

    [Fact]
    public void TriangularSolvesAgreeWithMathNet() => ForAll(150, TriangularSolve, TriangularSolve);

    [Fact]
    public void TriangularVectorSolvesAgreeWithMathNet() => ForAll(80, TriangularVector, TriangularVector);

    [Fact]
    public void ThreadsDoNotChangeTheBits() => ForAll(1, SameBits, SameBits);

    [Fact]
    public void AWarmWorkspaceAllocatesNothing()
    {
        const int n = 90;
        var test = new DenseCase<Complex>(1);
        Complex[] a = test.Hermitian(n).ToColumnMajorArray(), b = new Complex[n * n], c = new Complex[n * n];
        var values = new double[n];
        long allocated = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Products.RankUpdate<Complex>(Op.Adjoint, n, n, 1, a, n, 0, b, n, test.Workspace);
            Cholesky.FactorRegularized<Complex>(n, b, n, 0, 1, test.Workspace);
            Lanczos.Smallest<Complex>(n, a, n, b, n, 1e-2, test.Workspace);
            Cholesky.Invert<Complex>(n, b, n, test.Workspace);
            Eigen.Decompose<Complex>(n, a, n, values, c, n, test.Workspace);
            Eigen.ProjectPositive<Complex>(n, a, n, c, n, test.Workspace);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    private static void FactorAndInvert<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = test.Size(110);
        Matrix<Complex> root = test.Triangle(n), matrix = HermitianPart(root.ConjugateTransposeThisAndMultiply(root));
        Stored<T> a = test.Store(matrix, lowerOnly: true), x = test.Store(test.General(n, 1));
        Assert.True(Cholesky.Factor(n, a.Data, a.Leading, test.Workspace));
        AssertClose(matrix.Cholesky().Factor, a.Read(lowerOnly: true));

        Matrix<Complex> side = x.Read();
        Cholesky.SolveVector<T>(n, a.Data, a.Leading, x.Data);
        AssertClose(side, matrix * x.Read());

        Cholesky.Invert(n, a.Data, a.Leading, test.Workspace);
        AssertClose(matrix.Inverse(), a.Read());
    }

    private static void Refusal<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = test.Size(70), row = test.Random.Next(n);
        Matrix<Complex> root = test.Triangle(n), matrix = root.ConjugateTransposeAndMultiply(root);
        matrix[row, row] -= test.OneOf(1.001 * root[row, row].Real * root[row, row].Real, double.NaN, double.NegativeInfinity);
        Stored<T> a = test.Store(matrix, lowerOnly: true);
        Assert.False(Cholesky.Factor(n, a.Data, a.Leading, test.Workspace));
    }

    private static void DependentRow<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = 1 + test.Size(70), row = test.Random.Next(1, n);
        Matrix<Complex> root = test.Triangle(n);
        root.SetRow(row, root.Row(test.Random.Next(row)));
        Matrix<Complex> matrix = root.ConjugateTransposeAndMultiply(root), side = matrix * test.General(n, 1);
        Stored<T> a = test.Store(matrix, lowerOnly: true), x = test.Store(side);
        Assert.Equal(1, Cholesky.FactorRegularized(n, a.Data, a.Leading, 1e-12, 1e64, test.Workspace));
        Cholesky.SolveVector<T>(n, a.Data, a.Leading, x.Data);
        AssertClose(side, matrix * x.Read());
    }

    private static void TriangularSolve<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (Side side, Op op) = (test.OneOf(Side.Left, Side.Right), test.AnyOp());
        int order = test.Size(80), other = order < 6 ? test.Size(1000) : test.Size(80);
        (int m, int n) = side == Side.Left ? (order, other) : (other, order);
        Matrix<Complex> triangle = test.Triangle(order), given = test.General(m, n);
        Stored<T> l = test.Store(triangle, lowerOnly: true), b = test.Store(given);
        Triangular.Solve<T>(side, op, m, n, l.Data, l.Leading, b.Data, b.Leading, test.Workspace);
        AssertClose(given, side == Side.Left ? Apply(op, triangle) * b.Read() : b.Read() * Apply(op, triangle));
    }

    private static void TriangularVector<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (int n, Op op) = (test.Size(110), test.AnyOp());
        Matrix<Complex> triangle = test.Triangle(n), given = test.General(n, 1);
        Stored<T> l = test.Store(triangle, lowerOnly: true), x = test.Store(given);
        Triangular.SolveVector<T>(op, n, l.Data, l.Leading, x.Data);
        AssertClose(given, Apply(op, triangle) * x.Read());
    }

    private static void SameBits<T>(DenseCase<T> test)
        where T : unmanaged
    {
        const int n = 401;
        Stored<T> a = test.Store(test.General(n, n));
        T[] Run(int threads)
        {
            var workspace = new DenseWorkspace(threads) { External = null };
            T[] gram = new T[n * n], result = new T[n * n];
            Products.RankUpdate<T>(Op.None, n, n, 1, a.Data, a.Leading, 0, gram, n, workspace);
            Assert.True(Cholesky.Factor<T>(n, gram, n, workspace));
            Cholesky.Invert<T>(n, gram, n, workspace);
            Products.Multiply<T>(Op.Adjoint, Op.None, n, n, n, 1, a.Data, a.Leading, gram, n, 0, result, n, workspace);
            return result;
        }

        T[] alone = Run(1);
        Assert.True(alone.AsSpan().SequenceEqual(Run(2)));
        Assert.True(alone.AsSpan().SequenceEqual(Run(5)));

        // A* (A A*)⁻¹ is the inverse of A.
        var column = new T[n];
        Products.MultiplyVector<T>(Op.None, n, n, 1, a.Data, a.Leading, alone.AsSpan(n * (n - 1)), 0, column);
        Assert.Equal(1, Scalar.Real(column[^1]), 1e-6);
        Assert.Equal(0, Vectors.Norm2<T>(column.AsSpan(0, n - 1)), 1e-6);
    }
}

using System.Numerics;
using Cqcqp.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Cqcqp.Tests.Numerics.Dense.Oracle;

namespace Cqcqp.Tests.Numerics.Dense;

public class ProductTests
{
    [Fact]
    public void ProductsAgreeWithMathNet() => ForAll(300, SmallProduct, SmallProduct);

    [Fact]
    public void PackedAndBlockedProductsAgreeWithMathNet() => ForAll(8, LargeProduct, LargeProduct);

    [Fact]
    public void RankUpdatesAgreeWithMathNet() => ForAll(60, RankUpdate, RankUpdate);

    [Fact]
    public void MatrixVectorProductsAgreeWithMathNet() => ForAll(100, MatrixVector, MatrixVector);

    [Fact]
    public void VectorOperationsAgreeWithMathNet() => ForAll(100, VectorOperations, VectorOperations);

    [Fact]
    public void RearrangementsAgreeWithMathNet() => ForAll(60, Rearrangements, Rearrangements);

    [Fact]
    public void AnEmptyInnerDimensionOnlyScales()
    {
        double[] c = [1, 2, 3, 4];
        Products.Multiply<double>(Op.Adjoint, Op.None, 2, 2, 0, 1, [], 0, [], 0, 3, c, 2, new DenseWorkspace());
        Assert.Equal([3, 6, 9, 12], c);
    }

    [Theory]
    [InlineData(3, 3, 8)]
    [InlineData(3, 2, 9)]
    [InlineData(-1, 3, 9)]
    public void AMatrixThatDoesNotFitItsSpanIsRefused(int n, int leading, int length) =>
        Assert.Throws<ArgumentException>(() => Cholesky.Factor<double>(n, new double[length], leading, new DenseWorkspace()));

    [Fact]
    public void TheLargestMagnitudeShowsNaN()
    {
        Assert.Equal(3, Vectors.NormInf([1, -3, 2]));
        Assert.Equal(double.NaN, Vectors.NormInf([1, double.NaN, double.PositiveInfinity]));
    }

    private static void SmallProduct<T>(DenseCase<T> test)
        where T : unmanaged => Product(test, test.Size(70), test.Size(70), test.Size(150));

    private static void LargeProduct<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (int m, int n, int k) = test.OneOf((203, 141, 131), (53, 531, 45), (211, 67, 259));
        Product(test, m, n, k);
    }

    private static void Product<T>(DenseCase<T> test, int m, int n, int k)
        where T : unmanaged
    {
        (Op opA, Op opB, bool lower) = (test.AnyOp(), test.AnyOp(), test.OneOf(true, false));
        (double alpha, double beta) = (test.OneOf(1, -0.7), test.OneOf(0, 1, 0.3));
        Matrix<Complex> left = test.General(m, k), right = test.General(k, n), old = test.General(m, n);
        Stored<T> a = test.Store(Apply(opA, left)), b = test.Store(Apply(opB, right));
        Stored<T> c = beta == 0 ? test.Blank(m, n) : test.Store(old, lower);
        Matrix<Complex> expected = (alpha * (left * right)) + (beta * old);
        if (lower)
        {
            Products.MultiplyLower<T>(
                opA, opB, m, n, k, alpha, a.Data, a.Leading, b.Data, b.Leading, beta, c.Data, c.Leading, test.Workspace);
            expected = expected.LowerTriangle();
        }
        else
        {
            Products.Multiply<T>(
                opA, opB, m, n, k, alpha, a.Data, a.Leading, b.Data, b.Leading, beta, c.Data, c.Leading, test.Workspace);
        }

        AssertClose(expected, c.Read(lower));
    }

    private static void RankUpdate<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (int n, int k, Op op) = (test.Size(70), test.Size(70), test.OneOf(Op.None, Op.Adjoint));
        Matrix<Complex> factor = test.General(n, k), old = test.Hermitian(n);
        Stored<T> a = test.Store(Apply(op, factor)), c = test.Store(old, lowerOnly: true);
        Products.RankUpdate<T>(op, n, k, -2, a.Data, a.Leading, 0.5, c.Data, c.Leading, test.Workspace);
        AssertClose(((0.5 * old) - (2 * factor.ConjugateTransposeAndMultiply(factor))).LowerTriangle(), c.Read(lowerOnly: true));
    }

    private static void MatrixVector<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (int m, int n, Op op, double beta) = (test.Size(130), test.Size(130), test.AnyOp(), test.OneOf(0, 0.4));
        Matrix<Complex> matrix = test.General(m, n), vector = test.General(n, 1), old = test.General(m, 1);
        Stored<T> a = test.Store(Apply(op, matrix)), y = beta == 0 ? test.Blank(m, 1) : test.Store(old);
        Products.MultiplyVector<T>(
            op, op == Op.None ? m : n, op == Op.None ? n : m, 3, a.Data, a.Leading, test.Store(vector).Data, beta, y.Data);
        AssertClose((3 * (matrix * vector)) + (beta * old), y.Read());

        (matrix, vector) = (test.Hermitian(m), test.General(m, 1));
        (a, y) = (test.Store(matrix, lowerOnly: true), beta == 0 ? test.Blank(m, 1) : test.Store(old));
        Products.MultiplyHermitianVector<T>(m, 3, a.Data, a.Leading, test.Store(vector).Data, beta, y.Data);
        AssertClose((3 * (matrix * vector)) + (beta * old), y.Read());
    }

    private static void VectorOperations<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = test.Size(130);
        Matrix<Complex> left = test.General(n, 1), right = test.General(n, 1);
        Stored<T> x = test.Store(left), y = test.Store(right);
        Complex expected = left.ConjugateTransposeThisAndMultiply(right)[0, 0], alpha = test.Number();
        T dot = Vectors.Dot<T>(x.Data, y.Data);
        Assert.Equal(expected.Real, Scalar.Real(dot), 1e-12);
        Assert.Equal(expected.Imaginary, Scalar.Imaginary(dot), 1e-12);
        Assert.Equal(expected.Real, Vectors.RealDot<T>(x.Data, y.Data), 1e-12);
        Assert.Equal(left.FrobeniusNorm(), Vectors.Norm2<T>(x.Data), 1e-12);
        Vectors.Axpy(Scalar.From<T>(alpha.Real, alpha.Imaginary), x.Data, y.Data);
        Vectors.Axpby<T>(2, x.Data, -3, y.Data);
        Vectors.Scale(0.5, y.Data);
        AssertClose(left - (1.5 * (right + (alpha * left))), y.Read());
    }

    private static void Rearrangements<T>(DenseCase<T> test)
        where T : unmanaged
    {
        (int m, int n, Op op) = (test.Size(90), test.Size(90), test.AnyOp());
        Matrix<Complex> matrix = test.General(m, n), hermitian = test.Hermitian(n);
        Stored<T> a = test.Store(Apply(op, matrix)), b = test.Blank(m, n);
        Matrices.Copy<T>(op, m, n, a.Data, a.Leading, b.Data, b.Leading);
        AssertClose(matrix, b.Read(), 0);

        a = test.Store(hermitian, lowerOnly: true);
        Matrices.MirrorLower(n, a.Data, a.Leading);
        AssertClose(hermitian, a.Read(), 0);
    }
}

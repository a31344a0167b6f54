using System.Numerics;
using Cqcqp.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Cqcqp.Tests.Numerics.Dense.Oracle;

namespace Cqcqp.Tests.Numerics.Dense;

public class EigenTests
{
    [Fact]
    public void EigenvaluesAgreeWithMathNet() => ForAll(40, ValuesOfRandomMatrix, ValuesOfRandomMatrix);

    [Fact]
    public void APlantedSpectrumIsFoundAtAnyScale() => ForAll(120, Planted, Planted);

    [Fact]
    public void LanczosIsCloseAndErrsLow() => ForAll(10, Estimate, Estimate);

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void AnEntryThatIsNotFiniteGivesNaN(double entry)
    {
        const int n = 90;
        double[] a = new double[n * n], values = new double[n], result = new double[n * n];
        a[7] = entry;
        var workspace = new DenseWorkspace();
        Assert.Equal(double.NaN, Eigen.Smallest<double>(n, a, n, workspace));
        Assert.Equal(double.NaN, Lanczos.Smallest<double>(n, a, n, [], 0, 1e-2, workspace));
        Eigen.Decompose<double>(n, a, n, values, result, n, workspace);
        Assert.Equal(double.NaN, values[0]);
        Assert.Equal(0, Eigen.ProjectPositive<double>(n, a, n, result, n, workspace));
        Assert.Equal(double.NaN, result[^1]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3)]
    public void LanczosHandlesAMultipleOfTheIdentity(double value)
    {
        const int n = 100;
        double[] a = Matrix<double>.Build.DenseDiagonal(n, value).ToColumnMajorArray();
        Assert.Equal(value, Lanczos.Smallest<double>(n, a, n, [], 0, 1e-3, new DenseWorkspace()), 1e-12);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-8)]
    [InlineData(1e-14)]
    public void GluedWilkinsonMatricesGetOrthogonalVectors(double glue)
    {
        const int n = 105;
        Matrix<Complex> matrix = Matrix<Complex>.Build.Dense(n, n, (i, j) =>
            i == j ? Math.Abs((i % 21) - 10) : Math.Abs(i - j) > 1 ? 0 : Math.Max(i, j) % 21 == 0 ? glue : 1);
        var test = new DenseCase<double>(0);
        Stored<double> a = test.Store(matrix, lowerOnly: true), vectors = test.Blank(n, n);
        var values = new double[n];
        Eigen.Decompose<double>(n, a.Data, a.Leading, values, vectors.Data, vectors.Leading, test.Workspace);
        Assert.Equal(20, values.Count(value => value > 8.5));
        AssertPairs(matrix, values, vectors, 1e-11);
    }

    private static double[] SpectrumOf(Matrix<Complex> matrix) =>
        [.. matrix.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).Order()];

    private static void ValuesOfRandomMatrix<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = test.Size(70);
        Matrix<Complex> matrix = test.Hermitian(n);
        Stored<T> a = test.Store(matrix, lowerOnly: true);
        var values = new double[n];
        Eigen.Values<T>(n, a.Data, a.Leading, values, test.Workspace);
        Assert.Equal(SpectrumOf(matrix), values, (x, y) => Math.Abs(x - y) <= 1e-12);
        AssertClose(matrix.LowerTriangle(), a.Read(lowerOnly: true), 0);
    }

    private static void Planted<T>(DenseCase<T> test)
        where T : unmanaged
    {
        int n = test.Size(70);
        double scale = test.OneOf(1, 1, 1e-200, 1e200), share = test.Random.NextDouble(), tolerance = 1e-12 * scale;
        Func<double> magnitude = test.OneOf<Func<double>>(
            test.Random.NextDouble,
            () => 1,
            () => 0,
            () => test.Random.Next(2),
            () => 1 - (1e-13 * test.Random.Next(50)),
            () => Math.Pow(10, -20 * test.Random.NextDouble()));
        double[] planted =
            [.. Enumerable.Range(0, n).Select(_ => magnitude() * (test.Random.NextDouble() < share ? -1 : 1)).Order()];
        planted = [.. planted.Select(value => value * scale)];
        Matrix<Complex> basis = test.Random.Next(6) == 0 ? Matrix<Complex>.Build.DenseIdentity(n) : test.General(n, n).QR().Q;
        Matrix<Complex> Compose(Func<double, double> map) =>
            HermitianPart(basis.MapIndexed((_, j, x) => x * map(planted[j])).ConjugateTransposeAndMultiply(basis));

        Matrix<Complex> matrix = Compose(value => value);
        Stored<T> a = test.Store(matrix, lowerOnly: true), vectors = test.Blank(n, n);
        var values = new double[n];
        bool Close(double x, double y) => Math.Abs(x - y) <= tolerance;
        Assert.Equal(planted[0], Eigen.Smallest<T>(n, a.Data, a.Leading, test.Workspace), tolerance);

        Eigen.Decompose<T>(n, a.Data, a.Leading, values, vectors.Data, vectors.Leading, test.Workspace);
        Assert.Equal(planted, values, Close);
        AssertPairs(matrix, values, vectors, tolerance);

        Stored<T> result = test.OneOf(a, vectors);
        int rank = Eigen.ProjectPositive<T>(n, a.Data, a.Leading, result.Data, result.Leading, test.Workspace);
        AssertClose(Compose(value => Math.Max(0, value)), result.Read(), tolerance);
        Assert.InRange(rank, planted.Count(value => value > tolerance), planted.Count(value => value >= -tolerance));
    }

    private static void AssertPairs<T>(Matrix<Complex> matrix, double[] values, Stored<T> stored, double tolerance)
        where T : unmanaged
    {
        Matrix<Complex> vectors = stored.Read();
        AssertClose(Matrix<Complex>.Build.DenseIdentity(values.Length), vectors.ConjugateTransposeThisAndMultiply(vectors));
        AssertClose(vectors.MapIndexed((_, j, x) => x * values[j]), matrix * vectors, tolerance);
    }

    private static void Estimate<T>(DenseCase<T> test)
        where T : unmanaged
    {
        const double Tolerance = 1e-2;
        int n = test.OneOf(7, 33, 97, 131);
        bool scaled = test.OneOf(true, false);
        Matrix<Complex> inner = test.Hermitian(n), triangle = test.Triangle(n);
        Stored<T> a = test.Store(scaled ? (triangle * inner).ConjugateTransposeAndMultiply(triangle) : inner, lowerOnly: true);
        Stored<T> l = test.Store(triangle, lowerOnly: true), plain = test.Store(inner);
        double exact = Eigen.Smallest<T>(n, plain.Data, plain.Leading, test.Workspace);
        double estimate = Lanczos.Smallest<T>(n, a.Data, a.Leading, scaled ? l.Data : [], l.Leading, Tolerance, test.Workspace);
        Assert.InRange(estimate, exact - (Tolerance * Math.Max(1, Math.Abs(exact))), exact + 1e-12);
    }
}

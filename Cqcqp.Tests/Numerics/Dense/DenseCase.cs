using System.Numerics;
using Cqcqp.Numerics.Dense;
using FsCheck;
using FsCheck.Fluent;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Tests.Numerics.Dense;

/// <summary>
/// One random case of a kernel property. The oracle is always Math.NET's complex arithmetic, for real cases too.
/// </summary>
internal sealed class DenseCase<T>(int seed)
    where T : unmanaged
{
    public Random Random { get; } = new(seed);

    public DenseWorkspace Workspace { get; } = new() { External = null };

    /// <summary>Mostly small sizes, where every ragged edge of every register width occurs, and some up to the limit.</summary>
    public int Size(int limit) =>
        Random.Next(1, 1 + (Random.Next(3) == 0 ? limit : Math.Min(limit, Random.Next(2) == 0 ? 9 : 35)));

    public TChoice OneOf<TChoice>(params TChoice[] choices) => choices[Random.Next(choices.Length)];

    public Op AnyOp() => OneOf(Op.None, Op.Transpose, Op.Adjoint);

    public Complex Number() => new((2 * Random.NextDouble()) - 1, Scalar.IsComplex<T>() ? (2 * Random.NextDouble()) - 1 : 0);

    public Matrix<Complex> General(int rows, int columns) => Matrix<Complex>.Build.Dense(rows, columns, (_, _) => Number());

    public Matrix<Complex> Hermitian(int n) => Oracle.HermitianPart(General(n, n));

    /// <summary>A well-conditioned lower triangle with a positive diagonal.</summary>
    public Matrix<Complex> Triangle(int n) =>
        Matrix<Complex>.Build.Dense(n, n, (i, j) => i < j ? 0 : i == j ? 1 + Random.NextDouble() : Number() / Math.Sqrt(n));

    public Stored<T> Store(Matrix<Complex> matrix, bool lowerOnly = false) =>
        new(matrix, matrix.RowCount + Random.Next(4), lowerOnly);

    public Stored<T> Blank(int rows, int columns) =>
        Store(Matrix<Complex>.Build.Dense(rows, columns, new Complex(double.NaN, 0)));
}

/// <summary>A matrix in the kernels' layout. All that a kernel may neither use nor change is NaN.</summary>
internal sealed class Stored<T>
    where T : unmanaged
{
    private const int Guard = 9;

    private readonly T[] _memory;
    private readonly int _rows;
    private readonly int _columns;

    public Stored(Matrix<Complex> matrix, int leading, bool lowerOnly)
    {
        (_rows, _columns, Leading) = (matrix.RowCount, matrix.ColumnCount, leading);
        _memory = new T[(2 * Guard) + (leading * _columns)];
        Array.Fill(_memory, Scalar.From<T>(double.NaN, double.NaN));
        for (int j = 0; j < _columns; j++)
        {
            for (int i = lowerOnly ? j : 0; i < _rows; i++)
            {
                Data[i + (j * leading)] = Scalar.From<T>(matrix[i, j].Real, matrix[i, j].Imaginary);
            }
        }
    }

    public int Leading { get; }

    public Span<T> Data => _memory.AsSpan(Guard, (Leading * (_columns - 1)) + _rows);

    /// <summary>The matrix, after checking that nothing around it was written.</summary>
    public Matrix<Complex> Read(bool lowerOnly = false)
    {
        var matrix = Matrix<Complex>.Build.Dense(_rows, _columns);
        for (int index = 0; index < _memory.Length; index++)
        {
            (int j, int i) = Math.DivRem(index - Guard, Leading);
            if (index >= Guard && j < _columns && i < _rows && (!lowerOnly || i >= j))
            {
                matrix[i, j] = new Complex(Scalar.Real(_memory[index]), Scalar.Imaginary(_memory[index]));
            }
            else if (!double.IsNaN(Scalar.Real(_memory[index])))
            {
                Assert.Fail($"Entry ({i}, {j}) is outside the output but was written.");
            }
        }

        return matrix;
    }
}

internal static class Oracle
{
    /// <summary>Checks a property on seeded cases, real and complex.</summary>
    public static void ForAll(int count, Action<DenseCase<double>> real, Action<DenseCase<Complex>> complex)
    {
        Config config = Config.QuickThrowOnFailure.WithQuietOnSuccess(true).WithMaxTest(count).WithReplay(20_161, 7);
        Arbitrary<int> seeds = Gen.Choose(0, int.MaxValue - 1).ToArbitrary();
        Prop.ForAll(seeds, seed => real(new DenseCase<double>(seed))).Check(config);
        Prop.ForAll(seeds, seed => complex(new DenseCase<Complex>(seed))).Check(config);
    }

    public static Matrix<Complex> Apply(Op op, Matrix<Complex> matrix) =>
        op == Op.None ? matrix : op == Op.Transpose ? matrix.Transpose() : matrix.ConjugateTranspose();

    public static Matrix<Complex> HermitianPart(Matrix<Complex> matrix) => (matrix + matrix.ConjugateTranspose()) * 0.5;

    public static void AssertClose(Matrix<Complex> expected, Matrix<Complex> actual, double tolerance = 1e-12)
    {
        double error = (expected - actual).Enumerate().Aggregate(0.0, (largest, x) => Math.Max(largest, x.Magnitude));
        Assert.True(error <= tolerance, $"The {actual.RowCount} by {actual.ColumnCount} result is off by {error}.");
    }
}

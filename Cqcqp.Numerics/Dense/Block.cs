using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// A pinned column-major matrix, real or complex, seen as doubles. The span-based entry points check their arguments and make
/// these; all behind them is unchecked and written once for both number types.
/// </summary>
internal readonly unsafe struct Block(double* data, int stride, int parts)
{
    public readonly double* Data = data;

    /// <summary>Doubles from one column to the next.</summary>
    public readonly int Stride = stride;

    /// <summary>Doubles in an entry: 1 or 2.</summary>
    public readonly int Parts = parts;

    public double* this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Data + (row * Parts) + ((nint)column * Stride);
    }

    /// <summary>Views a pinned span of the given length as a matrix, after checking that the matrix fits in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block Of<T>(T* data, int length, int rows, int columns, int leading)
        where T : unmanaged
    {
        if (typeof(T) != typeof(double) && typeof(T) != typeof(Complex))
        {
            throw new NotSupportedException("The dense kernels take double or Complex.");
        }

        long needed = ((long)(columns - 1) * leading) + rows;
        if ((rows | columns) < 0 || (rows > 0 && columns > 0 && (needed > length || (leading < rows && columns > 1))))
        {
            ThrowMisfit(length, rows, columns, leading);
        }

        int parts = sizeof(T) / sizeof(double);
        return new Block((double*)data, leading * parts, parts);
    }

    /// <summary>The part from this row and column on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block From(int row, int column) => new(this[row, column], Stride, Parts);

    /// <summary>The sign that the kernels take for this matrix as a factor read with op.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Sign(Op op) => op == Op.Adjoint ? 1 - Parts : Parts - 1;

    [DoesNotReturn]
    private static void ThrowMisfit(int length, int rows, int columns, int leading) =>
        throw new ArgumentException(
            $"A {rows} by {columns} matrix with leading dimension {leading} does not fit {length} entries.");
}

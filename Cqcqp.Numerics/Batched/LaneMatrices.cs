using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Batched;

/// <summary>
/// Kernels on batches of small matrices of one order, a matrix in each lane. A full matrix is stored by rows; a packed one is the
/// lower triangle of a Hermitian matrix, by rows. Lengths are checked once on entry, since the loops are too short to pay for it.
/// </summary>
internal static class LaneMatrices<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Fills a full Hermitian matrix from a packed one, scaled on and off the diagonal.</summary>
    public static void Expand(int order, ReadOnlySpan<T> packed, double diagonalScale, double offDiagonalScale, Span<T> full)
    {
        ref T source = ref Packed(packed, order);
        ref T target = ref Full(full, order);
        var scale = new Vector<double>(offDiagonalScale);
        for (int i = 0, place = 0; i < order; i++)
        {
            for (int j = 0; j < i; j++)
            {
                T entry = Unsafe.Add(ref source, place++) * scale;
                Unsafe.Add(ref target, (i * order) + j) = entry;
                Unsafe.Add(ref target, (j * order) + i) = T.Conjugate(entry);
            }

            Unsafe.Add(ref target, (i * order) + i) = T.From(Unsafe.Add(ref source, place++).Real * diagonalScale, default);
        }
    }

    /// <summary>result = A B* + addend, where an empty addend is zero. The result may not overlap an input.</summary>
    public static void Multiply(int order, ReadOnlySpan<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> addend, Span<T> result)
    {
        ref T left = ref Full(a, order);
        ref T right = ref Full(b, order);
        ref T target = ref Full(result, order);
        bool adds = !addend.IsEmpty;
        ref T start = ref Full(adds ? addend : a, order);
        for (int i = 0; i < order; i++)
        {
            ref T row = ref Unsafe.Add(ref left, i * order);

            // Two columns at a time hide the latency of the multiply-adds; an odd last column is computed twice.
            for (int j = 0; j < order; j += 2)
            {
                int next = Math.Min(j + 1, order - 1);
                ref T first = ref Unsafe.Add(ref right, j * order);
                ref T second = ref Unsafe.Add(ref right, next * order);
                T firstSum = default;
                T secondSum = default;
                for (nint p = 0; p < order; p++)
                {
                    T entry = Unsafe.Add(ref row, p);
                    firstSum = T.AddProduct(firstSum, entry, Unsafe.Add(ref first, p));
                    secondSum = T.AddProduct(secondSum, entry, Unsafe.Add(ref second, p));
                }

                if (adds)
                {
                    firstSum += Unsafe.Add(ref start, (i * order) + j);
                    secondSum += Unsafe.Add(ref start, (i * order) + next);
                }

                Unsafe.Add(ref target, (i * order) + j) = firstSum;
                Unsafe.Add(ref target, (i * order) + next) = secondSum;
            }
        }
    }

    /// <summary>Packs A B* + B A*, with the diagonal halved.</summary>
    public static void SymmetricProduct(int order, ReadOnlySpan<T> a, ReadOnlySpan<T> b, Span<T> packed)
    {
        ref T left = ref Full(a, order);
        ref T right = ref Full(b, order);
        ref T target = ref Packed(packed, order);
        for (int i = 0, place = 0; i < order; i++)
        {
            ref T leftRow = ref Unsafe.Add(ref left, i * order);
            ref T rightRow = ref Unsafe.Add(ref right, i * order);
            for (int j = 0; j < i; j++)
            {
                ref T leftOther = ref Unsafe.Add(ref left, j * order);
                ref T rightOther = ref Unsafe.Add(ref right, j * order);
                T firstSum = default;
                T secondSum = default;
                for (nint p = 0; p < order; p++)
                {
                    firstSum = T.AddProduct(firstSum, Unsafe.Add(ref leftRow, p), Unsafe.Add(ref rightOther, p));
                    secondSum = T.AddProduct(secondSum, Unsafe.Add(ref rightRow, p), Unsafe.Add(ref leftOther, p));
                }

                Unsafe.Add(ref target, place++) = firstSum + secondSum;
            }

            Unsafe.Add(ref target, place++) = Dot(ref leftRow, ref rightRow, 0, order);
        }
    }

    /// <summary>
    /// The packed Cholesky factor of packed A + step·D, with the reciprocals on its diagonal. False, as soon as that is known,
    /// unless the matrices in all lanes are positive definite.
    /// </summary>
    public static bool Factor(int order, ReadOnlySpan<T> a, double step, ReadOnlySpan<T> d, Span<T> factor)
    {
        ref T matrix = ref Packed(a, order);
        ref T direction = ref Packed(d, order);
        ref T target = ref Packed(factor, order);
        var length = new Vector<double>(step);
        var minusOne = new Vector<double>(-1);

        // By columns, so that the entries of a column, which do not depend on each other, overlap in the pipeline.
        for (int j = 0, pivotRow = 0; j < order; pivotRow += ++j)
        {
            ref T pivots = ref Unsafe.Add(ref target, pivotRow);
            Vector<double> pivot =
                Unsafe.Add(ref matrix, pivotRow + j).Real + (Unsafe.Add(ref direction, pivotRow + j).Real * length)
                - Dot(ref pivots, ref pivots, 0, j).Real;
            if (!Vector.GreaterThanAll(pivot, Vector<double>.Zero))
            {
                return false;
            }

            Vector<double> reciprocal = Vector<double>.One / Vector.SquareRoot(pivot);
            Unsafe.Add(ref pivots, j) = T.From(reciprocal, default);
            for (int i = j + 1, row = pivotRow + i; i < order; row += ++i)
            {
                T entry = Unsafe.Add(ref matrix, row + j) + (Unsafe.Add(ref direction, row + j) * length);
                T known = Dot(ref Unsafe.Add(ref target, row), ref pivots, 0, j);
                Unsafe.Add(ref target, row + j) = (entry + (known * minusOne)) * reciprocal;
            }
        }

        return true;
    }

    /// <summary>
    /// The full inverse of the matrix with the given result of <see cref="Factor"/>. The scratch is a full matrix.
    /// </summary>
    public static void Invert(int order, ReadOnlySpan<T> factor, Span<T> scratch, Span<T> inverse)
    {
        ref T lower = ref Packed(factor, order);
        ref T upper = ref Full(scratch, order);
        ref T target = ref Full(inverse, order);

        // U = L⁻* first, and then the inverse is U U*.
        for (int i = 0, row = 0; i < order; row += ++i)
        {
            Vector<double> reciprocal = Unsafe.Add(ref lower, row + i).Real;
            for (int j = 0; j < i; j++)
            {
                ref T upperRow = ref Unsafe.Add(ref upper, j * order);
                Unsafe.Add(ref upperRow, i) = Dot(ref upperRow, ref Unsafe.Add(ref lower, row), j, i) * -reciprocal;
            }

            Unsafe.Add(ref upper, (i * order) + i) = T.From(reciprocal, default);
        }

        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                T entry = Dot(ref Unsafe.Add(ref upper, i * order), ref Unsafe.Add(ref upper, j * order), i, order);
                entry = i == j ? T.From(entry.Real, default) : entry;
                Unsafe.Add(ref target, (j * order) + i) = T.Conjugate(entry);
                Unsafe.Add(ref target, (i * order) + j) = entry;
            }
        }
    }

    /// <summary>
    /// Two columns of the symmetric Kronecker product of Hermitian A and B: A E B + B E A with its diagonal halved, for the
    /// Hermitian unit matrices E of the real and of the imaginary part of entry (row, column). They are written one after the
    /// other, packed, from the start of that row on.
    /// </summary>
    public static void KroneckerColumns(int order, ReadOnlySpan<T> a, ReadOnlySpan<T> b, int row, int column, Span<T> columns)
    {
        int count = order * (order + 1) / 2;
        ref T aRow = ref Full(a[(row * order)..], order, 1);
        ref T bRow = ref Full(b[(row * order)..], order, 1);
        ref T aColumn = ref Full(a[(column * order)..], order, 1);
        ref T bColumn = ref Full(b[(column * order)..], order, 1);
        ref T real = ref Packed(columns, order);
        ref T imaginary = ref Packed(columns[count..], order);
        var half = new Vector<double>(0.5);
        Vector<double> weight = row == column ? half : Vector<double>.One;
        for (int i = row, place = row * (row + 1) / 2; i < order; i++)
        {
            T aRowEntry = Unsafe.Add(ref aRow, i) * weight;
            T bRowEntry = Unsafe.Add(ref bRow, i) * weight;
            T aColumnEntry = Unsafe.Add(ref aColumn, i) * weight;
            T bColumnEntry = Unsafe.Add(ref bColumn, i) * weight;
            for (int j = 0; j <= i; j++, place++)
            {
                T u = T.AddProduct(
                    T.AddProduct(default, Unsafe.Add(ref bColumn, j), aRowEntry), Unsafe.Add(ref aColumn, j), bRowEntry);
                T v = T.AddProduct(
                    T.AddProduct(default, Unsafe.Add(ref bRow, j), aColumnEntry), Unsafe.Add(ref aRow, j), bColumnEntry);
                if (j == i)
                {
                    u *= half;
                    v *= half;
                }

                Unsafe.Add(ref real, place) = u + v;
                if (T.IsComplex)
                {
                    Unsafe.Add(ref imaginary, place) = T.From(v.Imaginary - u.Imaginary, u.Real - v.Real);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(ref T x, ref T y, int start, int end)
    {
        T sum = default;
        for (nint p = start; p < end; p++)
        {
            sum = T.AddProduct(sum, Unsafe.Add(ref x, p), Unsafe.Add(ref y, p));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Full(ReadOnlySpan<T> matrix, int order) => ref Full(matrix, order, order);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Full(ReadOnlySpan<T> matrix, int order, int rows) =>
        ref MemoryMarshal.GetReference(matrix[..(order * rows)]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Packed(ReadOnlySpan<T> matrix, int order) =>
        ref MemoryMarshal.GetReference(matrix[..(order * (order + 1) / 2)]);
}

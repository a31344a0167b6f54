using System.Numerics;
using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Factors the pivot columns of one front after another, and counts the pivots' signs. The padded work columns end as L D,
/// which the update needs, and L goes to its packed place in the factor.
/// </summary>
internal unsafe ref struct Panel
{
    public double* Work;
    public double* Factor;
    public int Size;

    /// <summary>The inverse of D, for this front: its diagonal, and the entry below that in 2 by 2 blocks.</summary>
    public double* Inverse;
    public double* Coupling;

    /// <summary>The unknown that each pivot eliminates.</summary>
    public int* Unknowns;
    public bool Pivoting;
    public ReadOnlySpan<sbyte> Signs;

    /// <summary>Empty, or for each unknown the unit of the threshold and the replacement.</summary>
    public ReadOnlySpan<double> Sizes;
    public double Threshold;
    public double Replacement;
    public int Positive;
    public int Negative;
    public int Regularised;

    private const int OuterBlock = 64;

    // Bunch and Kaufman's 0.64 minimises the worst growth; a smaller ratio swaps less and is as good in practice.
    private const double PivotRatio = 0.25;
    private nint _stride;

    private static int Width => Vector<double>.Count;

    public void Eliminate(int pivots, DenseWorkspace workspace, CancellationToken token)
    {
        _stride = FrontKernels.PaddedRows(Size);

        // A pivot can be chosen only among columns that are up to date, so pivoting works on wider blocks.
        int block = Pivoting ? 32 : FrontKernels.Group;
        for (int start = 0; start < pivots; start += block)
        {
            int end = Math.Min(start + block, pivots);
            int outer = start & -OuterBlock;
            if (start > outer)
            {
                Update(start, end, outer, workspace);
            }
            else if (start > 0)
            {
                token.ThrowIfCancellationRequested();
                Update(start, Math.Min(start + OuterBlock, pivots), 0, workspace);
            }

            if (!Pivoting)
            {
                EliminateGroup(start, end);
                continue;
            }

            for (int j = start; j < end; j++)
            {
                if (ChoosePair(j, end))
                {
                    EliminatePair(j++, end);
                }
                else
                {
                    EliminateColumn(j, end);
                }
            }
        }
    }

    private readonly ref double At(int row, int column) => ref Work[row + (column * _stride)];

    // Applies the pivots [from, start) to the columns [start, end).
    private readonly void Update(int start, int end, int from, DenseWorkspace workspace)
    {
        int first = start & -FrontKernels.Alignment;
        double* left = Work + first + (from * _stride);
        double* right = Factor + start + ((nint)from * Size);
        double* target = Work + first + (start * _stride);
        FrontKernels.Best.SubtractProduct(
            Size - first, end - start, start - from, left, (int)_stride, right, Size, target, (int)_stride, keep: true,
            workspace);
    }

    // Regularises and counts a pivot, and returns its inverse.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Invert(int j, double pivot)
    {
        double sign = Signs.IsEmpty ? double.CopySign(1, pivot) : Signs[Unknowns[j]];
        double unit = Sizes.IsEmpty ? 1 : Sizes[Unknowns[j]];
        if (sign * pivot <= Threshold * unit)
        {
            pivot = sign * Replacement * unit;
            Regularised++;
        }

        // A pivot that is not finite counts as neither.
        int finite = Math.Abs(pivot) < double.PositiveInfinity ? 1 : 0;
        Positive += finite & (pivot > 0 ? 1 : 0);
        Negative += finite & (pivot < 0 ? 1 : 0);
        Coupling[j] = 0;
        return Inverse[j] = 1 / pivot;
    }

    // Factors the diagonal block in registers, and then the rows below in one pass. Columns from the end on are padding.
    private void EliminateGroup(int j, int end)
    {
        double* column0 = Work + j + (j * _stride);
        double* column1 = column0 + _stride;
        double* column2 = column1 + _stride;
        double* column3 = column2 + _stride;
        GroupPivots group;
        group.Inverse0 = Invert(j, column0[0]);
        group.L10 = column0[1] * group.Inverse0;
        group.L20 = column0[2] * group.Inverse0;
        group.L30 = column0[3] * group.Inverse0;
        group.Inverse1 = j + 1 < end ? Invert(j + 1, column1[1] - (group.L10 * column0[1])) : 0;
        double w21 = column1[2] - (group.L10 * column0[2]);
        double w31 = column1[3] - (group.L10 * column0[3]);
        group.L21 = w21 * group.Inverse1;
        group.L31 = w31 * group.Inverse1;
        group.Inverse2 = j + 2 < end ? Invert(j + 2, column2[2] - (group.L20 * column0[2]) - (group.L21 * w21)) : 0;
        double w32 = column2[3] - (group.L20 * column0[3]) - (group.L21 * w31);
        group.L32 = w32 * group.Inverse2;
        double last = column3[3] - (group.L30 * column0[3]) - (group.L31 * w31) - (group.L32 * w32);
        group.Inverse3 = j + 3 < end ? Invert(j + 3, last) : 0;
        nint size = Size;
        nint first = j & -FrontKernels.Alignment;
        double* factor = Factor + (j * size);
        FrontKernels.Best.SolveGroup(size - first, Work + first + (j * _stride), _stride, factor + first, size, group);

        // The vectors round differently. Beside a small pivot, L must hold exactly the multipliers that were applied; the rows
        // below a short group's pivots keep the values that go with L D.
        factor += j;
        if (j + 2 < end)
        {
            (factor[2], factor[size + 2]) = (group.L20, group.L21);
        }

        if (j + 3 < end)
        {
            (factor[3], factor[size + 3], factor[(2 * size) + 3]) = (group.L30, group.L31, group.L32);
        }
    }

    private void EliminateColumn(int j, int end)
    {
        double* column = Work + (j * _stride);
        double inverse = Invert(j, column[j]);
        nint size = Size;
        double* factor = Factor + (j * size);
        for (nint i = j & -Width; i < size; i += Width)
        {
            (Vector.Load(column + i) * inverse).Store(factor + i);
        }

        double* target = column;
        for (int c = j + 1; c < end; c++)
        {
            target += _stride;
            var multiplier = new Vector<double>(-column[c] * inverse);
            for (nint i = c & -Width; i < size; i += Width)
            {
                Vector.MultiplyAddEstimate(Vector.Load(column + i), multiplier, Vector.Load(target + i)).Store(target + i);
            }
        }
    }

    private void EliminatePair(int j, int end)
    {
        double* first = Work + (j * _stride);
        double* second = first + _stride;
        double determinant = (first[j] * second[j + 1]) - (first[j + 1] * first[j + 1]);
        if (determinant is < 0 and > double.NegativeInfinity)
        {
            // The choice of the pair makes its determinant negative: one eigenvalue of each sign.
            Positive++;
            Negative++;
        }

        double reciprocal = 1 / determinant;
        double inverseFirst = Inverse[j] = second[j + 1] * reciprocal;
        double inverseSecond = Inverse[j + 1] = first[j] * reciprocal;
        double coupling = Coupling[j] = -first[j + 1] * reciprocal;
        Coupling[j + 1] = 0;
        nint size = Size;
        double* factor = Factor + (j * size);
        for (nint i = j & -Width; i < size; i += Width)
        {
            ((Vector.Load(first + i) * inverseFirst) + (Vector.Load(second + i) * coupling)).Store(factor + i);
        }

        for (nint i = (j + 1) & -Width; i < size; i += Width)
        {
            ((Vector.Load(first + i) * coupling) + (Vector.Load(second + i) * inverseSecond)).Store(factor + size + i);
        }

        factor[j + 1] = 0;
        double* target = second;
        for (int c = j + 2; c < end; c++)
        {
            target += _stride;
            var byFirst = new Vector<double>(-factor[c]);
            var bySecond = new Vector<double>(-factor[size + c]);
            for (nint i = c & -Width; i < size; i += Width)
            {
                Vector<double> sum = Vector.MultiplyAddEstimate(Vector.Load(first + i), byFirst, Vector.Load(target + i));
                Vector.MultiplyAddEstimate(Vector.Load(second + i), bySecond, sum).Store(target + i);
            }
        }
    }

    // Bunch and Kaufman's rule among the columns [j, end). Moves the pivot to j, and says whether it is a pair.
    private readonly bool ChoosePair(int j, int end)
    {
        int partner = j;
        double largest = 0;
        for (int i = j + 1; i < end; i++)
        {
            double size = Math.Abs(At(i, j));
            if (size > largest)
            {
                largest = size;
                partner = i;
            }
        }

        double diagonal = Math.Abs(At(j, j));
        if (diagonal >= PivotRatio * largest || largest <= Threshold)
        {
            return false;
        }

        double rival = largest;
        for (int i = j + 1; i < end; i++)
        {
            rival = i == partner ? rival : double.MaxNative(rival, Math.Abs(i < partner ? At(partner, i) : At(i, partner)));
        }

        if (diagonal * rival >= PivotRatio * largest * largest)
        {
            return false;
        }

        bool pair = Math.Abs(At(partner, partner)) < PivotRatio * rival;
        Swap(j, pair ? j + 1 : j, partner);
        return pair;
    }

    // Exchanges unknowns a <= b, of which neither comes before the next pivot j.
    private readonly void Swap(int j, int a, int b)
    {
        if (a == b)
        {
            return;
        }

        (Unknowns[a], Unknowns[b]) = (Unknowns[b], Unknowns[a]);
        double* column = Factor;
        for (int p = 0; p < j; p++, column += Size)
        {
            Exchange(ref column[a], ref column[b]);
        }

        if (a > j)
        {
            Exchange(ref At(a, j), ref At(b, j));
        }

        Exchange(ref At(a, a), ref At(b, b));
        for (int i = a + 1; i < b; i++)
        {
            Exchange(ref At(i, a), ref At(b, i));
        }

        for (int i = b + 1; i < Size; i++)
        {
            Exchange(ref At(i, a), ref At(i, b));
        }
    }

    private static void Exchange(ref double a, ref double b) => (a, b) = (b, a);
}

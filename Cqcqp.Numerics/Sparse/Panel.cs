using System.Numerics;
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
    public double Threshold;
    public double Replacement;
    public int Positive;
    public int Negative;
    public int Regularised;

    private const int OuterBlock = 64;

    // Bunch and Kaufman's 0.64 minimises the worst growth; a smaller ratio swaps less and is as good in practice.
    private const double PivotRatio = 0.25;
    private nint stride;

    private static int Width => Vector<double>.Count;

    public void Eliminate(int pivots, DenseWorkspace workspace, CancellationToken token)
    {
        stride = FrontKernels.Padded(Size);

        // A pivot can be chosen only among columns that are up to date, so pivoting works on wider blocks.
        int block = Pivoting ? 32 : 8;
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

            for (int j = start; j < end; j++)
            {
                if (Pivoting && ChoosePair(j, end))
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

    private readonly ref double At(int row, int column) => ref Work[row + (column * stride)];

    // Applies the pivots [from, start) to the columns [start, end).
    private readonly void Update(int start, int end, int from, DenseWorkspace workspace)
    {
        double* rows = Work + start;
        double* factor = Factor + start + ((nint)from * Size);
        int ld = (int)stride;
        FrontKernels.SubtractProduct(
            Size - start, end - start, start - from, rows + (from * stride), ld, factor, Size, rows + (start * stride), ld,
            true, workspace);
    }

    private void EliminateColumn(int j, int end)
    {
        double* column = Work + (j * stride);
        double pivot = column[j];
        int sign = Signs.IsEmpty ? (pivot < 0 ? -1 : 1) : Signs[Unknowns[j]];
        if (sign * pivot <= Threshold)
        {
            pivot = sign * Replacement;
            Regularised++;
        }

        // A pivot that is not finite counts as neither.
        Positive += pivot is > 0 and < double.PositiveInfinity ? 1 : 0;
        Negative += pivot is < 0 and > double.NegativeInfinity ? 1 : 0;
        double inverse = 1 / pivot;
        Inverse[j] = inverse;
        Coupling[j] = 0;
        nint size = Size;
        double* factor = Factor + (j * size);
        for (nint i = j & -Width; i < size; i += Width)
        {
            (Vector.Load(column + i) * inverse).Store(factor + i);
        }

        double* target = column;
        for (int c = j + 1; c < end; c++)
        {
            target += stride;
            var multiplier = new Vector<double>(-column[c] * inverse);
            for (nint i = c & -Width; i < size; i += Width)
            {
                Vector.MultiplyAddEstimate(Vector.Load(column + i), multiplier, Vector.Load(target + i)).Store(target + i);
            }
        }
    }

    private void EliminatePair(int j, int end)
    {
        double* first = Work + (j * stride);
        double* second = first + stride;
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
            target += stride;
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

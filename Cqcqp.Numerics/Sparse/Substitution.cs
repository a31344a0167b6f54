using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// One front's share of a solve, four columns at a time. The right-hand side stays in the caller's order, and a front gathers
/// what it needs. Whatever is read past the front's rows or pivots is finite, and is either multiplied by zero or never used.
/// </summary>
internal unsafe ref struct Substitution
{
    public double* Factor;
    public double* Inverse;
    public double* Coupling;
    public int* Unknowns;
    public int* Rows;
    public double* Local;

    private const int Group = FrontKernels.Group;

    private static int Width => Vector<double>.Count;

    /// <summary>Applies the front's part of D⁻¹ L⁻¹.</summary>
    public readonly void Forward(in Front front, double* x)
    {
        nint size = front.Size;
        nint pivots = front.Pivots;
        int* unknowns = Unknowns + front.First;
        int* rows = Rows + front.RowStart - pivots;
        double* local = Local;
        for (nint j = 0; j < pivots; j++)
        {
            local[j] = x[unknowns[j]];
        }

        for (nint i = pivots; i < size; i += Width)
        {
            Vector<double>.Zero.Store(local + i);
        }

        double* column = Factor + front.FactorOffset;
        for (nint j = 0; j < pivots; j += Group, column += Group * size)
        {
            ForwardGroup(column + j, size, local + j, size - j, pivots - j);
        }

        double* inverse = Inverse + front.First;
        double* coupling = Coupling + front.First;
        double carried = 0;
        for (nint j = 0; j < pivots - 1; j++)
        {
            x[unknowns[j]] = carried + (inverse[j] * local[j]) + (coupling[j] * local[j + 1]);
            carried = coupling[j] * local[j];
        }

        x[unknowns[pivots - 1]] = carried + (inverse[pivots - 1] * local[pivots - 1]);
        for (nint i = pivots; i < size; i++)
        {
            x[rows[i]] += local[i];
        }
    }

    /// <summary>Applies the front's part of L⁻ᵀ.</summary>
    public readonly void Backward(in Front front, double* x)
    {
        nint size = front.Size;
        nint pivots = front.Pivots;
        int* unknowns = Unknowns + front.First;
        int* rows = Rows + front.RowStart - pivots;
        double* local = Local;
        Vector512<double>.Zero.Store(local + size);
        for (nint i = pivots; i < size; i++)
        {
            local[i] = x[rows[i]];
        }

        for (nint j = 0; j < pivots; j++)
        {
            local[j] = x[unknowns[j]];
        }

        double* factor = Factor + front.FactorOffset;
        for (nint j = (pivots - 1) & -Group; j >= 0; j -= Group)
        {
            BackwardGroup(factor + j + (j * size), size, local + j, size - j, pivots - j);
        }

        for (nint j = 0; j < pivots; j++)
        {
            x[unknowns[j]] = local[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ForwardGroup(double* column0, nint ld, double* local, nint rows, nint pivots)
    {
        double* column1 = column0 + ld;
        double* column2 = column1 + ld;
        double* column3 = column2 + ld;
        double x0 = local[0];
        double x1 = local[1] -= column0[1] * x0;
        x1 = pivots > 1 ? x1 : 0;
        double x2 = local[2] = local[2] - (column0[2] * x0) - (column1[2] * x1);
        x2 = pivots > 2 ? x2 : 0;
        double x3 = local[3] = local[3] - (column0[3] * x0) - (column1[3] * x1) - (column2[3] * x2);
        x3 = pivots > 3 ? x3 : 0;
        Vector<double> by0 = new(x0), by1 = new(x1), by2 = new(x2), by3 = new(x3);
        for (nint i = Group; i < rows; i += Width)
        {
            Vector<double> early = Vector.MultiplyAddEstimate(Vector.Load(column1 + i), by1, Vector.Load(column0 + i) * by0);
            Vector<double> late = Vector.MultiplyAddEstimate(Vector.Load(column3 + i), by3, Vector.Load(column2 + i) * by2);
            (Vector.Load(local + i) - early - late).Store(local + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void BackwardGroup(double* column0, nint ld, double* local, nint rows, nint pivots)
    {
        double* column1 = column0 + ld;
        double* column2 = column1 + ld;
        double* column3 = column2 + ld;
        Vector<double> sum0 = default, sum1 = default, sum2 = default, sum3 = default;

        // The nearest rows were solved last, so they are used last.
        for (nint i = Group + ((rows - Group - 1) & -Width); i >= Group; i -= Width)
        {
            Vector<double> values = Vector.Load(local + i);
            sum0 = Vector.MultiplyAddEstimate(Vector.Load(column0 + i), values, sum0);
            sum1 = Vector.MultiplyAddEstimate(Vector.Load(column1 + i), values, sum1);
            sum2 = Vector.MultiplyAddEstimate(Vector.Load(column2 + i), values, sum2);
            sum3 = Vector.MultiplyAddEstimate(Vector.Load(column3 + i), values, sum3);
        }

        double x3 = pivots > 3 ? local[3] - Vector.Sum(sum3) : local[3];
        double x2 = pivots > 2 ? local[2] - Vector.Sum(sum2) - (column2[3] * x3) : local[2];
        double x1 = pivots > 1 ? local[1] - Vector.Sum(sum1) - (column1[3] * x3) - (column1[2] * x2) : local[1];
        double x0 = local[0] - Vector.Sum(sum0) - (column0[3] * x3) - (column0[2] * x2) - (column0[1] * x1);
        Vector256.Create(x0, x1, x2, x3).Store(local);
    }
}

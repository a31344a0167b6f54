using System.Numerics;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// One front's share of a solve. The right-hand side stays in the caller's order; a front gathers what it needs.
/// </summary>
internal unsafe ref struct Substitution
{
    public double* Factor;
    public double* Inverse;
    public double* Coupling;
    public int* Unknowns;
    public int* Rows;
    public double* Local;

    private const int Block = 8;

    private static int Width => Vector<double>.Count;

    /// <summary>Applies the front's part of D⁻¹ L⁻¹.</summary>
    public readonly void Forward(in Front front, double* x)
    {
        nint size = front.Size;
        int pivots = front.Pivots;
        int* unknowns = Unknowns + front.First;
        double* factor = Factor + front.FactorOffset;
        double* local = Local;
        for (int j = 0; j < pivots; j++)
        {
            local[j] = x[unknowns[j]];
        }

        for (nint i = pivots; i < size; i += Width)
        {
            Vector<double>.Zero.Store(local + i);
        }

        for (int start = 0; start < pivots; start += Block)
        {
            int end = Math.Min(start + Block, pivots);
            double* block = factor + (start * size);
            for (int i = start + 1; i < end; i++)
            {
                double sum = local[i];
                double* entry = block + i;
                for (int j = start; j < i; j++, entry += size)
                {
                    sum -= *entry * local[j];
                }

                local[i] = sum;
            }

            SubtractColumns(block + end, size, end - start, local + start, local + end, size - end);
        }

        double* inverse = Inverse + front.First;
        double* coupling = Coupling + front.First;
        double carried = 0;
        for (int j = 0; j < pivots - 1; j++)
        {
            x[unknowns[j]] = carried + (inverse[j] * local[j]) + (coupling[j] * local[j + 1]);
            carried = coupling[j] * local[j];
        }

        x[unknowns[pivots - 1]] = carried + (inverse[pivots - 1] * local[pivots - 1]);
        int* rows = Rows + front.RowStart - pivots;
        for (nint i = pivots; i < size; i++)
        {
            x[rows[i]] += local[i];
        }
    }

    /// <summary>Applies the front's part of L⁻ᵀ.</summary>
    public readonly void Backward(in Front front, double* x)
    {
        nint size = front.Size;
        int pivots = front.Pivots;
        int* unknowns = Unknowns + front.First;
        int* rows = Rows + front.RowStart - pivots;
        double* factor = Factor + front.FactorOffset;
        double* local = Local;
        for (nint i = pivots; i < size; i++)
        {
            local[i] = x[rows[i]];
        }

        // Zeros cancel whatever a vector picks up past the end of a column.
        Vector<double>.Zero.Store(local + size);
        for (int end = pivots; end > 0;)
        {
            int start = (end - 1) & -Block;
            double* block = factor + (start * size);
            DotColumns(block + end, size, end - start, local + end, size - end, local + start);
            for (int j = end - 1; j >= start; j--)
            {
                double* column = factor + (j * size);
                double value = x[unknowns[j]] - local[j];
                for (int i = end - 1; i > j; i--)
                {
                    value -= column[i] * local[i];
                }

                x[unknowns[j]] = local[j] = value;
            }

            end = start;
        }
    }

    private static void SubtractColumns(double* block, nint ld, int columns, double* multipliers, double* target, nint rows)
    {
        nint i = 0;
        for (; i + Width < rows; i += 2 * Width)
        {
            Vector<double> upper = default, lower = default;
            double* entry = block + i;
            for (int j = 0; j < columns; j++, entry += ld)
            {
                var multiplier = new Vector<double>(multipliers[j]);
                upper = Vector.MultiplyAddEstimate(Vector.Load(entry), multiplier, upper);
                lower = Vector.MultiplyAddEstimate(Vector.Load(entry + Width), multiplier, lower);
            }

            (Vector.Load(target + i) - upper).Store(target + i);
            (Vector.Load(target + i + Width) - lower).Store(target + i + Width);
        }

        if (i < rows)
        {
            Vector<double> sum = default;
            double* entry = block + i;
            for (int j = 0; j < columns; j++, entry += ld)
            {
                sum = Vector.MultiplyAddEstimate(Vector.Load(entry), new Vector<double>(multipliers[j]), sum);
            }

            (Vector.Load(target + i) - sum).Store(target + i);
        }
    }

    private static void DotColumns(double* block, nint ld, int columns, double* vector, nint rows, double* products)
    {
        int j = 0;
        for (; j + 4 <= columns; j += 4, block += 4 * ld)
        {
            Vector<double> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            for (nint i = 0; i < rows; i += Width)
            {
                Vector<double> values = Vector.Load(vector + i);
                sum0 = Vector.MultiplyAddEstimate(Vector.Load(block + i), values, sum0);
                sum1 = Vector.MultiplyAddEstimate(Vector.Load(block + i + ld), values, sum1);
                sum2 = Vector.MultiplyAddEstimate(Vector.Load(block + i + (2 * ld)), values, sum2);
                sum3 = Vector.MultiplyAddEstimate(Vector.Load(block + i + (3 * ld)), values, sum3);
            }

            products[j] = Vector.Sum(sum0);
            products[j + 1] = Vector.Sum(sum1);
            products[j + 2] = Vector.Sum(sum2);
            products[j + 3] = Vector.Sum(sum3);
        }

        for (; j < columns; j++, block += ld)
        {
            Vector<double> sum = default;
            for (nint i = 0; i < rows; i += Width)
            {
                sum = Vector.MultiplyAddEstimate(Vector.Load(block + i), Vector.Load(vector + i), sum);
            }

            products[j] = Vector.Sum(sum);
        }
    }
}

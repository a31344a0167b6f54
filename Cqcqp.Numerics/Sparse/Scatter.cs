using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Loops that read or write through index lists. They do not check the listed indices, which would take as long as the work:
/// callers pass only lists that they built for these very arrays.
/// </summary>
internal static class Scatter
{
    /// <summary>target[places[i]] += factor·weights[i]·source[slots[i]], for each place.</summary>
    public static void AddGathered(
        double factor, ReadOnlySpan<double> weights, ReadOnlySpan<int> slots, ReadOnlySpan<double> source,
        ReadOnlySpan<int> places, Span<double> target)
    {
        ref double weight = ref MemoryMarshal.GetReference(weights[..places.Length]);
        ref int slot = ref MemoryMarshal.GetReference(slots[..places.Length]);
        ref int place = ref MemoryMarshal.GetReference(places);
        ref double input = ref MemoryMarshal.GetReference(source);
        ref double output = ref MemoryMarshal.GetReference(target);
        for (nint i = 0; i < places.Length; i++)
        {
            ref double sum = ref Unsafe.Add(ref output, Unsafe.Add(ref place, i));
            sum = double.MultiplyAddEstimate(
                factor * Unsafe.Add(ref weight, i), Unsafe.Add(ref input, Unsafe.Add(ref slot, i)), sum);
        }
    }

    /// <summary>target[places[i]] += source[i], for each entry of the source.</summary>
    public static void Add(ReadOnlySpan<double> source, ReadOnlySpan<int> places, Span<double> target)
    {
        ref int place = ref MemoryMarshal.GetReference(places[..source.Length]);
        ref double output = ref MemoryMarshal.GetReference(target);
        for (int i = 0; i < source.Length; i++)
        {
            Unsafe.Add(ref output, Unsafe.Add(ref place, i)) += source[i];
        }
    }

    /// <summary>The length of a row of <see cref="AddGram"/>: whole vectors.</summary>
    public static int PaddedLength(int size) => (size + Vector<double>.Count - 1) & -Vector<double>.Count;

    /// <summary>
    /// Adds Σ weights[r]·a_r a_rᵀ to the places of its lower triangle, listed by columns. The rows a_r have the padded length,
    /// and so has the scratch.
    /// </summary>
    public static void AddGram(
        int size, ReadOnlySpan<double> rows, ReadOnlySpan<double> weights, Span<double> scratch, ReadOnlySpan<int> places,
        Span<double> target)
    {
        int stride = PaddedLength(size);
        ref double matrix = ref MemoryMarshal.GetReference(rows[..(stride * weights.Length)]);
        ref double column = ref MemoryMarshal.GetReference(scratch[..stride]);
        ref int place = ref MemoryMarshal.GetReference(places[..(size * (size + 1) / 2)]);
        ref double output = ref MemoryMarshal.GetReference(target);
        for (int t = 0; t < size; t++)
        {
            for (int u = t & -Vector<double>.Count; u < size; u += Vector<double>.Count)
            {
                Vector<double> sum = default;
                for (int r = 0; r < weights.Length; r++)
                {
                    ref double row = ref Unsafe.Add(ref matrix, r * stride);
                    var factor = new Vector<double>(weights[r] * Unsafe.Add(ref row, t));
                    sum = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, (nuint)u), sum);
                }

                sum.StoreUnsafe(ref column, (nuint)u);
            }

            for (nint u = t; u < size; u++)
            {
                Unsafe.Add(ref output, place) += Unsafe.Add(ref column, u);
                place = ref Unsafe.Add(ref place, 1);
            }
        }
    }

    /// <summary>result += A x, for A in compressed columns. The length of x is the number of columns.</summary>
    public static void AddProduct(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values, ReadOnlySpan<double> x,
        Span<double> result)
    {
        ref int row = ref MemoryMarshal.GetReference(rows);
        ref double value = ref MemoryMarshal.GetReference(values);
        ref double output = ref MemoryMarshal.GetReference(result);
        nint place = starts[0];
        for (int column = 0; column < x.Length; column++)
        {
            double factor = x[column];
            for (nint end = starts[column + 1]; place < end; place++)
            {
                ref double sum = ref Unsafe.Add(ref output, Unsafe.Add(ref row, place));
                sum = double.MultiplyAddEstimate(factor, Unsafe.Add(ref value, place), sum);
            }
        }
    }

    /// <summary>result = Aᵀ x as below, by a team.</summary>
    public static unsafe void MultiplyTransposed(
        int[] starts, int[] rows, double[] values, ReadOnlySpan<double> x, Span<double> result, Team team)
    {
        var (length, count) = (x.Length, result.Length);
        fixed (double* pinnedInput = x, pinnedOutput = result)
        {
            double* input = pinnedInput;
            double* output = pinnedOutput;

            // Each column costs as much as a few of its entries.
            int Boundary(int part)
            {
                var (low, high) = (0, count);
                for (long share = (starts[count] + (4L * count)) * part / team.Size; low < high;)
                {
                    int middle = (low + high) / 2;
                    (low, high) = starts[middle] + (4L * middle) < share ? (middle + 1, high) : (low, middle);
                }

                return low;
            }

            team.Run(part =>
            {
                var (first, end) = (Boundary(part), Boundary(part + 1));
                MultiplyTransposed(starts.AsSpan(first), rows, values, new(input, length), new(output + first, end - first));
            });
        }
    }

    /// <summary>result = Aᵀ x, for A in compressed columns. The length of the result is the number of columns.</summary>
    public static void MultiplyTransposed(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values, ReadOnlySpan<double> x,
        Span<double> result)
    {
        ref int row = ref MemoryMarshal.GetReference(rows);
        ref double value = ref MemoryMarshal.GetReference(values);
        ref double input = ref MemoryMarshal.GetReference(x);
        nint place = starts[0];
        for (int column = 0; column < result.Length; column++)
        {
            double sum = 0;
            for (nint end = starts[column + 1]; place < end; place++)
            {
                sum += Unsafe.Add(ref value, place) * Unsafe.Add(ref input, Unsafe.Add(ref row, place));
            }

            result[column] = sum;
        }
    }
}

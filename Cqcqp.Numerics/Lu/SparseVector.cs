using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>
/// A dense array with one bit for each entry that may be nonzero. A sweep in the order of the indices then skips 64 zeros at a
/// time, so a triangular solve costs little more than the entries that it touches.
/// </summary>
internal sealed class SparseVector
{
    /// <summary>Smaller entries are rounding noise, and dropping them keeps vectors sparse.</summary>
    public const double Noise = 1e-14;

    private int[] _indices = [];
    private int _count;

    public double[] Values { get; private set; } = [];

    /// <summary>The nonzero entries in ascending order, as of the last <see cref="Gather"/>.</summary>
    public ReadOnlySpan<int> Indices => _indices.AsSpan(0, _count);

    internal ulong[] Marks { get; private set; } = [];

    internal int Words { get; private set; }

    /// <summary>Makes it a zero vector of some length. Entries that were added must have been gathered since.</summary>
    public void Reset(int length)
    {
        double[] values = Values;
        foreach (int index in Indices)
        {
            values[index] = 0;
        }

        _count = 0;
        Words = (length + 63) >> 6;
        if (Marks.Length < Words)
        {
            (Marks, Values, _indices) = (new ulong[2 * Words], new double[128 * Words], new int[128 * Words]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value)
    {
        Values[index] += value;
        Marks[index >> 6] |= 1UL << index;
    }

    /// <summary>Lists the entries that were added, and drops the noise among them.</summary>
    public unsafe void Gather()
    {
        int count = 0;
        fixed (double* values = Values)
        fixed (ulong* marks = Marks)
        fixed (int* indices = _indices)
        {
            for (int word = 0; word < Words; word++)
            {
                for (ulong bits = marks[word]; bits != 0; bits &= bits - 1)
                {
                    int index = (word << 6) + BitOperations.TrailingZeroCount(bits);
                    long isKept = Math.Abs(values[index]) > Noise ? 1 : 0;
                    ((long*)values)[index] &= -isKept;
                    indices[count] = index;
                    count += (int)isKept;
                }

                marks[word] = 0;
            }
        }

        _count = count;
    }
}

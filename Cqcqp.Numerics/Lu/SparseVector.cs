using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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
        if (_count > 8 * Words)
        {
            Array.Clear(values, 0, 64 * Words);
            _count = 0;
        }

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

    /// <summary>Marks the first entries, after a loop that has written to them without marks.</summary>
    public void MarkAll(int length)
    {
        Marks.AsSpan(0, length >> 6).Fill(ulong.MaxValue);
        if ((length & 63) != 0)
        {
            Marks[length >> 6] |= (1UL << length) - 1;
        }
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
                if (BitOperations.PopCount(marks[word]) > 16)
                {
                    marks[word] = DropNoise(values + (word << 6));
                    for (ulong bits = marks[word]; bits != 0; bits &= bits - 1)
                    {
                        indices[count++] = (word << 6) + BitOperations.TrailingZeroCount(bits);
                    }

                    marks[word] = 0;
                }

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

    /// <summary>Returns a bit for each of 64 entries that is left.</summary>
    private static unsafe ulong DropNoise(double* values)
    {
        ulong bits = 0;
        for (int index = 0; index < 64; index += Vector128<double>.Count)
        {
            var entries = Vector128.Load(values + index);
            var isKept = Vector128.GreaterThan(Vector128.Abs(entries), Vector128.Create(Noise));
            (entries & isKept).Store(values + index);
            bits |= (ulong)isKept.ExtractMostSignificantBits() << index;
        }

        return bits;
    }
}

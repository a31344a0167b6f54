namespace Cqcqp.Conic;

/// <summary>Work arrays that only grow, so that a solver that is used again allocates little.</summary>
internal static class Buffers
{
    /// <summary>Makes the array at least this long, and returns that part. The contents are unspecified.</summary>
    public static Span<T> Grow<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            // Only a buffer that has been outgrown gets room to spare: a single solve should take no more than it needs.
            array = new T[array.Length == 0 ? length : (int)Math.Min(Array.MaxLength, length + (length / 4L))];
        }

        return array.AsSpan(0, length);
    }

    /// <summary>As <see cref="Grow"/>, with that part set to zero.</summary>
    public static Span<T> Zeroed<T>(ref T[] array, int length)
    {
        Span<T> span = Grow(ref array, length);
        span.Clear();
        return span;
    }
}

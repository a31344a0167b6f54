using System.Numerics;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Short sparse rows on the entries of one array. They are kept four at a time in order of length, with their terms interleaved,
/// so that a product has four independent sums and no branch that is hard to predict.
/// </summary>
internal sealed unsafe class RowBundles<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Lanes = 4;

    private Term[] _terms = [];
    private int[] _lengths = [];
    private int[] _starts = [];
    private int _bundles;
    private int _entries;

    /// <summary>The number of rows with the empty ones that fill the last bundle.</summary>
    public int Slots => _bundles * Lanes;

    /// <summary>Makes room for rows of these lengths on an array of so many entries, and writes the slot of each.</summary>
    public void Arrange(ReadOnlySpan<int> lengths, int entries, Span<int> slots)
    {
        _entries = entries;
        _bundles = (lengths.Length + Lanes - 1) / Lanes;
        int longest = 0;
        foreach (int length in lengths)
        {
            longest = Math.Max(longest, length);
        }

        int[] next = new int[longest + 2];
        foreach (int length in lengths)
        {
            next[length + 1]++;
        }

        for (int length = 1; length <= longest; length++)
        {
            next[length] += next[length - 1];
        }

        Reserve(ref _lengths, _bundles).Clear();
        Reserve(ref _starts, _bundles + 1)[0] = 0;
        for (int row = 0; row < lengths.Length; row++)
        {
            slots[row] = next[lengths[row]]++;
            _lengths[slots[row] / Lanes] = Math.Max(_lengths[slots[row] / Lanes], lengths[row]);
        }

        for (int bundle = 0; bundle < _bundles; bundle++)
        {
            _starts[bundle + 1] = _starts[bundle] + (Lanes * _lengths[bundle]);
        }

        Reserve(ref _terms, _starts[_bundles]).Clear();
    }

    public void Set(int slot, int term, int entry, T value)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)entry, (uint)_entries);
        _terms[_starts[slot / Lanes] + (Lanes * term) + (slot % Lanes)] = new(entry, value);
    }

    /// <summary>Each row's sum over the entries, by slot.</summary>
    public void Multiply(ReadOnlySpan<T> entries, Span<T> sums)
    {
        fixed (T* x = entries[.._entries], result = sums[..Slots])
        fixed (Term* terms = _terms)
        {
            var term = terms;
            for (int bundle = 0; bundle < _bundles; bundle++)
            {
                T s0 = T.Zero, s1 = T.Zero, s2 = T.Zero, s3 = T.Zero;
                for (var end = term + (Lanes * _lengths[bundle]); term < end; term += Lanes)
                {
                    s0 += term[0].Value * x[(uint)term[0].Entry];
                    s1 += term[1].Value * x[(uint)term[1].Entry];
                    s2 += term[2].Value * x[(uint)term[2].Entry];
                    s3 += term[3].Value * x[(uint)term[3].Entry];
                }

                T* target = result + (Lanes * bundle);
                (target[0], target[1], target[2], target[3]) = (s0, s1, s2, s3);
            }
        }
    }

    /// <summary>Subtracts each row times its weight from the entries.</summary>
    public void SubtractRows(ReadOnlySpan<T> weights, Span<T> entries)
    {
        fixed (T* x = entries[.._entries], factors = weights[..Slots])
        fixed (Term* terms = _terms)
        {
            var term = terms;
            for (int bundle = 0; bundle < _bundles; bundle++)
            {
                T* w = factors + (Lanes * bundle);
                T w0 = w[0], w1 = w[1], w2 = w[2], w3 = w[3];
                for (var end = term + (Lanes * _lengths[bundle]); term < end; term += Lanes)
                {
                    x[(uint)term[0].Entry] -= w0 * term[0].Value;
                    x[(uint)term[1].Entry] -= w1 * term[1].Value;
                    x[(uint)term[2].Entry] -= w2 * term[2].Value;
                    x[(uint)term[3].Entry] -= w3 * term[3].Value;
                }
            }
        }
    }

    private static Span<TItem> Reserve<TItem>(ref TItem[] buffer, int length)
    {
        buffer = buffer.Length >= length ? buffer : new TItem[2 * length];
        return buffer.AsSpan(0, length);
    }

    private readonly record struct Term(int Entry, T Value);
}

using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Format;

/// <summary>
/// Reads whole numbers and doubles. Both come in groups of seven bits, and a byte's top bit says that more follow.
/// </summary>
internal sealed class TokenReader(Stream source, Budget budget)
{
    private const int More = 0x80;

    private readonly byte[] _buffer = new byte[1 << 16];
    private int _next;
    private int _count;

    public bool IsAtEnd => _next == _count && !Refill();

    /// <summary>A number below 2³¹, lowest bits first.</summary>
    public int Whole()
    {
        long value = 0;
        for (int shift = 0; shift < 32; shift += 7)
        {
            int group = Byte();
            value |= (long)(group & ~More) << shift;
            if (group < More && value <= int.MaxValue)
            {
                return (int)value;
            }
        }

        throw ProofFile.Damaged("a whole number is too large");
    }

    public double Number() =>
        End() is var value && double.IsFinite(value) ? value : throw ProofFile.Damaged("a number is infinite");

    /// <summary>A double that may be infinite, highest bits first. The bits that are left out are zero.</summary>
    public double End()
    {
        ulong bits = 0;
        for (int used = 0; used < 64; used += 7)
        {
            int group = Byte();
            bits |= (ulong)(group & ~More) << 57 >> used;
            if (group < More)
            {
                double value = BitConverter.UInt64BitsToDouble(bits);
                return double.IsNaN(value) ? throw ProofFile.Damaged("a value is not a number") : value;
            }
        }

        throw ProofFile.Damaged("a number has too many bits");
    }

    public Interval Range() => new(End(), End());

    /// <summary>A count, and so many items.</summary>
    public T[] List<T>(Func<T> readItem)
    {
        int count = Whole();
        budget.RequireRoom(count);
        budget.Spend(count);
        var items = new List<T>();
        while (items.Count < count)
        {
            items.Add(readItem());
        }

        return [.. items];
    }

    /// <summary>A list of whole numbers, each given by how much it exceeds the one before.</summary>
    public int[] Ascending()
    {
        long sum = 0;
        return List(() => (sum += Whole()) <= int.MaxValue ? (int)sum : throw ProofFile.Damaged("a whole number is too large"));
    }

    public byte Byte() => IsAtEnd ? throw ProofFile.Damaged("it ends before the proof is complete") : _buffer[_next++];

    /// <summary>Reads on to the end, where the checksum is tested.</summary>
    public void SkipRest()
    {
        while (!IsAtEnd)
        {
            _next = _count;
        }
    }

    private bool Refill()
    {
        _next = 0;
        _count = source.Read(_buffer);
        budget.Spend(_count);
        return _count > 0;
    }
}

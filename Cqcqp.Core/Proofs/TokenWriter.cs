using System.Buffers;

namespace Cqcqp.Core.Proofs;

/// <summary>Writes the tokens of a proof in groups of seven bits. A double with few significant bits takes few bytes.</summary>
internal sealed class TokenWriter
{
    private const int More = 0x80;
    private const int LongestToken = 10;

    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlySpan<byte> Bytes => _bytes.WrittenSpan;

    public TokenWriter Whole(int value)
    {
        var span = _bytes.GetSpan(LongestToken);
        int length = 0;
        for (; value >= More; value >>= 7)
        {
            span[length++] = (byte)(value | More);
        }

        span[length] = (byte)value;
        _bytes.Advance(length + 1);
        return this;
    }

    public TokenWriter Number(double value)
    {
        var span = _bytes.GetSpan(LongestToken);
        ulong bits = BitConverter.DoubleToUInt64Bits(value + 0.0);
        int length = 0;
        for (; bits << 7 != 0; bits <<= 7)
        {
            span[length++] = (byte)((bits >> 57) | More);
        }

        span[length] = (byte)(bits >> 57);
        _bytes.Advance(length + 1);
        return this;
    }

    public TokenWriter Range(Interval range) => Number(range.Lower).Number(range.Upper);

    public TokenWriter Wholes(ReadOnlySpan<int> values)
    {
        Whole(values.Length);
        foreach (int value in values)
        {
            Whole(value);
        }

        return this;
    }

    public void Append(ReadOnlySpan<byte> bytes) => _bytes.Write(bytes);
}

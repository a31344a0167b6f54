using System.Buffers.Binary;
using System.Text;

namespace Cqcqp.Power.Reading.Mat;

/// <summary>The types of a MAT-file's data elements.</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Array = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>
/// Walks a run of data elements, each a type, a length and bytes. What does not fit throws <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class MatElements(ArraySegment<byte> bytes, bool isBigEndian)
{
    private const int TagLength = 8;

    private int _position;

    public bool AtEnd => _position >= bytes.Count;

    private int Remaining => bytes.Count - _position;

    public MatElements Inside(ArraySegment<byte> data) => new(data, isBigEndian);

    public bool AtCompressed => Remaining >= TagLength && (MatType)Bits(bytes.AsSpan(_position, 4)) == MatType.Compressed;

    /// <summary>
    /// Steps into an array, whose parts follow, and returns where it claims to end. Octave overstates the length of short text,
    /// so that place is used only to pass what cannot be read.
    /// </summary>
    public long EnterArray()
    {
        Require(Remaining >= TagLength && (MatType)Bits(bytes.AsSpan(_position, 4)) == MatType.Array);
        _position += TagLength;
        return _position + (long)Bits(bytes.AsSpan(_position - 4, 4));
    }

    public bool IsAt(long place) => _position == place;

    public void SkipTo(long place)
    {
        Require(place >= _position && place <= bytes.Count);
        _position = (int)place;
    }

    public (MatType Type, ArraySegment<byte> Data) Next()
    {
        Require(Remaining >= TagLength);
        uint first = (uint)Bits(bytes.AsSpan(_position, 4));

        // Up to four bytes may be packed into the tag itself.
        bool isPacked = first >> 16 != 0;
        var type = (MatType)(first & 0xffff);
        long length = isPacked ? first >> 16 : (long)Bits(bytes.AsSpan(_position + 4, 4));
        Require(length <= (isPacked ? 4 : Remaining - TagLength));
        var data = bytes.Slice(_position + (isPacked ? 4 : TagLength), (int)length);
        _position += TagLength + (isPacked ? 0 : type == MatType.Compressed ? data.Count : (data.Count + 7) & ~7);
        return (type, data);
    }

    /// <summary>The next element as numbers, which MATLAB stores in the narrowest type that holds them.</summary>
    /// <param name="count">Accounts for the numbers before they are stored.</param>
    public double[] Numbers(Action<long> count)
    {
        var (type, data) = Next();
        return Convert(type, data, count);
    }

    public string Text(Action<long> count)
    {
        var (type, data) = Next();
        if (type is not (MatType.Utf8 or MatType.Int8 or MatType.UInt8))
        {
            return string.Concat(Convert(type, data, count).Select(code => code is >= 0 and <= 0xffff ? (char)code : '\ufffd'));
        }

        count(data.Count);
        return System.Text.Unicode.Utf8.IsValid(data) ? Encoding.UTF8.GetString(data) : Encoding.Latin1.GetString(data);
    }

    public static void Require(bool condition)
    {
        if (!condition)
        {
            throw new InvalidDataException();
        }
    }

    private double[] Convert(MatType type, ArraySegment<byte> data, Action<long> count)
    {
        int width = type switch
        {
            MatType.Int8 or MatType.UInt8 => 1,
            MatType.Int16 or MatType.UInt16 or MatType.Utf16 => 2,
            MatType.Int32 or MatType.UInt32 or MatType.Single or MatType.Utf32 => 4,
            MatType.Int64 or MatType.UInt64 or MatType.Double => 8,
            _ => throw new InvalidDataException(),
        };
        count(data.Count / width);
        double[] numbers = new double[data.Count / width];
        for (int index = 0; index < numbers.Length; index++)
        {
            ulong bits = Bits(data.AsSpan(index * width, width));
            numbers[index] = type switch
            {
                MatType.Double => BitConverter.UInt64BitsToDouble(bits),
                MatType.Single => BitConverter.UInt32BitsToSingle((uint)bits),
                MatType.Int8 => (sbyte)bits,
                MatType.Int16 => (short)bits,
                MatType.Int32 => (int)bits,
                MatType.Int64 => (long)bits,
                _ => bits,
            };
        }

        return numbers;
    }

    private ulong Bits(ReadOnlySpan<byte> word)
    {
        Span<byte> wide = stackalloc byte[sizeof(ulong)];
        word.CopyTo(wide);
        if (isBigEndian)
        {
            wide[..word.Length].Reverse();
        }

        return BinaryPrimitives.ReadUInt64LittleEndian(wide);
    }
}

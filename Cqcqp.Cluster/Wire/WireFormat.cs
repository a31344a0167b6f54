using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Cluster.Wire;

/// <summary>
/// The pieces of a message. Plain values go as their bytes, so nothing is rounded. Only processes of one version talk to each
/// other, and nothing here is stored.
/// </summary>
internal static class WireFormat
{
    public static byte[] Encode(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        write(writer);
        return bytes.ToArray();
    }

    public static BinaryReader Open(byte[] bytes) => new(new MemoryStream(bytes));

    public static void WriteValue<T>(this BinaryWriter writer, T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void WriteValues<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write7BitEncodedInt(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadValues<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var values = new T[reader.ReadCount(Unsafe.SizeOf<T>())];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[reader.ReadCount(1)];
        for (int index = 0; index < items.Length; index++)
        {
            items[index] = read();
        }

        return items;
    }

    public static void WriteOptional<T>(this BinaryWriter writer, T? item, Action<T> write)
        where T : class
    {
        writer.Write(item is not null);
        if (item is not null)
        {
            write(item);
        }
    }

    public static T? ReadOptional<T>(this BinaryReader reader, Func<T?> read)
        where T : class => reader.ReadBoolean() ? read() : null;

    /// <summary>Only where they differ from others that both sides have.</summary>
    public static void WriteRanges(this BinaryWriter writer, Ranges ranges, Ranges origin) =>
        writer.WriteValues(ranges.ChangesFrom(origin));

    public static Ranges ReadRanges(this BinaryReader reader, Ranges origin) => origin.With(reader.ReadValues<RangeChange>());

    private static int ReadCount(this BinaryReader reader, long itemSize) =>
        reader.Read7BitEncodedInt() is >= 0 and int count && count * itemSize <= reader.BaseStream.Length
            ? count
            : throw new EndOfStreamException("A list is longer than its message.");
}

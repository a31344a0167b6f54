using System.Buffers.Binary;
using System.Text;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>A binary NL file, in either byte order. It has no lines, so errors give the byte.</summary>
internal sealed class NlBinaryInput(ArraySegment<byte> bytes, int start, bool isBigEndian, Source source) : NlInput
{
    private int _position = start;

    public override int Line => 0;

    public override bool NextRecord() => _position < bytes.Count;

    public override char Letter() => (char)Take(1, "a record")[0];

    public override int Integer(string what, int least = 0, int most = int.MaxValue)
    {
        var field = Take(4, what);
        int value = isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(field) : BinaryPrimitives.ReadInt32LittleEndian(field);
        return value >= least && value <= most
            ? value
            : throw Error($"Expected {what} from {least} to {most}, but found {Numbers.Format(value)}.");
    }

    public override double Bound(string what)
    {
        var field = Take(8, what);
        double value = isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(field) : BinaryPrimitives.ReadDoubleLittleEndian(field);
        return double.IsNaN(value) ? throw Error($"Expected {what}, but found NaN.") : value;
    }

    public override string Word(string what) => Encoding.UTF8.GetString(Take(Integer(what), what));

    public override double Constant(char letter) => letter switch
    {
        's' when isBigEndian => BinaryPrimitives.ReadInt16BigEndian(Take(2, "a constant")),
        's' => BinaryPrimitives.ReadInt16LittleEndian(Take(2, "a constant")),
        'l' => Integer("a constant", int.MinValue),
        _ => Finite("a constant"),
    };

    public override InputFileException Error(string cause) => source.Error(0, $"At byte {_position}: {cause}");

    private ReadOnlySpan<byte> Take(int count, string what)
    {
        if (count > bytes.Count - _position)
        {
            throw Error($"The file ends before {what}. It may be truncated.");
        }

        _position += count;
        return bytes.AsSpan(_position - count, count);
    }
}

using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Mps;

/// <summary>A row of an MPS file, whose range follows from its type, its RHS and its RANGES entry.</summary>
internal sealed class MpsRow(int index, char type, Row row)
{
    private double? _side;
    private double? _range;

    public int Index => index;

    public char Type => type;

    public Row Row => row;

    /// <summary>Sets the range or the right-hand side; false when it was set before.</summary>
    public bool TrySet(bool isRange, double value, int line)
    {
        ref double? entry = ref isRange ? ref _range : ref _side;
        bool isNew = entry is null;
        entry = value;
        row.Line = line;
        return isNew;
    }

    public void Finish()
    {
        double side = _side ?? 0;
        if (type == 'N')
        {
            row.Add(-side);
            return;
        }

        bool isUpper = type == 'L' || (type == 'E' && _range < 0);
        double width = Math.Abs(_range ?? (type == 'E' ? 0 : double.PositiveInfinity));
        double other = (isUpper ? -width : width) + (double.IsFinite(width) ? side : 0);
        row.Range = isUpper ? new(other, side) : new(side, other);
    }
}

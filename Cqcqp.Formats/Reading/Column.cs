namespace Cqcqp.Formats.Reading;

/// <summary>A real variable while its file is being read.</summary>
internal sealed class Column(int index, string? name, int line)
{
    public int Index => index;

    /// <summary>Null when the file gives none.</summary>
    public string? Name { get; set; } = name;

    /// <summary>What one that the reader adds is called, unless that name is taken.</summary>
    public string? WantedName { get; set; }

    /// <summary>The line that last said something of the variable's range or type.</summary>
    public int Line { get; set; } = line;

    public double Lower { get; set; }

    public double Upper { get; set; } = double.PositiveInfinity;

    /// <summary>Whether the file stated a lower bound, rather than leaving it at 0.</summary>
    public bool HasLower { get; set; }

    public bool HasUpper { get; set; }

    public bool IsInteger { get; set; }

    /// <summary>An integer that lies in [0, 1] as well as in its range.</summary>
    public bool IsBinary { get; set; }

    /// <summary>Zero is allowed as well as the range.</summary>
    public bool IsSemicontinuous { get; set; }

    /// <summary>A range that holds all its values.</summary>
    public Interval Hull =>
        new Interval(IsSemicontinuous ? Math.Min(0, Lower) : Lower, IsSemicontinuous ? Math.Max(0, Upper) : Upper)
            .Intersect(IsBinary ? new(0, 1) : Interval.All);

    public void SetLower(double value, int line)
    {
        Lower = value;
        HasLower = true;
        Line = line;
    }

    public void SetUpper(double value, int line)
    {
        Upper = value;
        HasUpper = true;
        Line = line;
    }
}

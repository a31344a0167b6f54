namespace Cqcqp.Core.Mathematics;

/// <summary>One end of a range.</summary>
internal enum Side
{
    Lower,
    Upper,
}

internal static class Sides
{
    public static ReadOnlySpan<Side> Both => [Side.Lower, Side.Upper];

    /// <summary>The sign for which sign·(x − end) ≥ 0 inside the range.</summary>
    public static int Sign(this Side side) => side == Side.Lower ? 1 : -1;
}

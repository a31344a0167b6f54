namespace Cqcqp.Formats.Files;

/// <summary>What a file may hold. Each limit is far above any model that can be solved; docs/formats.md states them.</summary>
internal static class InputLimits
{
    /// <summary>The size of a file, and of what a gzip file expands to.</summary>
    public const int Bytes = 512 << 20;

    /// <summary>The number of variables, and of constraints.</summary>
    public const int Dimension = 2_000_000;

    /// <summary>The number of terms, counted while products and defined variables are expanded.</summary>
    public const int Terms = 50_000_000;
}

namespace Cqcqp.Formats.Files;

/// <summary>What a file may hold. Each limit is far above any model that can be solved; docs/formats.md states them.</summary>
internal static class InputLimits
{
    /// <summary>The size of a file, and of what a gzip file expands to.</summary>
    public const int Bytes = 512 << 20;

    /// <summary>The number of variables, and of constraints.</summary>
    public const int Dimension = 2_000_000;

    /// <summary>The number of terms, counted while products and defined variables are expanded.</summary>
    public const int Terms = 20_000_000;

    /// <summary>The depth of an NL expression; some writers nest a long sum one level a term.</summary>
    public const int Nesting = 2_000_000;

    /// <summary>The depth of JSON values; a model needs five levels.</summary>
    public const int JsonNesting = 32;
}

namespace Cqcqp.Core.Cuts.Box;

/// <summary>What a row of the box relaxation says. Kinds from <see cref="Product"/> on are cuts, which come and go.</summary>
internal enum RowKind
{
    /// <summary>One side of a model row; the index is its factor.</summary>
    Model,

    /// <summary>One side of a variable's range; the index is its factor.</summary>
    Bound,

    /// <summary>A limit on a variable's square: the variable, and 0 for the upper limit.</summary>
    Square,

    /// <summary>A linear equality times a variable: the equality's factor, and the variable.</summary>
    EqualityProduct,

    /// <summary>A row for one solve only: the cutoff, or a plane that supports a cone.</summary>
    Derived,

    /// <summary>
    /// The product of two factors. Factor 2v is the lower side of variable v and 2v + 1 the upper; the rows' sides follow.
    /// </summary>
    Product,

    /// <summary>Three variables, and which of the four triangle inequalities.</summary>
    Triangle,

    /// <summary>The paper's cut (3a) or (3b) on two real variables: the product's number, and 0 or 1.</summary>
    Pair,

    /// <summary>A tangent to a variable's square: the variable, and the place on a grid over its range.</summary>
    Tangent,
}

/// <summary>Packs a row's meaning into a number that is the same at every node.</summary>
internal static class RowKey
{
    /// <summary>Triangles are only formed of variables with indices below this.</summary>
    public const int TriangleVariables = 1 << 19;

    public static long Of(RowKind kind, int first, int second = 0) => ((long)kind << 59) | ((long)first << 30) | (long)second;

    public static long Product(int first, int second) => Of(RowKind.Product, Math.Min(first, second), Math.Max(first, second));

    /// <summary>For ascending variables. Pattern 0 has all signs positive, and pattern k turns the k-th variable over.</summary>
    public static long Triangle(int first, int second, int third, int pattern) =>
        ((long)RowKind.Triangle << 59) | ((long)first << 40) | ((long)second << 21) | ((long)third << 2) | (long)pattern;

    public static RowKind Kind(long key) => (RowKind)(key >> 59);

    public static bool IsCut(long key) => Kind(key) >= RowKind.Product;

    public static (int First, int Second) Indices(long key) => ((int)(key >> 30) & ((1 << 29) - 1), (int)key & ((1 << 30) - 1));

    public static (int First, int Second, int Third, int Pattern) Corners(long key) => (
        (int)(key >> 40) & (TriangleVariables - 1),
        (int)(key >> 21) & (TriangleVariables - 1),
        (int)(key >> 2) & (TriangleVariables - 1),
        (int)key & 3);
}

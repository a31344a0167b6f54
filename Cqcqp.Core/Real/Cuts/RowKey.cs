using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>What a row of the box relaxation says. Kinds from <see cref="Product"/> on are cuts, which come and go.</summary>
internal enum RowKind
{
    /// <summary>One side of a model row, by its <see cref="LinearFactor"/>.</summary>
    Model,

    /// <summary>One side of a variable's range, by its <see cref="LinearFactor"/>.</summary>
    Bound,

    /// <summary>A limit on a variable's square: the variable, and 0 for the upper limit.</summary>
    Square,

    /// <summary>A linear equality times a variable: the equality's factor, and the variable.</summary>
    EqualityProduct,

    /// <summary>The cutoff, a plane that supports a cone, or a row that defines a column of the outer approximation.</summary>
    Derived,

    /// <summary>The product of two factors: a McCormick or RLT inequality.</summary>
    Product,

    /// <summary>Three variables, and which of the four triangle inequalities.</summary>
    Triangle,

    /// <summary>The paper's cut (3a) or (3b) on two real variables: the product's number, and 0 or 1.</summary>
    Pair,

    /// <summary>A tangent to a variable's square: the variable, and the place on a grid over its range.</summary>
    Tangent,

    /// <summary>A tangent to an <see cref="OuterSquare"/>: its number, and the place as a short floating-point number.</summary>
    Outer,

    /// <summary>The hash of a <see cref="StoredCut"/>.</summary>
    Stored,
}

/// <summary>The variable that a triangle inequality negates.</summary>
internal enum Corner
{
    None,
    First,
    Second,
    Third,
}

/// <summary>Packs a row's meaning into a number that is the same at every node.</summary>
internal static class RowKey
{
    /// <summary>Triangles are only formed of variables with indices below this.</summary>
    public const int TriangleVariables = 1 << 19;

    public static long Of(RowKind kind, int first, int second = 0) => ((long)kind << 59) | ((long)first << 30) | (long)second;

    public static long Of(RowKind kind, LinearFactor factor) => Of(kind, Pack(factor));

    public static long Product(LinearFactor first, LinearFactor second) =>
        Of(RowKind.Product, Math.Min(Pack(first), Pack(second)), Math.Max(Pack(first), Pack(second)));

    public static long EqualityProduct(long equality, int variable) =>
        Of(RowKind.EqualityProduct, Indices(equality).First, variable);

    /// <summary>For ascending variables.</summary>
    public static long Triangle(int first, int second, int third, Corner negated) =>
        ((long)RowKind.Triangle << 59) | ((long)first << 40) | ((long)second << 21) | ((long)third << 2) | (long)negated;

    public static long Outer(int square, double place) =>
        Of(RowKind.Outer, square, (int)((BitConverter.SingleToUInt32Bits((float)place) + 2) >> 2));

    /// <summary>The place of an outer tangent.</summary>
    public static double Place(long key) => BitConverter.Int32BitsToSingle(Indices(key).Second << 2);

    public static RowKind Kind(long key) => (RowKind)(key >> 59);

    public static bool IsCut(long key) => Kind(key) >= RowKind.Product;

    public static (int First, int Second) Indices(long key) => ((int)(key >> 30) & ((1 << 29) - 1), (int)key & ((1 << 30) - 1));

    /// <summary>The factors of a product, in ascending order; or, in First, that of a model row or bound.</summary>
    public static (LinearFactor First, LinearFactor Second) Factors(long key) =>
        (Unpack(Indices(key).First), Unpack(Indices(key).Second));

    public static (int First, int Second, int Third, Corner Negated) Corners(long key) => (
        (int)(key >> 40) & (TriangleVariables - 1),
        (int)(key >> 21) & (TriangleVariables - 1),
        (int)(key >> 2) & (TriangleVariables - 1),
        (Corner)(key & 3));

    private static int Pack(LinearFactor factor) => (factor.Owner << 1) | (int)factor.Side;

    private static LinearFactor Unpack(int bits) => new(bits >> 1, (Side)(bits & 1));
}

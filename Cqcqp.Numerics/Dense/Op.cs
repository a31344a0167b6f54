namespace Cqcqp.Numerics.Dense;

/// <summary>How a kernel reads a matrix. For real matrices the transpose and the adjoint are the same.</summary>
internal enum Op
{
    None,
    Transpose,
    Adjoint,
}

/// <summary>The side on which a triangular matrix acts.</summary>
internal enum Side
{
    Left,
    Right,
}

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// C = Alpha A B + Beta C for a C of at most <see cref="Kernels.TileRegisters"/> registers' height. B has free strides, so the
/// same kernel serves packed and unpacked, plain and transposed operands. Rows and strides count doubles.
/// </summary>
internal unsafe struct Strip
{
    public double* A;
    public nint AStride;
    public double* B;
    public nint BRowStep;
    public nint BColumnStep;
    public nint BTileStep;
    public double* C;
    public nint CStride;
    public nint Rows;
    public nint Columns;
    public nint Depth;
    public double Alpha;
    public double Beta;

    /// <summary>0 for real data, 1 for complex, -1 for complex with B conjugated.</summary>
    public int Sign;

    /// <summary>In column j, the rows before FirstRow + j FirstRowStep keep their values.</summary>
    public nint FirstRow;
    public nint FirstRowStep;

    /// <summary>Whether C is likely to be out of the near caches.</summary>
    public bool Prefetch;
}

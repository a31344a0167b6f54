namespace Cqcqp.Conic;

/// <summary>A second-order cone's rows in the problem.</summary>
internal readonly record struct SecondOrderShape(int Offset, int Dimension);

/// <summary>
/// A semidefinite block's rows in the problem: the real parts of the lower triangle by rows, then the imaginary parts below the
/// diagonal. A slack row holds the matrix entry. A multiplier row holds twice the entry off the diagonal, so that the trace
/// inner product is the plain dot product of the rows and no irrational scale factor is rounded.
/// </summary>
internal readonly record struct BlockShape(int Offset, int Order, bool IsHermitian)
{
    public int RealCount => Triangle(Order);

    public int Count => IsHermitian ? Order * Order : RealCount;

    public static int Triangle(int order) => (int)((long)order * (order + 1) / 2);

    /// <summary>The row and column of a place in a lower triangle that is packed by rows.</summary>
    public static (int Row, int Column) Unpack(int place)
    {
        int row = (int)((Math.Sqrt((8.0 * place) + 1) - 1) / 2);
        return (row, place - Triangle(row));
    }

    /// <summary>The problem row of the real part of entry (row, column), with row ≥ column.</summary>
    public int RealRow(int row, int column) => Offset + Triangle(row) + column;

    /// <summary>The problem row of the imaginary part of entry (row, column), with row > column.</summary>
    public int ImaginaryRow(int row, int column) => Offset + RealCount + Triangle(row - 1) + column;

    /// <summary>The entry that a problem row belongs to.</summary>
    public (int Row, int Column, bool IsImaginary) Locate(int problemRow)
    {
        int place = problemRow - Offset;
        bool imaginary = place >= RealCount;
        (int row, int column) = Unpack(imaginary ? place - RealCount : place);
        return (imaginary ? row + 1 : row, column, imaginary);
    }
}

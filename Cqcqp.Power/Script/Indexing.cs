using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>Reads and writes parts of a matrix. A null subscript is a lone colon.</summary>
internal sealed class Indexing(Budget budget)
{
    public Matrix Read(Matrix matrix, Matrix?[] subscripts)
    {
        if (subscripts is [var only])
        {
            int[] positions = Positions(only, matrix.Count, "Entry", mayGrow: false);
            var (height, width) = ShapeOfSelection(matrix, only, positions.Length);
            var entries = budget.Zeros(height, width);
            entries.IsMask = matrix.IsMask;
            for (int i = 0; i < positions.Length; i++)
            {
                entries.At(i) = matrix.At(positions[i]);
            }

            return entries;
        }

        int[] rows = Positions(subscripts[0], matrix.Rows, "Row", mayGrow: false);
        int[] columns = Positions(subscripts[1], matrix.Columns, "Column", mayGrow: false);
        return Part(matrix, rows, columns);
    }

    /// <summary>Writes in place, or into a larger copy; returns the matrix that holds the result.</summary>
    public Matrix Write(Matrix matrix, Matrix?[] subscripts, Matrix source)
    {
        source = (Matrix)budget.Copy(source);
        matrix.IsMask &= source.IsMask;
        if (subscripts is [var only])
        {
            int[] positions = Positions(only, matrix.Count, "Entry", mayGrow: matrix.Rows <= 1 || matrix.Columns == 1);
            RequireFit(source.Count == 1 || source.Count == positions.Length, source, positions.Length, 1);
            int length = positions.DefaultIfEmpty(-1).Max() + 1;
            if (length > matrix.Count)
            {
                budget.Spend(length);
                matrix = matrix.Rows <= 1 ? matrix.Resized(1, length) : matrix.Resized(length, 1);
            }

            for (int i = 0; i < positions.Length; i++)
            {
                matrix.At(positions[i]) = source.At(i % source.Count);
            }

            return matrix;
        }

        // On a matrix without a size, a colon takes the size of what is written.
        var sized = matrix is { Rows: 0, Columns: 0 } ? source : matrix;
        int[] rows = Positions(subscripts[0], sized.Rows, "Row", mayGrow: true);
        int[] columns = Positions(subscripts[1], sized.Columns, "Column", mayGrow: true);
        budget.Spend(rows.Length, columns.Length);
        bool isSameShape = source.Rows == rows.Length && source.Columns == columns.Length;
        bool isTransposedVector = source.Rows == columns.Length && source.Columns == rows.Length
            && (source.Rows == 1 || source.Columns == 1);
        RequireFit(source.Count == 1 || isSameShape || isTransposedVector, source, rows.Length, columns.Length);
        int height = Math.Max(matrix.Rows, rows.DefaultIfEmpty(-1).Max() + 1);
        int width = Math.Max(matrix.Columns, columns.DefaultIfEmpty(-1).Max() + 1);
        if (height > matrix.Rows || width > matrix.Columns)
        {
            budget.Spend(height, width);
            matrix = matrix.Resized(height, width);
        }

        int next = 0;
        foreach (int row in rows)
        {
            foreach (int column in columns)
            {
                matrix[row, column] = source.Values[next++ % source.Count];
            }
        }

        return matrix;
    }

    public Matrix Delete(Matrix matrix, Matrix?[] subscripts)
    {
        if (subscripts is not ([_, null] or [null, _]))
        {
            throw budget.Error("Only whole rows or columns can be deleted.");
        }

        int[] rows = Positions(null, matrix.Rows, "Row", mayGrow: false);
        int[] columns = Positions(null, matrix.Columns, "Column", mayGrow: false);
        return subscripts[1] is null
            ? Part(matrix, [.. rows.Except(Positions(subscripts[0], matrix.Rows, "Row", mayGrow: false))], columns)
            : Part(matrix, rows, [.. columns.Except(Positions(subscripts[1], matrix.Columns, "Column", mayGrow: false))]);
    }

    /// <summary>A vector keeps its direction; otherwise the result is shaped like the subscript.</summary>
    private static (int Rows, int Columns) ShapeOfSelection(Matrix matrix, Matrix? subscript, int count)
    {
        if (subscript is null)
        {
            return (count, 1);
        }

        bool isVector = (matrix.Rows == 1) != (matrix.Columns == 1);
        if (isVector && (subscript.IsMask || subscript.Rows == 1 || subscript.Columns == 1))
        {
            return matrix.Rows == 1 ? (1, count) : (count, 1);
        }

        return !subscript.IsMask ? (subscript.Rows, subscript.Columns) : subscript.Rows == 1 ? (1, count) : (count, 1);
    }

    private Matrix Part(Matrix matrix, int[] rows, int[] columns)
    {
        var part = new Matrix(rows.Length, columns.Length, budget.Zeros(rows.Length, columns.Length).Values)
        {
            IsMask = matrix.IsMask,
            RowLines = matrix.RowLines.Length == matrix.Rows ? Array.ConvertAll(rows, row => matrix.RowLines[row]) : [],
        };
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                part[row, column] = matrix[rows[row], columns[column]];
            }
        }

        return part;
    }

    private int[] Positions(Matrix? subscript, int length, string what, bool mayGrow)
    {
        budget.Spend(subscript?.Count ?? length);
        if (subscript is null)
        {
            return [.. Enumerable.Range(0, length)];
        }

        var positions = new List<int>();
        for (int i = 0; i < subscript.Count; i++)
        {
            if (subscript.IsMask && subscript.At(i) == 0)
            {
                continue;
            }

            double position = subscript.IsMask ? i + 1 : subscript.At(i);
            if (!double.IsInteger(position) || position < 1 || position > (mayGrow ? InputLimits.Terms : length))
            {
                throw budget.Error($"{what} {Wording.Number(position)} does not exist; there are {length}.");
            }

            positions.Add((int)position - 1);
        }

        return [.. positions];
    }

    private void RequireFit(bool fits, Matrix source, int rows, int columns)
    {
        if (!fits)
        {
            throw budget.Error($"{source.Rows}x{source.Columns} numbers cannot be assigned to {rows}x{columns} places.");
        }
    }
}

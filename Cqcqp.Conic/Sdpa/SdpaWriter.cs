using System.Globalization;

namespace Cqcqp.Conic.Sdpa;

/// <summary>
/// Writes the diagonal block first, if there is one, then the second-order cones, then the semidefinite blocks.
/// </summary>
internal static class SdpaWriter
{
    public static void Write(ConicProblem problem, TextWriter writer)
    {
        int diagonalOrder = (2 * problem.EqualityCount) + problem.InequalityCount;
        List<int> sizes = diagonalOrder > 0 ? [-diagonalOrder] : [];
        sizes.AddRange(problem.SecondOrderCones.Select(cone => cone.Dimension));
        sizes.AddRange(problem.Blocks.Select(block => block.IsHermitian ? 2 * block.Order : block.Order));
        if (problem.VariableCount == 0 || problem.Values.Length == 0)
        {
            throw new ArgumentException("The SDPA format cannot hold a problem without variables or without constraints.");
        }

        CultureInfo culture = CultureInfo.InvariantCulture;
        if (problem.CostConstant != 0)
        {
            writer.Write(string.Create(culture, $"\"Add {problem.CostConstant:R} to the objective.\n"));
        }

        writer.Write(string.Create(culture, $"{problem.VariableCount}\n{sizes.Count}\n"));
        writer.Write(string.Join(' ', sizes.Select(size => size.ToString(culture))) + "\n");
        writer.Write(string.Join(' ', problem.Costs.Select(cost => cost.ToString("R", culture))) + "\n");
        int[] offsets =
            [.. problem.SecondOrderCones.Select(cone => cone.Offset), .. problem.Blocks.Select(block => block.Offset)];
        for (int matrix = 0; matrix <= problem.VariableCount; matrix++)
        {
            int column = matrix == 0 ? problem.VariableCount : matrix - 1;
            for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
            {
                int row = problem.Rows[place];
                int found = Array.BinarySearch(offsets, row);
                int cone = found >= 0 ? found : ~found - 1;
                int block = cone < 0 ? 1 : cone + (diagonalOrder > 0 ? 2 : 1);
                foreach ((int i, int j, int sign) in Images(problem, row, cone))
                {
                    double value = (matrix == 0 ? -sign : sign) * problem.Values[place];
                    writer.Write(
                        string.Create(culture, $"{matrix} {block} {Math.Min(i, j) + 1} {Math.Max(i, j) + 1} {value:R}\n"));
                }
            }
        }
    }

    /// <summary>The entries of the written block that a row appears in. A Hermitian A + iB is written as [A −B; B A].</summary>
    private static IEnumerable<(int Row, int Column, int Sign)> Images(ConicProblem problem, int row, int cone)
    {
        if (cone < 0)
        {
            int opposite = problem.EqualityCount + problem.InequalityCount + row;
            return row < problem.EqualityCount ? [(row, row, 1), (opposite, opposite, -1)] : [(row, row, 1)];
        }

        if (cone < problem.SecondOrderConeCount)
        {
            (int offset, int dimension) = problem.SecondOrderCones[cone];
            return row > offset ? [(row - offset, 0, 1)] : Enumerable.Range(0, dimension).Select(index => (index, index, 1));
        }

        BlockShape block = problem.Blocks[cone - problem.SecondOrderConeCount];
        (int i, int j, bool imaginary) = block.Locate(row);
        return !block.IsHermitian ? [(i, j, 1)]
            : imaginary ? [(block.Order + i, j, 1), (block.Order + j, i, -1)]
            : [(i, j, 1), (block.Order + i, block.Order + j, 1)];
    }
}

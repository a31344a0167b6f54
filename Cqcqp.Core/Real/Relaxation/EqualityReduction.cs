using Cqcqp.Conic.Admm;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// The products of linear equalities with variables. In one full block they make each equality a null vector of the matrix, which
/// then has no interior. Leaving one variable for each equality out of the block gives the same relaxation with an interior.
/// </summary>
internal sealed class EqualityReduction
{
    /// <param name="relaxation">The node's relaxation.</param>
    /// <param name="eliminate">Whether to leave variables out of the block, and with them the products that others imply.</param>
    public EqualityReduction(BoxRelaxation relaxation, bool eliminate)
    {
        var frame = relaxation.Frame;
        var equalities = relaxation.Factors.Equalities;
        int[] pivots = eliminate && frame.Lifting.IsDense ? FindPivots(equalities, frame.FreeVariables.Count) : [];
        for (int index = 0; index < equalities.Count; index++)
        {
            if (pivots.Length > 0 && pivots[index] < 0)
            {
                continue;
            }

            if (!eliminate && frame.Lifting.IsDense && relaxation.Blocks is [var block])
            {
                AddNullVector(equalities[index], frame, block);
            }

            foreach (int variable in frame.Lifting.Pattern.Neighbours[frame.FreeVariables[equalities[index].Terms[0].Variable]])
            {
                if (frame.IsFree(variable) && !Eliminated.Contains(variable)
                    && relaxation.CutRows.EqualityProduct(equalities[index], variable) is { } row)
                {
                    Rows.Add(row);
                }
            }

            if (pivots.Length > 0)
            {
                Eliminated.Add(frame.FreeVariables[pivots[index]]);
            }
        }
    }

    public List<LiftedRow> Rows { get; } = [];

    /// <summary>The variables that the block leaves out.</summary>
    public HashSet<int> Eliminated { get; } = [];

    /// <summary>Without elimination in one full block, each equality, whose rows are itself and its products in order.</summary>
    public List<NullVector> NullVectors { get; } = [];

    private void AddNullVector(LiftedRow equality, BoxFrame frame, int[] block)
    {
        var entries = new double[block.Length + 1];
        entries[0] = equality.Constant;
        foreach (var (column, coefficient) in equality.Terms)
        {
            entries[1 + Array.BinarySearch(block, frame.FreeVariables[column])] = coefficient;
        }

        NullVectors.Add(new(entries, Rows.Count));
        Rows.Add(equality with { Key = RowKey.EqualityProduct(equality.Key, frame.Columns.Length) });
    }

    /// <summary>Gaussian elimination: each equality's pivot column, or -1 if the earlier ones imply it.</summary>
    private static int[] FindPivots(List<LiftedRow> equalities, int columnCount)
    {
        var pivots = new int[equalities.Count];
        var reduced = new double[equalities.Count][];
        for (int index = 0; index < pivots.Length; index++)
        {
            double[] row = reduced[index] = new double[columnCount];
            foreach (var (column, coefficient) in equalities[index].Terms)
            {
                row[column] = coefficient;
            }

            for (int earlier = 0; earlier < index; earlier++)
            {
                double factor = pivots[earlier] < 0 ? 0 : row[pivots[earlier]] / reduced[earlier][pivots[earlier]];
                for (int column = 0; column < columnCount && factor != 0; column++)
                {
                    row[column] -= factor * reduced[earlier][column];
                }
            }

            pivots[index] = -1;
            double largest = 1e-9;
            for (int column = 0; column < columnCount; column++)
            {
                if (Math.Abs(row[column]) > largest)
                {
                    largest = Math.Abs(row[column]);
                    pivots[index] = column;
                }
            }
        }

        return pivots;
    }
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>The rows that state a node's ranges: bounds, and limits on squares.</summary>
internal static class RangeRows
{
    public static List<LiftedRow> Of(BoxFrame frame, RowWriter writer, LinearFactors factors, Ranges ranges, bool hasBlocks)
    {
        var rows = new List<LiftedRow>();
        bool isPlain = frame.Lifting.Kind == RelaxationKind.Sdp;
        foreach (int variable in frame.FreeVariables)
        {
            int square = frame.ProductColumn(variable, variable);
            bool hasSquare = square >= 0 && frame.IsUnit(variable);
            bool atEnds = frame.Lifting.Presolved.AtEnds[variable];
            if (hasSquare && isPlain && !atEnds)
            {
                AddMagnitudeLimits(frame, writer, variable, ranges[variable], rows);
            }
            else if (hasSquare)
            {
                // The secant t² ≤ 1.
                rows.Add(new([new(square, -1)], 1) { Key = RowKey.Of(RowKind.Square, variable), IsEquality = atEnds });
            }

            // In a block, the secant implies both bounds.
            foreach (var side in hasSquare && hasBlocks && !isPlain ? [] : Sides.Both)
            {
                if (factors[new(variable, side)] is { } bound)
                {
                    rows.Add(bound);
                }
            }
        }

        return rows;
    }

    /// <summary>The plain relaxation's limits on a square: those that the variable's magnitude gives.</summary>
    private static void AddMagnitudeLimits(BoxFrame frame, RowWriter writer, int variable, Interval range, List<LiftedRow> rows)
    {
        var value = frame.Shifted(variable, 0);
        writer.AddProduct(1, value, value);
        var square = writer.Take();
        var limits = range.Squared();
        rows.Add(square.Constrain(RowKey.Of(RowKind.Square, variable), -1, limits.Upper));
        if (limits.Lower > 0)
        {
            rows.Add(square.Constrain(RowKey.Of(RowKind.Square, variable, 1), 1, limits.Lower));
        }
    }
}

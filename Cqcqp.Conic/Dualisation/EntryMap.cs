namespace Cqcqp.Conic.Dualisation;

/// <summary>
/// The one block entry that each variable is, in a problem whose block entries are single variables or constants.
/// </summary>
internal sealed class EntryMap
{
    private EntryMap(ConicProblem problem)
    {
        FirstBlockRow = problem.Blocks[0].Offset;
        RowOf = new int[problem.VariableCount];
        Coefficients = new double[problem.VariableCount];
        VariableOf = new int[problem.RowCount - FirstBlockRow];
        Array.Fill(RowOf, -1);
        Array.Fill(VariableOf, -1);
    }

    /// <summary>The rows before this one are those of equalities, inequalities and second-order cones.</summary>
    public int FirstBlockRow { get; }

    /// <summary>Each variable's row in a block, or -1 if it is in none.</summary>
    public int[] RowOf { get; }

    /// <summary>Each variable's coefficient in that row.</summary>
    public double[] Coefficients { get; }

    /// <summary>The variable of each block row, counted from the first, or -1 for a constant.</summary>
    public int[] VariableOf { get; }

    /// <summary>Null if the problem has no block, if blocks share a variable, or if an entry is a sum.</summary>
    public static EntryMap? Of(ConicProblem problem)
    {
        if (problem.BlockCount == 0)
        {
            return null;
        }

        var map = new EntryMap(problem);
        for (int column = 0; column <= problem.VariableCount; column++)
        {
            for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
            {
                int entry = problem.Rows[place] - map.FirstBlockRow;
                if (entry >= 0 && map.VariableOf[entry] >= 0)
                {
                    return null;
                }

                if (entry >= 0 && column < problem.VariableCount)
                {
                    if (map.RowOf[column] >= 0)
                    {
                        return null;
                    }

                    map.VariableOf[entry] = column;
                    map.RowOf[column] = problem.Rows[place];
                    map.Coefficients[column] = problem.Values[place];
                }
            }
        }

        return map;
    }

    /// <summary>
    /// Sets the multipliers of the variables' entries so that their reduced costs vanish. Empty costs are zero.
    /// </summary>
    public void CompleteMultipliers(ConicProblem problem, ReadOnlySpan<double> costs, Span<double> multipliers)
    {
        for (int variable = 0; variable < RowOf.Length; variable++)
        {
            if (RowOf[variable] < 0)
            {
                continue;
            }

            // A column's rows ascend, so its block row is the last.
            double rest = costs.IsEmpty ? 0 : costs[variable];
            for (int place = problem.ColumnStarts[variable]; place < problem.ColumnStarts[variable + 1] - 1; place++)
            {
                rest -= problem.Values[place] * multipliers[problem.Rows[place]];
            }

            multipliers[RowOf[variable]] = rest / Coefficients[variable];
        }
    }
}

using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>A node's relaxation with its present cuts, as a conic problem.</summary>
internal sealed class BoxProblem
{
    /// <param name="relaxation">The relaxation.</param>
    /// <param name="reduction">The products of its equalities.</param>
    /// <param name="builder">Cleared and used.</param>
    /// <param name="costLimit">Adds the row cost ≤ limit when finite.</param>
    /// <param name="planes">If given, rows that take the place of the second-order cones.</param>
    public BoxProblem(
        BoxRelaxation relaxation,
        EqualityReduction reduction,
        ConicProblemBuilder builder,
        double costLimit = double.PositiveInfinity,
        List<LiftedRow>? planes = null)
    {
        Relaxation = relaxation;
        var frame = relaxation.Frame;
        Lower = frame.LowerSides();
        Upper = frame.UpperSides();
        IsBounded = frame.IsBounded;
        List<LiftedRow> rows = [.. reduction.Rows, .. relaxation.FixedRows, .. planes ?? []];
        if (double.IsFinite(costLimit) && relaxation.Cost.Terms.Length > 0 && !relaxation.CostHasDefect)
        {
            rows.Add(relaxation.Cost.Constrain(RowKey.Of(RowKind.Derived, 0), -1, costLimit));
        }

        Rows = [.. rows.FindAll(row => row.IsEquality), .. rows.FindAll(row => !row.IsEquality), .. relaxation.Cuts];
        builder.Clear();
        builder.AddVariables(frame.ColumnCount);
        builder.AddToObjective(relaxation.Cost.Terms, Rounded.Down(relaxation.Cost.Constant - relaxation.Cost.Error));
        foreach (var row in Rows)
        {
            _ = row.IsEquality ? builder.AddEquality(row.Terms, row.Constant) : builder.AddInequality(row.Terms, row.Constant);
        }

        foreach (var entries in planes is null ? relaxation.Cones : [])
        {
            int cone = builder.AddSecondOrderCone(entries.Length);
            for (int entry = 0; entry < entries.Length; entry++)
            {
                builder.AddToCone(cone, entry, entries[entry].Terms, entries[entry].Constant);
            }
        }

        BlockVariables = Array.ConvertAll(
            relaxation.Blocks, block => Array.FindAll(block, variable => !reduction.Eliminated.Contains(variable)));
        foreach (int[] block in BlockVariables)
        {
            AddBlock(builder, frame, block);
        }

        Conic = builder.Build();
    }

    public BoxRelaxation Relaxation { get; }

    public ConicProblem Conic { get; }

    /// <summary>The linear rows in the order of their multipliers: equalities first, and cuts last.</summary>
    public LiftedRow[] Rows { get; }

    /// <summary>The variables that each block has kept.</summary>
    public int[][] BlockVariables { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Whether every column has finite sides.</summary>
    public bool IsBounded { get; }

    /// <summary>How much the rounding in the equalities can add to a bound from these multipliers.</summary>
    public double Allowance(ReadOnlySpan<double> multipliers)
    {
        double sum = 0;
        for (int row = 0; row < Conic.EqualityCount; row++)
        {
            sum += Math.Abs(multipliers[row]) * Rows[row].Error;
        }

        return 2 * sum;
    }

    private static void AddBlock(ConicProblemBuilder builder, BoxFrame frame, int[] variables)
    {
        if (variables.Length == 0)
        {
            return;
        }

        int block = builder.AddSymmetricBlock(variables.Length + 1);
        builder.AddToBlock(block, 0, 0, [], 1);
        for (int row = 0; row < variables.Length; row++)
        {
            builder.AddToBlock(block, row + 1, 0, [new ConicTerm(frame.Columns[variables[row]], 1)]);
            for (int column = 0; column <= row; column++)
            {
                builder.AddToBlock(
                    block, row + 1, column + 1, [new ConicTerm(frame.ProductColumn(variables[row], variables[column]), 1)]);
            }
        }
    }
}

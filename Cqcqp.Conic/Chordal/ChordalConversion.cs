using System.Runtime.InteropServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Chordal;

/// <summary>
/// A problem with its large sparse blocks split into cliques, and the way from its results back to the original's.
/// </summary>
internal sealed class ChordalConversion
{
    private readonly ConicProblem original;
    private readonly BlockSplit?[] splits;

    /// <summary>The new index of each block that stays whole.</summary>
    private readonly int[] wholeBlocks;

    private ChordalConversion(ConicProblem original, BlockSplit?[] splits)
    {
        this.original = original;
        this.splits = splits;
        wholeBlocks = new int[splits.Length];
        Problem = Build();
    }

    /// <summary>The converted problem. Its first variables, and all its rows before the blocks, are the original's.</summary>
    public ConicProblem Problem { get; }

    /// <summary>Null if no block is worth splitting.</summary>
    public static ChordalConversion? TryCreate(ConicProblem problem)
    {
        var splits = new BlockSplit?[problem.BlockCount];
        bool any = false;
        for (int index = 0; index < splits.Length; index++)
        {
            BlockShape block = problem.Blocks[index];
            if (BlockSplit.IsCandidate(block, 0))
            {
                Span<int> rows = UsedRows(problem, block, out int variableCount);
                if (BlockSplit.IsCandidate(block, rows.Length))
                {
                    rows.Sort();
                    splits[index] = BlockSplit.TryCreate(block, rows, variableCount);
                    any |= splits[index] is not null;
                }
            }
        }

        return any ? new ChordalConversion(problem, splits) : null;
    }

    /// <summary>The options for the converted problem: a monitor sees the original's variables only.</summary>
    public ConicOptions Convert(ConicOptions options) => options.Monitor is not { } monitor
        ? options
        : options with { Monitor = (in progress, point) => monitor(progress, point[..original.VariableCount]) };

    /// <summary>
    /// The result in the original's terms, or null if its multipliers cannot be completed to the same accuracy.
    /// </summary>
    public ConicResult? Restore(ConicResult result, double tolerance)
    {
        double[] multipliers = new double[original.RowCount];
        Array.Copy(result.Multipliers, multipliers, original.Blocks[0].Offset);
        for (int index = 0; index < splits.Length; index++)
        {
            BlockShape block = original.Blocks[index];
            if (splits[index] is not { } split)
            {
                Array.Copy(result.Multipliers, Problem.Blocks[wholeBlocks[index]].Offset, multipliers, block.Offset, block.Count);
            }
            else if (!split.Complete(result, multipliers) && result.Status is ConicStatus.Optimal or ConicStatus.Infeasible)
            {
                return null;
            }
        }

        double[] residual = new double[original.VariableCount];
        original.MultiplyTransposed(multipliers, residual);
        Vectors.Axpy<double>(-1, original.Costs, residual);
        double dualResidual = Math.Max(result.DualResidual, Vectors.NormInf(residual) / (1 + Vectors.NormInf(original.Costs)));
        double dualObjective = original.CostConstant - original.ConstantProduct(multipliers);
        double drift = Math.Abs(dualObjective - result.DualObjective) / Math.Max(1, Math.Abs(dualObjective));
        if (result.Status == ConicStatus.Optimal && !(Math.Max(dualResidual, drift) <= tolerance))
        {
            return null;
        }

        return new ConicResult(original, result.Point.AsSpan(0, original.VariableCount).ToArray(), multipliers)
        {
            Status = result.Status,
            Objective = result.Objective,
            DualObjective = result.Status == ConicStatus.Infeasible ? result.DualObjective : dualObjective,
            PrimalResidual = result.PrimalResidual,
            DualResidual = dualResidual,
            Iterations = result.Iterations,
            Work = result.Work,
        };
    }

    private static ReadOnlySpan<int> RowsInside(ConicProblem problem, int column, BlockShape block)
    {
        ReadOnlySpan<int> all = problem.Rows.AsSpan(problem.ColumnStarts[column]..problem.ColumnStarts[column + 1]);
        int first = all.BinarySearch(block.Offset);
        int end = all.BinarySearch(block.Offset + block.Count);
        return all[(first < 0 ? ~first : first)..(end < 0 ? ~end : end)];
    }

    private static Span<int> UsedRows(ConicProblem problem, BlockShape block, out int variableCount)
    {
        List<int> rows = [];
        variableCount = 0;
        for (int column = 0; column <= problem.VariableCount; column++)
        {
            ReadOnlySpan<int> inside = RowsInside(problem, column, block);
            rows.AddRange(inside);
            variableCount += inside.IsEmpty ? 0 : 1;
        }

        return CollectionsMarshal.AsSpan(rows);
    }

    private ConicProblem Build()
    {
        var builder = new ConicProblemBuilder();
        builder.AddToObjective([], original.CostConstant);
        foreach (double cost in original.Costs)
        {
            builder.AddVariable(cost);
        }

        builder.AddScalarConesOf(original);
        int[] offsets = new int[splits.Length];
        for (int index = 0; index < splits.Length; index++)
        {
            (offsets[index], int order, bool hermitian) = original.Blocks[index];
            if (splits[index] is { } split)
            {
                split.AddBlocks(builder);
            }
            else
            {
                wholeBlocks[index] = hermitian ? builder.AddHermitianBlock(order) : builder.AddSymmetricBlock(order);
            }
        }

        for (int column = 0; column <= original.VariableCount; column++)
        {
            for (int place = original.ColumnStarts[column]; place < original.ColumnStarts[column + 1]; place++)
            {
                int row = original.Rows[place];
                bool isConstant = column == original.VariableCount;
                ReadOnlySpan<ConicTerm> terms = isConstant ? [] : [new ConicTerm(column, original.Values[place])];
                double constant = isConstant ? original.Values[place] : 0;
                int found = Array.BinarySearch(offsets, row);
                int index = found >= 0 ? found : ~found - 1;
                if (index < 0)
                {
                    builder.AddToScalarRow(row, terms, constant);
                }
                else if (splits[index] is { } split)
                {
                    ReadOnlySpan<int> rows = RowsInside(original, column, original.Blocks[index]);
                    split.AddColumn(builder, isConstant ? -1 : column, rows, original.Values.AsSpan(place, rows.Length));
                    place += rows.Length - 1;
                }
                else
                {
                    builder.AddToBlockRow(wholeBlocks[index], row - offsets[index], terms, constant);
                }
            }
        }

        return builder.Build();
    }
}

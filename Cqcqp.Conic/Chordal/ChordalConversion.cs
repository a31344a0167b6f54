using System.Runtime.InteropServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Chordal;

/// <summary>
/// A problem with its large sparse blocks split into cliques, and the way from its results back to the original's.
/// </summary>
internal sealed class ChordalConversion
{
    private readonly ConicProblem _original;
    private readonly BlockSplit?[] _splits;

    /// <summary>The new index of each block that stays whole.</summary>
    private readonly int[] _wholeBlocks;

    private ChordalConversion(ConicProblem original, BlockSplit?[] splits)
    {
        _original = original;
        _splits = splits;
        _wholeBlocks = new int[splits.Length];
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
        : options with { Monitor = (in progress, point) => monitor(progress, point[.._original.VariableCount]) };

    /// <summary>
    /// The result in the original's terms, or null if its multipliers cannot be completed to the same accuracy.
    /// </summary>
    public ConicResult? Restore(ConicResult result, double tolerance)
    {
        double[] multipliers = new double[_original.RowCount];
        Array.Copy(result.Multipliers, multipliers, _original.Blocks[0].Offset);
        for (int index = 0; index < _splits.Length; index++)
        {
            BlockShape block = _original.Blocks[index];
            if (_splits[index] is not { } split)
            {
                Array.Copy(
                    result.Multipliers, Problem.Blocks[_wholeBlocks[index]].Offset, multipliers, block.Offset, block.Count);
            }
            else if (!split.Complete(result, multipliers) && result.Status is ConicStatus.Optimal or ConicStatus.Infeasible)
            {
                return null;
            }
        }

        double[] residual = new double[_original.VariableCount];
        _original.MultiplyTransposed(multipliers, residual);
        Vectors.Axpy<double>(-1, _original.Costs, residual);
        double dualResidual = Math.Max(result.DualResidual, Vectors.NormInf(residual) / (1 + Vectors.NormInf(_original.Costs)));
        double dualObjective = _original.CostConstant - _original.ConstantProduct(multipliers);
        double drift = Math.Abs(dualObjective - result.DualObjective) / Math.Max(1, Math.Abs(dualObjective));
        if (result.Status == ConicStatus.Optimal && !(Math.Max(dualResidual, drift) <= tolerance))
        {
            return null;
        }

        return new ConicResult(_original, result.Point.AsSpan(0, _original.VariableCount).ToArray(), multipliers)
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
        builder.AddToObjective([], _original.CostConstant);
        foreach (double cost in _original.Costs)
        {
            builder.AddVariable(cost);
        }

        builder.AddScalarConesOf(_original);
        int[] offsets = new int[_splits.Length];
        for (int index = 0; index < _splits.Length; index++)
        {
            (offsets[index], int order, bool hermitian) = _original.Blocks[index];
            if (_splits[index] is { } split)
            {
                split.AddBlocks(builder);
            }
            else
            {
                _wholeBlocks[index] = hermitian ? builder.AddHermitianBlock(order) : builder.AddSymmetricBlock(order);
            }
        }

        for (int column = 0; column <= _original.VariableCount; column++)
        {
            for (int place = _original.ColumnStarts[column]; place < _original.ColumnStarts[column + 1]; place++)
            {
                int row = _original.Rows[place];
                bool isConstant = column == _original.VariableCount;
                ReadOnlySpan<ConicTerm> terms = isConstant ? [] : [new ConicTerm(column, _original.Values[place])];
                double constant = isConstant ? _original.Values[place] : 0;
                int found = Array.BinarySearch(offsets, row);
                int index = found >= 0 ? found : ~found - 1;
                if (index < 0)
                {
                    builder.AddToScalarRow(row, terms, constant);
                }
                else if (_splits[index] is { } split)
                {
                    ReadOnlySpan<int> rows = RowsInside(_original, column, _original.Blocks[index]);
                    split.AddColumn(builder, isConstant ? -1 : column, rows, _original.Values.AsSpan(place, rows.Length));
                    place += rows.Length - 1;
                }
                else
                {
                    builder.AddToBlockRow(_wholeBlocks[index], row - offsets[index], terms, constant);
                }
            }
        }

        return builder.Build();
    }
}

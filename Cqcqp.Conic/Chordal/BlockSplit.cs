using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Chordal;

/// <summary>
/// One block as a sum of blocks on the cliques of its pattern, which is exact for a chordal pattern. Each term goes to a
/// clique that holds its entry, and a new variable for each entry of a separator moves value between a clique and its parent.
/// </summary>
internal sealed class BlockSplit
{
    private const int SmallestOrder = 60;

    private readonly BlockShape _block;
    private readonly CliqueTree _tree;

    /// <summary>The highest clique that holds each vertex.</summary>
    private readonly int[] _owners;

    private int _firstBlock;

    private BlockSplit(BlockShape block, CliqueTree tree)
    {
        _block = block;
        _tree = tree;
        _owners = new int[block.Order];
        for (int clique = 0; clique < tree.Cliques.Length; clique++)
        {
            foreach (int vertex in tree.Cliques[clique])
            {
                _owners[vertex] = clique;
            }
        }
    }

    /// <summary>The split of a block with the given entries, or null if it is not expected to pay.</summary>
    /// <param name="block">The block.</param>
    /// <param name="usedRows">The block's problem rows that are not zero, ascending, with repeats.</param>
    /// <param name="variableCount">The number of variables that occur in the block.</param>
    public static BlockSplit? TryCreate(BlockShape block, ReadOnlySpan<int> usedRows, int variableCount)
    {
        int[] starts = new int[block.Order + 1];
        List<int> columns = [];
        int[] cursors = [0, 0];
        while (cursors[1] < usedRows.Length && usedRows[cursors[1]] < block.Offset + block.RealCount)
        {
            cursors[1]++;
        }

        for (int i = 0; i < block.Order; i++)
        {
            for (int part = 0; part < (block.IsHermitian ? 2 : 1); part++)
            {
                int first = part == 0 ? block.RealRow(i, 0) : block.ImaginaryRow(i, 0);
                for (ref int t = ref cursors[part]; t < usedRows.Length && usedRows[t] <= first + i - part; t++)
                {
                    columns.Add(usedRows[t] - first);
                }
            }

            starts[i + 1] = columns.Count;
        }

        ReadOnlySpan<int> pattern = CollectionsMarshal.AsSpan(columns);
        CliqueTree tree = ChordalExtension.FromOrder(starts, pattern, MinimumDegree.Order(block.Order, starts, pattern));
        double Cost(CliqueSize size) => IterationCost(block.IsHermitian, size, (double)variableCount / block.Order);
        tree = tree.Merge(Cost);
        double cost = 0;
        foreach (CliqueSize size in tree.Sizes())
        {
            cost += Cost(size);
        }

        // The split problem is degenerate, so it takes more iterations.
        return 2 * cost < Cost(new CliqueSize(block.Order, 0, 0)) ? new BlockSplit(block, tree) : null;
    }

    /// <summary>Whether a block with this many coefficients is large and sparse enough to look at.</summary>
    public static bool IsCandidate(BlockShape block, int termCount) =>
        block.Order >= SmallestOrder && termCount <= block.RealCount / 4;

    /// <summary>Adds the cliques' blocks, and the variables between them.</summary>
    public void AddBlocks(ConicProblemBuilder builder)
    {
        for (int clique = 0; clique < _tree.Cliques.Length; clique++)
        {
            int order = _tree.Cliques[clique].Length;
            _firstBlock = (_block.IsHermitian ? builder.AddHermitianBlock(order) : builder.AddSymmetricBlock(order)) - clique;
        }

        for (int clique = 0; clique < _tree.Cliques.Length; clique++)
        {
            int[] separator = _tree.Separator(clique);
            for (int i = 0; i < separator.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    for (int part = 0; part < (_block.IsHermitian && j < i ? 2 : 1); part++)
                    {
                        int variable = builder.AddVariable();
                        Add(builder, clique, separator[i], separator[j], part == 1, [new(variable, 1)], 0);
                        Add(builder, _tree.Parents[clique], separator[i], separator[j], part == 1, [new(variable, -1)], 0);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Adds a variable's terms in the original block's rows, or with a negative variable the constants. They go to one clique as
    /// far as it holds them, since a variable that is in several cliques couples those in the Schur complement.
    /// </summary>
    public void AddColumn(ConicProblemBuilder builder, int variable, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        int home = _tree.Cliques.Length - 1;
        foreach (int row in rows)
        {
            (int i, int j, _) = _block.Locate(row);
            home = Math.Min(home, Math.Min(_owners[i], _owners[j]));
        }

        for (int t = 0; t < rows.Length; t++)
        {
            (int i, int j, bool imaginary) = _block.Locate(rows[t]);
            bool fits = Array.BinarySearch(_tree.Cliques[home], i) >= 0 && Array.BinarySearch(_tree.Cliques[home], j) >= 0;
            ReadOnlySpan<ConicTerm> terms = variable < 0 ? [] : [new ConicTerm(variable, values[t])];
            Add(builder, fits ? home : Math.Min(_owners[i], _owners[j]), i, j, imaginary, terms, variable < 0 ? values[t] : 0);
        }
    }

    /// <summary>Fills in the block's multiplier from the cliques'. False if no positive definite completion was found.</summary>
    public bool Complete(ConicResult split, double[] multipliers) =>
        _block.IsHermitian ? Complete<Complex>(split, multipliers) : Complete<double>(split, multipliers);

    /// <summary>In operations of the large kernels; the lower powers stand for the slower work at small orders.</summary>
    private static double IterationCost(bool hermitian, CliqueSize size, double variablesPerVertex)
    {
        double parts = hermitian ? 2 : 1;
        double order = size.Order;
        double passed = parts * BlockShape.Triangle(size.Separator);
        double front = passed + (parts * size.ChildPairs) + (variablesPerVertex * (order - size.Separator));
        double schur = (200 * front * front) + (((front * front * front) - (passed * passed * passed)) / 3);
        return (6 * parts * parts * order * order * (order + 400)) + 2e5 + schur;
    }

    private void Add(
        ConicProblemBuilder builder, int clique, int i, int j, bool imaginary, ReadOnlySpan<ConicTerm> terms, double constant)
    {
        int row = Array.BinarySearch(_tree.Cliques[clique], i);
        int column = Array.BinarySearch(_tree.Cliques[clique], j);
        if (imaginary)
        {
            builder.AddToBlockImaginary(_firstBlock + clique, row, column, terms, constant);
        }
        else
        {
            builder.AddToBlock(_firstBlock + clique, row, column, terms, constant);
        }
    }

    private bool Complete<T>(ConicResult split, double[] multipliers)
        where T : unmanaged
    {
        var matrix = new T[_block.Order * _block.Order];
        double size = 0;

        // Cliques agree on their overlaps only to the dual residual. The highest clique's entry stays.
        for (int clique = 0; clique < _tree.Cliques.Length; clique++)
        {
            int[] vertices = _tree.Cliques[clique];
            for (int j = 0; j < vertices.Length; j++)
            {
                size = Math.Max(size, split.BlockMultiplier(_firstBlock + clique, j, j).Real);
                for (int i = 0; i < vertices.Length; i++)
                {
                    Complex entry = split.BlockMultiplier(_firstBlock + clique, i, j);
                    matrix[vertices[i] + (vertices[j] * _block.Order)] = Scalar.From<T>(entry.Real, entry.Imaginary);
                }
            }
        }

        if (!DefiniteCompletion.TryComplete<T>(_tree, matrix, size))
        {
            return false;
        }

        BlockPacking.PackMultiplier<T>(_block, matrix, multipliers);
        return true;
    }
}

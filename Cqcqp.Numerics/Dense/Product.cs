namespace Cqcqp.Numerics.Dense;

/// <summary>
/// The m by n product op(A) op(B) with inner dimension k, or its lower part. A strip of A stays in the first-level cache while a
/// block of B streams past it from the second. Operands are packed only where that repays the copy, so small products start at
/// once. Every entry is summed in the same order however the product is cut up, so threads do not change the bits.
/// </summary>
internal readonly unsafe struct Product(Op opA, Block a, Op opB, Block b, int m, int n, int k, bool lower = false)
{
    private const int DepthBlock = 128;
    private const int ColumnBlockDoubles = 512;
    private const int FirstLevelDoubles = 4096;
    private const int MultiplicationsPerThread = 1 << 21;

    public readonly Op OpA = opA;
    public readonly Block A = a;
    public readonly Op OpB = opB;
    public readonly Block B = b;
    public readonly int M = m;
    public readonly int N = lower ? Math.Min(m, n) : n;
    public readonly int K = k;
    public readonly bool Lower = lower;

    /// <summary>C = alpha (this product) + beta C.</summary>
    public void AddTo(Block c, double alpha, double beta, DenseWorkspace workspace)
    {
        if (M == 0 || N == 0)
        {
            return;
        }

        int parts = c.Parts;
        if (OpA == Op.None && K <= DepthBlock && (long)K * Math.Max(A.Stride, N * parts) <= FirstLevelDoubles)
        {
            Strip strip = Describe(c, alpha);
            strip.Depth = K;
            strip.Beta = beta;
            strip.B = B.Data;
            MultiplyStrips(&strip, c, 0, N, 0, null);
            return;
        }

        if (Math.Min(K, Math.Min(M, N)) >= IExternalAlgebra.SmallestOrder && workspace.External is { } external)
        {
            external.Multiply(this, c, alpha, beta);
            return;
        }

        int threads = (int)Math.Min(workspace.Threads, (long)M * N * K * parts * parts / MultiplicationsPerThread);
        if (threads > 1)
        {
            AddInParallel(this, c, alpha, beta, threads, workspace.Workers());
        }
        else
        {
            AddColumns(c, alpha, beta, 0, N, workspace);
        }

        workspace.Cancellation.ThrowIfCancellationRequested();
    }

    private static void AddInParallel(
        Product product, Block c, double alpha, double beta, int threads, DenseWorkspace[] workers) =>
        Parallel.For(0, threads, thread =>
        {
            int first = product.SplitColumn(thread, threads);
            int end = product.SplitColumn(thread + 1, threads);
            product.AddColumns(c, alpha, beta, first, end, workers[thread]);
        });

    /// <summary>The column before which lies the given share of the entries.</summary>
    private int SplitColumn(int share, int shares)
    {
        double fraction = (double)share / shares;
        double column = Lower ? M - Math.Sqrt(((double)M * M) - (fraction * N * ((2.0 * M) - N))) : fraction * N;
        return share == shares ? N : (int)column & -Kernels.TileColumns;
    }

    private Strip Describe(Block c, double alpha)
    {
        Strip strip = default;
        strip.BRowStep = OpB == Op.None ? c.Parts : B.Stride;
        strip.BColumnStep = OpB == Op.None ? B.Stride : c.Parts;
        strip.BTileStep = Kernels.TileColumns * strip.BColumnStep;
        strip.CStride = c.Stride;
        strip.Alpha = alpha;
        strip.Sign = B.Sign(OpB);
        strip.FirstRowStep = Lower ? c.Parts : 0;
        return strip;
    }

    private void AddColumns(Block c, double alpha, double beta, int first, int end, DenseWorkspace workspace)
    {
        int parts = c.Parts, height = Kernels.TileRegisters * Kernels.Best.Width;
        int depthBlock = EvenBlockSize(K, DepthBlock, 1);
        int columnBlock = EvenBlockSize(end - first, ColumnBlockDoubles / parts, Kernels.TileColumns);
        bool packA = OpA != Op.None || (columnBlock > 4 * Kernels.TileColumns && (long)depthBlock * A.Stride > FirstLevelDoubles);
        bool packB = M * parts > (OpB == Op.None ? 8 : 2) * height
            && (long)(OpB == Op.None ? columnBlock : depthBlock) * B.Stride > 4 * FirstLevelDoubles;
        int roomForA = DenseWorkspace.Pad(height * depthBlock);
        using DenseWorkspace.Loan loan = workspace.Borrow(roomForA + (packB ? depthBlock * columnBlock * parts : 0));

        Strip strip = Describe(c, alpha);
        strip.Prefetch = (long)N * c.Stride > 8 * FirstLevelDoubles;
        for (int column = first; column < end; column += columnBlock)
        {
            int columns = Math.Min(columnBlock, end - column);
            for (int inner = 0; (inner == 0 || inner < K) && !workspace.Cancellation.IsCancellationRequested; inner += depthBlock)
            {
                int depth = Math.Min(depthBlock, K - inner);
                Block source = OpB == Op.None ? B.From(inner, column) : B.From(column, inner);
                strip.Depth = depth;
                strip.Beta = inner == 0 ? beta : 1;
                strip.B = source.Data;
                if (packB)
                {
                    strip.B = loan.Data + roomForA;
                    strip.BColumnStep = parts;
                    strip.BRowStep = Kernels.TileColumns * parts;
                    strip.BTileStep = depth * strip.BRowStep;
                    PackTiles(source, depth, columns, strip.B);
                }

                MultiplyStrips(&strip, c, column, columns, inner, packA ? loan.Data : null);
            }
        }
    }

    private void MultiplyStrips(Strip* strip, Block c, int column, int columns, int inner, double* packed)
    {
        Kernels kernels = Kernels.Best;
        int parts = c.Parts, register = kernels.Width >> (parts - 1);
        for (int row = Lower ? column : 0, rows; row < M; row += rows)
        {
            // Two strips of two registers run faster than one of three and one of one.
            int left = M - row;
            rows = left <= Kernels.TileRegisters * register ? left : left <= 4 * register ? 2 * register : 3 * register;
            Block source = OpA == Op.None ? A.From(row, inner) : A.From(inner, row);
            if (packed != null)
            {
                var target = new Block(packed, Kernels.TileRegisters * kernels.Width, parts);
                Matrices.Copy(OpA, rows, (int)strip->Depth, source, target);
                source = target;
            }

            strip->A = source.Data;
            strip->AStride = source.Stride;
            strip->C = c[row, column];
            strip->Rows = rows * parts;
            strip->Columns = Lower ? Math.Min(columns, row + rows - column) : columns;
            strip->FirstRow = Lower ? (column - row) * parts : 0;
            kernels.Multiply(strip);
        }
    }

    /// <summary>Copies a block of op(B), unconjugated, so that each tile's rows follow one another.</summary>
    private void PackTiles(Block source, int depth, int columns, double* packed)
    {
        int parts = source.Parts, width = Kernels.TileColumns * parts;
        if (OpB == Op.None)
        {
            for (int j = 0; j < columns; j += Kernels.TileColumns, packed += depth * width)
            {
                int count = Math.Min(Kernels.TileColumns, columns - j);
                Matrices.Copy(Op.Transpose, count, depth, source.From(0, j), new Block(packed, width, parts));
            }

            return;
        }

        // A few rows at a time: the source is read in long runs, and whole cache lines are written.
        const int Rows = 8;
        for (int p = 0; p < depth; p += Rows)
        {
            double* target = packed + (p * width);
            for (int j = 0; j < columns; j += Kernels.TileColumns, target += depth * width)
            {
                int length = Math.Min(Kernels.TileColumns, columns - j) * parts;
                Kernels.Best.Copy(length, Math.Min(Rows, depth - p), source[j, p], source.Stride, target, width);
            }
        }
    }

    /// <summary>
    /// The size, a positive multiple of the unit, that cuts the total into the fewest even blocks within the limit.
    /// </summary>
    private static int EvenBlockSize(int total, int limit, int unit)
    {
        int blocks = Math.Max(1, (total + limit - 1) / limit);
        return Math.Max(unit, (((total + blocks - 1) / blocks) + unit - 1) & -unit);
    }
}

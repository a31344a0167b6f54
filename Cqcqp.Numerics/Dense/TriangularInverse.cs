namespace Cqcqp.Numerics.Dense;

/// <summary>Multiplies in place by op(L)⁻¹, by substitution. With unitDiagonal, the diagonal of L counts as ones.</summary>
internal readonly unsafe struct TriangularInverse(Op op, bool unitDiagonal = false)
{
    private const int LeafOrder = 8;
    private const int TransposedColumns = 480;

    /// <summary>
    /// From the right every step combines whole columns of B, which suits the registers. Halving makes most a product.
    /// </summary>
    public void ApplyRight(int m, int n, Block l, Block b, DenseWorkspace workspace)
    {
        if (n <= LeafOrder)
        {
            ApplyByColumns(m, n, l, b);
            return;
        }

        // One half of B, the source, is mapped by its own diagonal block alone, and also contributes to the other half.
        int head = ((n / 2) + LeafOrder - 1) & -LeafOrder;
        int source = op == Op.None ? head : 0, sources = op == Op.None ? n - head : head;
        int target = op == Op.None ? 0 : head, targets = n - sources;
        ApplyRight(m, sources, l.From(source, source), b.From(0, source), workspace);
        new Product(Op.None, b.From(0, source), op, l.From(head, 0), m, targets, sources)
            .AddTo(b.From(0, target), -1, 1, workspace);
        ApplyRight(m, targets, l.From(target, target), b.From(0, target), workspace);
    }

    /// <summary>Transposes B, works from the right, and transposes back.</summary>
    public void ApplyLeft(int m, int n, Block l, Block b, DenseWorkspace workspace)
    {
        if (n == 1)
        {
            ApplyToVector(m, l, b.Data);
            return;
        }

        Op flip = op == Op.None ? Op.Transpose : op;
        var flipped = new TriangularInverse(op == Op.None ? Op.Transpose : Op.None, unitDiagonal);
        int stride = DenseWorkspace.Pad(Math.Min(n, TransposedColumns) * b.Parts);
        using DenseWorkspace.Loan loan = workspace.Borrow((long)stride * m);
        var rows = new Block(loan.Data, stride, b.Parts);
        for (int j = 0; j < n; j += TransposedColumns)
        {
            int count = Math.Min(TransposedColumns, n - j);
            Matrices.Copy(flip, count, m, b.From(0, j), rows);
            flipped.ApplyRight(count, m, l, rows, workspace);
            Matrices.Copy(flip, m, count, rows, b.From(0, j));
        }
    }

    public void ApplyToVector(int n, Block l, double* x)
    {
        bool forward = op == Op.None;
        for (int done = 0; done < n; done += LeafOrder)
        {
            int count = Math.Min(LeafOrder, n - done), start = forward ? done : n - done - count, end = start + count;
            double* head = x + (start * l.Parts), tail = x + (end * l.Parts);
            if (forward)
            {
                ApplyToShortVector(count, l.From(start, start), head);
            }

            if (end < n)
            {
                double* source = op == Op.None ? head : tail, target = op == Op.None ? tail : head;
                Products.MultiplyVector(op, n - end, count, -1, l.From(end, start), source, 1, target);
            }

            if (!forward)
            {
                ApplyToShortVector(count, l.From(start, start), head);
            }
        }
    }

    private void ApplyByColumns(int m, int n, Block l, Block b)
    {
        Kernels kernels = Kernels.Best;
        bool forward = op != Op.None;
        int length = m * b.Parts, sign = l.Sign(op);
        for (int step = 0; step < n; step++)
        {
            int j = forward ? step : n - 1 - step;
            double own = Reciprocal(l, j);
            if (op == Op.None)
            {
                kernels.Combine(length, n - 1 - j, b[0, j + 1], b.Stride, l[j + 1, j], l.Parts, b[0, j], sign, -own, own);
            }
            else
            {
                kernels.Combine(length, j, b.Data, b.Stride, l[j, 0], l.Stride, b[0, j], sign, -own, own);
            }
        }
    }

    private void ApplyToShortVector(int n, Block l, double* x)
    {
        bool forward = op == Op.None;
        int parts = l.Parts;
        nint stride = op == Op.None ? l.Stride : parts;
        double sign = l.Sign(op);
        for (int step = 0; step < n; step++)
        {
            int i = forward ? step : n - 1 - step;
            int count = op == Op.None ? i : n - 1 - i;
            double* entry = op == Op.None ? l[i, 0] : l[i + 1, i], other = op == Op.None ? x : x + ((i + 1) * parts);
            double own = Reciprocal(l, i);
            if (parts == 1)
            {
                double sum = 0;
                for (; count > 0; count--, entry += stride, other++)
                {
                    sum += *entry * *other;
                }

                x[i] = own * (x[i] - sum);
            }
            else
            {
                Pair sum = default;
                for (; count > 0; count--, entry += stride, other += 2)
                {
                    sum += new Pair(entry[0], sign * entry[1]) * Pair.Read(other, 2);
                }

                ((own * Pair.Read(x + (2 * i), 2)) + (-own * sum)).Write(x + (2 * i), 2);
            }
        }
    }

    private double Reciprocal(Block l, int j) => unitDiagonal ? 1 : 1 / *l[j, j];
}

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Householder's reduction of a Hermitian matrix: A = Unit · Q D T D* Q*, with T real and tridiagonal, D a diagonal of phases,
/// and Q a product of reflections I - v v*. Both triangles are updated: that takes more arithmetic than one, but no sums across a
/// register and no ragged edges, and one pass over the matrix serves a step's update and the next step's product.
/// </summary>
internal readonly unsafe struct Reduction
{
    private const int ReflectionBlock = 16;

    // After scaling, entries with squares this small are far below the rounding error.
    private const double NegligibleSquare = 1e-100;

    private readonly int _order;

    // Doubles before row 0 that fill the first band. At the top they cost nothing once the reduction has passed them.
    private readonly int _padding;
    private readonly Block _reflections;
    private readonly double* _phases;

    /// <summary>Reduces A, given by its lower triangle, in memory of <see cref="WorkspaceLength"/> doubles.</summary>
    public Reduction(int n, Block a, double* memory)
    {
        int stride = Stride(n, a.Parts);
        _order = n;
        Bands = memory;
        _padding = stride - (n * a.Parts);
        _reflections = new Block(memory + ((nint)stride * n) + _padding, stride, a.Parts);
        _phases = _reflections[0, n];
        Matrix = new Tridiagonal(n, _reflections[0, n + 1], _reflections[0, n + 2]);
        Unit = Load(a);
        if (double.IsFinite(Unit))
        {
            Reduce(_reflections[0, n + 3]);
        }
    }

    public Tridiagonal Matrix { get; }

    /// <summary>The power of two by which A was divided; not finite if A is not, and then nothing else is valid.</summary>
    public double Unit { get; }

    /// <summary>Room for a real banded matrix of the same order, free once the reduction is done.</summary>
    public double* Bands { get; }

    public static long WorkspaceLength(int n, int parts) => (long)Stride(n, parts) * ((2 * n) + 6);

    /// <summary>Writes the real vector x, read with a step between bands, as a row of (D x)*.</summary>
    public void WriteRow(double* x, nint bandStep, double* row, nint stride)
    {
        int band = Kernels.Best.Band, parts = _reflections.Parts;
        for (int start = 0; start < _order; start += band, x += bandStep)
        {
            for (int i = 0, count = Math.Min(band, _order - start); i < count; i++, row += stride)
            {
                (x[i] * Pair.Read(_phases + ((start + i) * parts), parts).Conjugate).Write(row, parts);
            }
        }
    }

    /// <summary>
    /// Multiplies the rows by Q* from the right, which makes those from WriteRow the adjoints of A's eigenvectors.
    /// </summary>
    public void Restore(int count, Block rows, DenseWorkspace workspace)
    {
        int parts = rows.Parts, total = _order - 2;
        using DenseWorkspace.Loan loan = workspace.Borrow((long)ReflectionBlock * (rows.Stride + (ReflectionBlock * parts)));
        var gram = new Block(loan.Data, ReflectionBlock * parts, parts);
        var overlaps = new Block(gram[0, ReflectionBlock], rows.Stride, parts);
        for (int end = total; end > 0; end -= ReflectionBlock)
        {
            // The adjoint of a run of reflections is I - V L⁻¹ V*, with L the unit lower triangle of V* V.
            int first = Math.Max(0, end - ReflectionBlock), width = end - first, length = _order - first - 1;
            for (int j = first + 1; j < end; j++)
            {
                new Span<double>(_reflections[first + 1, j], (j - first) * parts).Clear();
            }

            Block v = _reflections.From(first + 1, first), active = rows.From(0, first + 1);
            new Product(Op.Adjoint, v, Op.None, v, width, width, length, lower: true).AddTo(gram, 1, 0, workspace);
            new Product(Op.None, active, Op.None, v, count, width, length).AddTo(overlaps, 1, 0, workspace);
            new TriangularInverse(Op.None, unitDiagonal: true).ApplyRight(count, width, gram, overlaps, workspace);
            new Product(Op.None, overlaps, Op.Adjoint, v, count, length, width).AddTo(active, -1, 1, workspace);
        }
    }

    private static int Stride(int n, int parts) => ((n * parts) + Kernels.Best.Band - 1) & -Kernels.Best.Band;

    /// <summary>The position at which the band that holds this position starts.</summary>
    private int BandStart(int position, int band) => ((position + _padding) & -band) - _padding;

    private double* BandAt(int start) => Bands + ((nint)(start + _padding) * _order);

    /// <summary>Fills the bands with both triangles of A, divided by the power of two that it returns.</summary>
    private double Load(Block a)
    {
        Kernels kernels = Kernels.Best;
        int n = _order, parts = a.Parts, band = kernels.Band, total = _reflections.Stride * n;
        new Span<double>(Bands, band * n).Clear();
        for (int start = -_padding; start < n * parts; start += band)
        {
            int first = Math.Max(0, start) >> (parts - 1), end = (start + band) >> (parts - 1);
            var target = new Block(BandAt(start) + (first * parts) - start, band, parts);
            Matrices.Copy(Op.None, end - first, end, a.From(first, 0), target);
            Matrices.MirrorLower(end - first, target.From(0, first));
            Matrices.Copy(Op.Adjoint, end - first, n - end, a.From(end, first), target.From(0, end));
        }

        double size = Math.Sqrt(kernels.Dot(total, Bands, Bands));
        if (size is not (> 1e-140 and < 1e140))
        {
            size = Vectors.NormInf(new ReadOnlySpan<double>(Bands, total));
        }

        const long Exponent = 0x7FFL << 52;
        double unit = BitConverter.Int64BitsToDouble(Math.Max(BitConverter.DoubleToInt64Bits(size) & Exponent, 1L << 52));
        kernels.Axpby(total, 1 / unit, Bands, 0, Bands);
        return unit;
    }

    private void Reduce(double* scratch)
    {
        Kernels kernels = Kernels.Best;
        int n = _order, parts = _reflections.Parts, stride = _reflections.Stride, band = kernels.Band, end = n * parts;

        // The bands lag one step behind: the update by v and w is still to be made.
        double* v = scratch, w = v + stride, p = w + stride;
        new Span<double>(scratch - _padding, 3 * stride).Clear();
        new Pair(1, 0).Write(_phases, parts);
        for (int j = 0; j + 1 < n; j++)
        {
            double* x = _reflections[0, j];
            int here = j * parts, start = BandStart(here, band), length = end - start;
            kernels.Copy(band, length / band, BandAt(start) + (j * band), (nint)band * n, x + start, band);
            if (j > 0)
            {
                (-1 * Pair.Read(w + here, parts).Conjugate).AddMultiple(length, v + start, x + start, parts);
                (-1 * Pair.Read(v + here, parts).Conjugate).AddMultiple(length, w + start, x + start, parts);
            }

            Matrix.Diagonal[j] = x[here];
            Reflect(j, x, start);
            if (j + 2 == n)
            {
                break;
            }

            start = BandStart(here + parts, band);
            length = end - start;
            for (int done = 0; done < length; done += band)
            {
                // Sweeping down and up in turn starts with the bands that are still in the cache.
                int row = (j & 1) == 0 ? start + done : end - band - done;
                if (parts == 1)
                {
                    kernels.UpdateBand(BandAt(row), row, j + 1, n, v, w, x, p);
                }
                else
                {
                    kernels.UpdateComplexBand(BandAt(row), row, here + 2, end, v, w, x, p);
                }
            }

            kernels.Axpby(length, -0.5 * kernels.Dot(length, x + start, p + start), x + start, 1, p + start);
            double* spare = w;
            v = x;
            w = p;
            p = spare;
        }

        Pair pending = Pair.Read(v + end - parts, parts) * Pair.Read(w + end - parts, parts).Conjugate;
        Matrix.Diagonal[n - 1] = Bands[((nint)stride * n) - parts] - (2 * pending.Real);
    }

    /// <summary>
    /// Turns column j into the reflection that clears it below row j + 1, and records the coupling that remains.
    /// </summary>
    private void Reflect(int j, double* x, int start)
    {
        int parts = _reflections.Parts, next = (j + 1) * parts, rest = (_order - j - 2) * parts;
        Pair head = Pair.Read(x + next, parts);
        double tail = rest > 0 ? Kernels.Best.Dot(rest, x + next + parts, x + next + parts) : 0;
        double size = Math.Sqrt(head.AbsSquared), norm = Math.Sqrt(head.AbsSquared + tail);
        Pair phase = head.AbsSquared > NegligibleSquare ? 1 / size * head : new Pair(1, 0);
        double scale = tail > NegligibleSquare ? 1 / Math.Sqrt(norm * (norm + size)) : 0;
        Kernels.Best.Axpby((_order * parts) - start, scale, x + start, 0, x + start);
        for (int i = start; i < next; i++)
        {
            x[i] = 0;
        }

        (scale * (size + norm) * phase).Write(x + next, parts);
        Matrix.Coupling[j] = scale > 0 ? -norm : norm;
        (phase * Pair.Read(_phases + next - parts, parts)).Write(_phases + next, parts);
    }
}

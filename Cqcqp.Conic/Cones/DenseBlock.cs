using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// One semidefinite block on the blocked dense kernels. Products with a sparse slack direction use its sparsity.
/// </summary>
internal sealed class DenseBlock<T> : Cone
    where T : unmanaged
{
    /// <summary>A product by columns beats the blocked one when at most one entry in this many is used.</summary>
    private const int SparseRatio = 12;

    private readonly ProblemRows rows;
    private readonly DenseWorkspace workspace;
    private readonly BlockCoefficients<T> coefficients = new();
    private readonly DenseBlockSchur<T> schur;
    private readonly List<(int Row, int Column)> pattern = [];
    private BlockShape block;
    private T[] dual = [];
    private T[] dualFactor = [];
    private T[] slackFactor = [];
    private T[] inverse = [];
    private T[] target = [];
    private T[] product = [];
    private T[] scratch = [];
    private double[]? source;
    private bool sparsePattern;
    private bool sparsePlusLowRank;

    public DenseBlock(ProblemRows rows, DenseWorkspace workspace)
    {
        this.rows = rows;
        this.workspace = workspace;
        schur = new DenseBlockSchur<T>(coefficients, workspace);
    }

    private int Order => block.Order;

    private int Size => block.Order * block.Order;

    public void Load(BlockShape shape, Coupling coupling, int variableCount)
    {
        block = shape;
        Degree = shape.Order;
        Buffers.Grow(ref dual, Size);
        Buffers.Grow(ref dualFactor, Size);
        Buffers.Grow(ref slackFactor, Size);
        Buffers.Grow(ref inverse, Size);
        Buffers.Grow(ref target, Size);
        Buffers.Grow(ref product, Size);
        Buffers.Grow(ref scratch, Size);
        coefficients.Load(shape, rows, variableCount);
        int rankOnes = coefficients.RankOneCount;
        sparsePlusLowRank = rankOnes > 0 && rankOnes <= Order / SparseRatio
            && coefficients.AllTerms.Length - coefficients.Starts[rankOnes] <= shape.RealCount / SparseRatio;
        double cube = (shape.IsHermitian ? 4.0 : 1.0) * Size * Order;
        FactorWork = ((schur.Load(shape, coupling) + (1.5 * cube)) / 3) + (60.0 * Size) + 1e4;
        SolveWork = cube + ((shape.IsHermitian ? 300.0 : 150.0) * Size) + 3e4;
        pattern.Clear();
        sparsePattern = true;
        for (int i = 0; i < Order && sparsePattern; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                if (!rows.Variables(shape.RealRow(i, j)).IsEmpty
                    || (shape.IsHermitian && j < i && !rows.Variables(shape.ImaginaryRow(i, j)).IsEmpty))
                {
                    pattern.Add((i, j));
                }
            }

            sparsePattern = pattern.Count <= shape.RealCount / SparseRatio;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        BlockPacking.UnpackLower<T>(block, slack, 1, slackFactor);
        BlockPacking.Unpack<T>(block, dual, 0.5, this.dual);
        this.dual.AsSpan(0, Size).CopyTo(dualFactor);
        if (!Cholesky.Factor<T>(Order, slackFactor, Order, workspace) || !Cholesky.Factor<T>(Order, dualFactor, Order, workspace))
        {
            return false;
        }

        slackFactor.AsSpan(0, Size).CopyTo(inverse);
        Cholesky.Invert<T>(Order, inverse, Order, workspace);
        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation) =>
        schur.Add(dual, inverse, scratch, system, cancellation);

    public override void SetSource(double[]? change) => source = sparsePlusLowRank ? change : null;

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        BlockPacking.Unpack<T>(block, dualDirection, 0.5, product);
        if (weight != 1)
        {
            Vectors.Scale<T>(weight, product.AsSpan(0, Size));
        }

        Array.Clear(target, 0, Size);
        AddProduct(product, slackDirection, target);
        for (int place = 0; place < Size; place += Order + 1)
        {
            target[place] = Scalar.From<T>(Scalar.Real(target[place]) - mu, Scalar.Imaginary(target[place]));
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        T[] left = FormProduct(x, targeted);
        Products.Multiply<T>(Op.None, Op.None, Order, Order, Order, 1, left, Order, inverse, Order, 0, scratch, Order, workspace);
        BlockPacking.PackMultiplier<T>(block, scratch, result);
    }

    public override void ApplyOnPattern(double[]? x, bool targeted, double[] result)
    {
        if (!sparsePattern)
        {
            Apply(x, targeted, result);
            return;
        }

        Array.Clear(result, block.Offset, block.Count);
        Matrices.Copy<T>(Op.Adjoint, Order, Order, FormProduct(x, targeted), Order, scratch, Order);
        foreach ((int i, int j) in pattern)
        {
            T entry = Vectors.Dot<T>(Column(scratch, i), Column(inverse, j));
            if (i != j)
            {
                entry = Scalar.Add(entry, Vectors.Dot<T>(Column(inverse, i), Column(scratch, j)));
                if (Scalar.IsComplex<T>())
                {
                    result[block.ImaginaryRow(i, j)] = Scalar.Imaginary(entry);
                }
            }

            result[block.RealRow(i, j)] = Scalar.Real(entry);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        BlockPacking.UnpackLower<T>(block, direction, dual ? 0.5 : 1, scratch);
        double smallest =
            Lanczos.Smallest<T>(Order, scratch, Order, dual ? dualFactor : slackFactor, Order, tolerance, workspace);
        return smallest * limit >= -1 ? limit : -1 / smallest;
    }

    private Span<T> Column(T[] matrix, int column) => matrix.AsSpan(column * Order, Order);

    /// <summary>Returns Z X + T.</summary>
    private T[] FormProduct(double[]? x, bool targeted)
    {
        if (x is null)
        {
            return target;
        }

        if (targeted)
        {
            target.AsSpan(0, Size).CopyTo(product);
        }
        else
        {
            Array.Clear(product, 0, Size);
        }

        AddProduct(dual, x, product);
        return product;
    }

    /// <summary>Adds left·X to the sum, where X is a slack given by rows.</summary>
    private void AddProduct(T[] left, double[] x, T[] sum)
    {
        if (source is not null)
        {
            AddProductByMembers(left, source, sum);
            return;
        }

        // Compared by bits, which is vectorised. A negative zero merely counts as an entry.
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(x.AsSpan(block.Offset, block.Count));
        if (bits.Length - bits.Count(0) > block.RealCount / SparseRatio)
        {
            BlockPacking.Unpack<T>(block, x, 1, scratch);
            Products.Multiply<T>(Op.None, Op.None, Order, Order, Order, 1, left, Order, scratch, Order, 1, sum, Order, workspace);
            return;
        }

        for (int place = 0, skipped; (skipped = bits[place..].IndexOfAnyExcept(0)) >= 0; place++)
        {
            place += skipped;
            (int i, int j, bool imaginary) = block.Locate(block.Offset + place);
            double value = x[block.Offset + place];
            T entry = imaginary ? Scalar.From<T>(0, value) : Scalar.From<T>(value);
            Vectors.Axpy<T>(entry, Column(left, i), Column(sum, j));
            if (i != j)
            {
                Vectors.Axpy<T>(Scalar.Conjugate(entry), Column(left, j), Column(sum, i));
            }
        }
    }

    /// <summary>
    /// Adds left·F·dy with the members of rank one kept apart. Their variables tend to grow without bound when they force Z to be
    /// singular, and summed into one dense matrix they would drown the other members in rounding errors.
    /// </summary>
    private void AddProductByMembers(T[] left, double[] change, T[] sum)
    {
        int count = coefficients.RankOneCount;
        ReadOnlySpan<T> factors = coefficients.Factors;
        Products.Multiply<T>(Op.None, Op.None, Order, count, Order, 1, left, Order, factors, Order, 0, scratch, Order, workspace);
        for (int member = 0; member < coefficients.Count; member++)
        {
            double amount = change[coefficients.Variables[member]];
            if (member < count)
            {
                Vectors.Scale<T>(amount * coefficients.Signs[member], Column(scratch, member));
                continue;
            }

            foreach ((int i, int j, T value) in coefficients.Terms(member))
            {
                Vectors.Axpy<T>(Scalar.Scale(amount, value), Column(left, i), Column(sum, j));
                Vectors.Axpy<T>(Scalar.Scale(amount, Scalar.Conjugate(value)), Column(left, j), Column(sum, i));
            }
        }

        Products.Multiply<T>(
            Op.None, Op.Adjoint, Order, Order, count, 1, scratch, Order, factors, Order, 1, sum, Order, workspace);
    }
}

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

    private readonly ProblemRows _rows;
    private readonly DenseWorkspace _workspace;
    private readonly BlockCoefficients<T> _coefficients = new();
    private readonly DenseBlockSchur<T> _schur;
    private readonly List<(int Row, int Column)> _pattern = [];
    private BlockShape _block;
    private T[] _dual = [];
    private T[] _dualFactor = [];
    private T[] _slackFactor = [];
    private T[] _inverse = [];
    private T[] _target = [];
    private T[] _product = [];
    private T[] _scratch = [];
    private double[]? _source;
    private bool _sparsePattern;
    private bool _sparsePlusLowRank;

    public DenseBlock(ProblemRows rows, DenseWorkspace workspace)
    {
        _rows = rows;
        _workspace = workspace;
        _schur = new DenseBlockSchur<T>(_coefficients, workspace);
    }

    private int Order => _block.Order;

    private int Size => _block.Order * _block.Order;

    public void Load(BlockShape shape, Coupling coupling, int variableCount)
    {
        _block = shape;
        Degree = shape.Order;
        Buffers.Grow(ref _dual, Size);
        Buffers.Grow(ref _dualFactor, Size);
        Buffers.Grow(ref _slackFactor, Size);
        Buffers.Grow(ref _inverse, Size);
        Buffers.Grow(ref _target, Size);
        Buffers.Grow(ref _product, Size);
        Buffers.Grow(ref _scratch, Size);
        _coefficients.Load(shape, _rows, variableCount);
        int rankOnes = _coefficients.RankOneCount;
        _sparsePlusLowRank = rankOnes > 0 && rankOnes <= Order / SparseRatio
            && _coefficients.AllTerms.Length - _coefficients.Starts[rankOnes] <= shape.RealCount / SparseRatio;
        double cube = (shape.IsHermitian ? 4.0 : 1.0) * Size * Order;
        FactorWork = ((_schur.Load(shape, coupling) + (1.5 * cube)) / 3) + (60.0 * Size) + 1e4;
        SolveWork = cube + ((shape.IsHermitian ? 300.0 : 150.0) * Size) + 3e4;
        _pattern.Clear();
        _sparsePattern = true;
        for (int i = 0; i < Order && _sparsePattern; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                if (!_rows.Variables(shape.RealRow(i, j)).IsEmpty
                    || (shape.IsHermitian && j < i && !_rows.Variables(shape.ImaginaryRow(i, j)).IsEmpty))
                {
                    _pattern.Add((i, j));
                }
            }

            _sparsePattern = _pattern.Count <= shape.RealCount / SparseRatio;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        BlockPacking.UnpackLower<T>(_block, slack, 1, _slackFactor);
        BlockPacking.Unpack<T>(_block, dual, 0.5, _dual);
        _dual.AsSpan(0, Size).CopyTo(_dualFactor);
        if (!Cholesky.Factor<T>(Order, _slackFactor, Order, _workspace)
            || !Cholesky.Factor<T>(Order, _dualFactor, Order, _workspace))
        {
            return false;
        }

        _slackFactor.AsSpan(0, Size).CopyTo(_inverse);
        Cholesky.Invert<T>(Order, _inverse, Order, _workspace);
        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation) =>
        _schur.Add(_dual, _inverse, _scratch, system, cancellation);

    public override void SetSource(double[]? change) => _source = _sparsePlusLowRank ? change : null;

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        BlockPacking.Unpack<T>(_block, dualDirection, 0.5, _product);
        if (weight != 1)
        {
            Vectors.Scale<T>(weight, _product.AsSpan(0, Size));
        }

        Array.Clear(_target, 0, Size);
        AddProduct(_product, slackDirection, _target);
        for (int place = 0; place < Size; place += Order + 1)
        {
            _target[place] = Scalar.From<T>(Scalar.Real(_target[place]) - mu, Scalar.Imaginary(_target[place]));
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        T[] left = FormProduct(x, targeted);
        Products.Multiply<T>(
            Op.None, Op.None, Order, Order, Order, 1, left, Order, _inverse, Order, 0, _scratch, Order, _workspace);
        BlockPacking.PackMultiplier<T>(_block, _scratch, result);
    }

    public override void ApplyOnPattern(double[]? x, bool targeted, double[] result)
    {
        if (!_sparsePattern)
        {
            Apply(x, targeted, result);
            return;
        }

        Array.Clear(result, _block.Offset, _block.Count);
        Matrices.Copy<T>(Op.Adjoint, Order, Order, FormProduct(x, targeted), Order, _scratch, Order);
        foreach ((int i, int j) in _pattern)
        {
            T entry = Vectors.Dot<T>(Column(_scratch, i), Column(_inverse, j));
            if (i != j)
            {
                entry = Scalar.Add(entry, Vectors.Dot<T>(Column(_inverse, i), Column(_scratch, j)));
                if (Scalar.IsComplex<T>())
                {
                    result[_block.ImaginaryRow(i, j)] = Scalar.Imaginary(entry);
                }
            }

            result[_block.RealRow(i, j)] = Scalar.Real(entry);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        BlockPacking.UnpackLower<T>(_block, direction, dual ? 0.5 : 1, _scratch);
        double smallest =
            Lanczos.Smallest<T>(Order, _scratch, Order, dual ? _dualFactor : _slackFactor, Order, tolerance, _workspace);
        return smallest * limit >= -1 ? limit : -1 / smallest;
    }

    private Span<T> Column(T[] matrix, int column) => matrix.AsSpan(column * Order, Order);

    /// <summary>Returns Z X + T.</summary>
    private T[] FormProduct(double[]? x, bool targeted)
    {
        if (x is null)
        {
            return _target;
        }

        if (targeted)
        {
            _target.AsSpan(0, Size).CopyTo(_product);
        }
        else
        {
            Array.Clear(_product, 0, Size);
        }

        AddProduct(_dual, x, _product);
        return _product;
    }

    /// <summary>Adds left·X to the sum, where X is a slack given by rows.</summary>
    private void AddProduct(T[] left, double[] x, T[] sum)
    {
        if (_source is not null)
        {
            AddProductByMembers(left, _source, sum);
            return;
        }

        // Compared by bits, which is vectorised. A negative zero merely counts as an entry.
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(x.AsSpan(_block.Offset, _block.Count));
        if (bits.Length - bits.Count(0) > _block.RealCount / SparseRatio)
        {
            BlockPacking.Unpack<T>(_block, x, 1, _scratch);
            Products.Multiply<T>(
                Op.None, Op.None, Order, Order, Order, 1, left, Order, _scratch, Order, 1, sum, Order, _workspace);
            return;
        }

        for (int place = 0, skipped; (skipped = bits[place..].IndexOfAnyExcept(0)) >= 0; place++)
        {
            place += skipped;
            (int i, int j, bool imaginary) = _block.Locate(_block.Offset + place);
            double value = x[_block.Offset + place];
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
        int count = _coefficients.RankOneCount;
        ReadOnlySpan<T> factors = _coefficients.Factors;
        Products.Multiply<T>(
            Op.None, Op.None, Order, count, Order, 1, left, Order, factors, Order, 0, _scratch, Order, _workspace);
        for (int member = 0; member < _coefficients.Count; member++)
        {
            double amount = change[_coefficients.Variables[member]];
            if (member < count)
            {
                Vectors.Scale<T>(amount * _coefficients.Signs[member], Column(_scratch, member));
                continue;
            }

            foreach ((int i, int j, T value) in _coefficients.Terms(member))
            {
                Vectors.Axpy<T>(Scalar.Scale(amount, value), Column(left, i), Column(sum, j));
                Vectors.Axpy<T>(Scalar.Scale(amount, Scalar.Conjugate(value)), Column(left, j), Column(sum, i));
            }
        }

        Products.Multiply<T>(
            Op.None, Op.Adjoint, Order, Order, count, 1, _scratch, Order, factors, Order, 1, sum, Order, _workspace);
    }
}

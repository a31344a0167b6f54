using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Batched;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The small semidefinite blocks of one field, in batches with a block in each SIMD lane. A batch holds blocks of about the same
/// order, and pads the smaller ones with a constant identity.
/// </summary>
internal sealed class SmallBlocks<T>(ProblemRows rows) : Cone
    where T : unmanaged, ILanes<T>
{
    private readonly List<BlockShape> _blocks = [];
    private readonly List<Batch> _batches = [];
    private readonly SmallBlockSchur<T> _schur = new(rows);
    private T[] _slacks = [];
    private T[] _duals = [];
    private T[] _fullDuals = [];
    private T[] _inverses = [];
    private T[] _targets = [];
    private T[] _packed = [];
    private T[] _factor = [];
    private T[] _first = [];
    private T[] _second = [];

    /// <summary>Where the Schur complement is added, if not in the system's own values.</summary>
    public double[]? Values { get; set; }

    private static int Lanes => Vector<double>.Count;

    /// <summary>The number of doubles from one matrix entry to the next.</summary>
    private static int Stride => Unsafe.SizeOf<T>() / sizeof(double);

    public void Load(List<BlockShape> shapes, Coupling coupling, int variableCount)
    {
        _blocks.Clear();
        _blocks.AddRange(shapes);
        _blocks.Sort(static (x, y) => x.Order != y.Order ? x.Order - y.Order : x.Offset - y.Offset);
        _batches.Clear();
        _schur.Clear(variableCount);
        Degree = 0;
        FactorWork = SolveWork = 0;
        int packedLength = 0;
        int fullLength = 0;
        int order = 0;

        // The lanes that stay empty go to the first batch, whose blocks are the cheapest.
        for (int start = 0, count = ((_blocks.Count - 1) % Lanes) + 1; start < _blocks.Count; start += count, count = Lanes)
        {
            order = _blocks[start + count - 1].Order;
            var batch = new Batch(order, start, count, packedLength, fullLength);
            _batches.Add(batch);
            packedLength += BlockShape.Triangle(order);
            fullLength += order * order;
            foreach (BlockShape block in Members(batch))
            {
                Degree += block.Order;
                double assembly = _schur.Add(block, order, coupling);
                double cube = (T.IsComplex ? 3.0 : 1.0) * (order + 2) * (order + 2) * (order + 2);
                FactorWork += assembly + (3 * cube);
                SolveWork += 5 * cube;
            }
        }

        Buffers.Grow(ref _slacks, packedLength);
        Buffers.Grow(ref _duals, packedLength);
        Buffers.Grow(ref _fullDuals, fullLength);
        Buffers.Grow(ref _inverses, fullLength);
        Buffers.Grow(ref _targets, fullLength);
        Buffers.Grow(ref _packed, BlockShape.Triangle(order));
        Buffers.Grow(ref _factor, BlockShape.Triangle(order));
        Buffers.Grow(ref _first, order * order);
        Buffers.Grow(ref _second, order * order);
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        foreach (Batch batch in _batches)
        {
            Span<T> s = batch.Packed(_slacks);
            Span<T> z = batch.Packed(_duals);
            Gather(batch, slack, 1, s);
            Gather(batch, dual, 1, z);
            if (!LaneMatrices<T>.Factor(batch.Order, s, 0, s, _factor))
            {
                return false;
            }

            LaneMatrices<T>.Invert(batch.Order, _factor, _first, batch.Full(_inverses));
            LaneMatrices<T>.Expand(batch.Order, z, 1, 0.5, batch.Full(_fullDuals));
            DoubleDiagonal(batch.Order, z);
            if (!LaneMatrices<T>.Factor(batch.Order, z, 0, z, _factor))
            {
                return false;
            }
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        foreach (Batch batch in _batches)
        {
            cancellation.ThrowIfCancellationRequested();
            _schur.AddBatch(
                batch.Order, batch.First, batch.Count, batch.Full(_fullDuals), batch.Full(_inverses), system,
                Values ?? system.Values);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        T shift = T.From(new Vector<double>(-mu), default);
        foreach (Batch batch in _batches)
        {
            Span<T> target = batch.Full(_targets);
            Gather(batch, dualDirection, 0, _packed);
            LaneMatrices<T>.Expand(batch.Order, _packed, weight, 0.5 * weight, _first);
            Gather(batch, slackDirection, 0, _packed);
            LaneMatrices<T>.Expand(batch.Order, _packed, 1, 1, _second);
            LaneMatrices<T>.Multiply(batch.Order, _first, _second, [], target);
            for (int place = 0; place < target.Length; place += batch.Order + 1)
            {
                target[place] += shift;
            }
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        foreach (Batch batch in _batches)
        {
            if (x is not null)
            {
                Gather(batch, x, 0, _packed);
                LaneMatrices<T>.Expand(batch.Order, _packed, 1, 1, _first);
                LaneMatrices<T>.Multiply(
                    batch.Order, batch.Full(_fullDuals), _first, targeted ? batch.Full(_targets) : [], _second);
            }

            LaneMatrices<T>.SymmetricProduct(
                batch.Order, x is null ? batch.Full(_targets) : _second, batch.Full(_inverses), _packed);
            Scatter(batch, result);
        }
    }

    /// <summary>Most batches pass one Cholesky test at the shortest step so far, so no eigenvalues are needed.</summary>
    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        foreach (Batch batch in _batches)
        {
            Span<T> point = batch.Packed(dual ? _duals : _slacks);
            Gather(batch, direction, 0, _packed);
            if (dual)
            {
                DoubleDiagonal(batch.Order, _packed);
            }

            double outside = limit;
            for (double shrink = 1 - tolerance; !LaneMatrices<T>.Factor(batch.Order, point, limit, _packed, _factor);)
            {
                outside = limit;
                limit *= shrink;
                shrink = Math.Max(0.25, Math.Pow(shrink, 4));
                if (!(limit > 1e-12))
                {
                    return 0;
                }
            }

            while (outside - limit > 1.01 * tolerance * outside)
            {
                double middle = (limit + outside) / 2;
                bool inside = LaneMatrices<T>.Factor(batch.Order, point, middle, _packed, _factor);
                (limit, outside) = inside ? (middle, outside) : (limit, middle);
            }
        }

        return limit;
    }

    /// <summary>Multiplier rows hold twice the entries off the diagonal, so this leaves twice the matrix.</summary>
    private static void DoubleDiagonal(int order, Span<T> matrix)
    {
        for (int i = 0, place = 0; i < order; place += ++i + 1)
        {
            matrix[place] += matrix[place];
        }
    }

    private ReadOnlySpan<BlockShape> Members(Batch batch) => CollectionsMarshal.AsSpan(_blocks).Slice(batch.First, batch.Count);

    private void Gather(Batch batch, double[] source, double padding, Span<T> matrix)
    {
        ReadOnlySpan<BlockShape> members = Members(batch);
        if (members.Length < Lanes || members[0].Order < batch.Order)
        {
            matrix[..BlockShape.Triangle(batch.Order)].Clear();
            for (int i = 0, place = 0; i < batch.Order; place += ++i + 1)
            {
                matrix[place] = T.From(new Vector<double>(padding), default);
            }
        }

        Span<double> target = MemoryMarshal.Cast<T, double>(matrix);
        for (int lane = 0; lane < members.Length; lane++)
        {
            BlockShape block = members[lane];
            int row = block.Offset;
            for (int place = lane, end = row + block.RealCount; row < end; place += Stride)
            {
                target[place] = source[row++];
            }

            for (int i = 1, place = Stride + Lanes + lane; T.IsComplex && i < block.Order; i++, place += Stride)
            {
                for (int end = row + i; row < end; place += Stride)
                {
                    target[place] = source[row++];
                }
            }
        }
    }

    private void Scatter(Batch batch, double[] target)
    {
        ReadOnlySpan<BlockShape> members = Members(batch);
        ReadOnlySpan<double> source = MemoryMarshal.Cast<T, double>(_packed.AsSpan());
        for (int lane = 0; lane < members.Length; lane++)
        {
            BlockShape block = members[lane];
            int row = block.Offset;
            for (int place = lane, end = row + block.RealCount; row < end; place += Stride)
            {
                target[row++] = source[place];
            }

            for (int i = 1, place = Stride + Lanes + lane; T.IsComplex && i < block.Order; i++, place += Stride)
            {
                for (int end = row + i; row < end; place += Stride)
                {
                    target[row++] = source[place];
                }
            }
        }
    }

    private readonly record struct Batch(int Order, int First, int Count, int PackedOffset, int FullOffset)
    {
        public Span<T> Packed(T[] storage) => storage.AsSpan(PackedOffset, BlockShape.Triangle(Order));

        public Span<T> Full(T[] storage) => storage.AsSpan(FullOffset, Order * Order);
    }
}

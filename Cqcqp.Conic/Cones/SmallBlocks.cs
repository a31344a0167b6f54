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
    private readonly List<BlockShape> blocks = [];
    private readonly List<Batch> batches = [];
    private readonly SmallBlockSchur<T> schur = new(rows);
    private T[] slacks = [];
    private T[] duals = [];
    private T[] fullDuals = [];
    private T[] inverses = [];
    private T[] targets = [];
    private T[] packed = [];
    private T[] factor = [];
    private T[] first = [];
    private T[] second = [];

    private static int Lanes => Vector<double>.Count;

    /// <summary>The number of doubles from one matrix entry to the next.</summary>
    private static int Stride => Unsafe.SizeOf<T>() / sizeof(double);

    public void Load(List<BlockShape> shapes, Coupling coupling, int variableCount)
    {
        blocks.Clear();
        blocks.AddRange(shapes);
        blocks.Sort(static (x, y) => x.Order != y.Order ? x.Order - y.Order : x.Offset - y.Offset);
        batches.Clear();
        schur.Clear(variableCount);
        Degree = 0;
        FactorWork = SolveWork = 0;
        int packedLength = 0;
        int fullLength = 0;
        int order = 0;

        // The lanes that stay empty go to the first batch, whose blocks are the cheapest.
        for (int start = 0, count = ((blocks.Count - 1) % Lanes) + 1; start < blocks.Count; start += count, count = Lanes)
        {
            order = blocks[start + count - 1].Order;
            var batch = new Batch(order, start, count, packedLength, fullLength);
            batches.Add(batch);
            packedLength += BlockShape.Triangle(order);
            fullLength += order * order;
            foreach (BlockShape block in Members(batch))
            {
                Degree += block.Order;
                double terms = schur.Add(block, order, coupling);
                double cube = (T.IsComplex ? 3.0 : 1.0) * (order + 2) * (order + 2) * (order + 2);
                FactorWork += (10 * terms * terms) + (3 * cube);
                SolveWork += 5 * cube;
            }
        }

        Buffers.Grow(ref slacks, packedLength);
        Buffers.Grow(ref duals, packedLength);
        Buffers.Grow(ref fullDuals, fullLength);
        Buffers.Grow(ref inverses, fullLength);
        Buffers.Grow(ref targets, fullLength);
        Buffers.Grow(ref packed, BlockShape.Triangle(order));
        Buffers.Grow(ref factor, BlockShape.Triangle(order));
        Buffers.Grow(ref first, order * order);
        Buffers.Grow(ref second, order * order);
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        foreach (Batch batch in batches)
        {
            Span<T> s = batch.Packed(slacks);
            Span<T> z = batch.Packed(duals);
            Gather(batch, slack, 1, s);
            Gather(batch, dual, 1, z);
            if (!LaneMatrices<T>.Factor(batch.Order, s, 0, s, factor))
            {
                return false;
            }

            LaneMatrices<T>.Invert(batch.Order, factor, first, batch.Full(inverses));
            LaneMatrices<T>.Expand(batch.Order, z, 1, 0.5, batch.Full(fullDuals));
            DoubleDiagonal(batch.Order, z);
            if (!LaneMatrices<T>.Factor(batch.Order, z, 0, z, factor))
            {
                return false;
            }
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        foreach (Batch batch in batches)
        {
            cancellation.ThrowIfCancellationRequested();
            schur.AddBatch(batch.Order, batch.First, batch.Count, batch.Full(fullDuals), batch.Full(inverses), system);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        T shift = T.From(new Vector<double>(-mu), default);
        foreach (Batch batch in batches)
        {
            Span<T> target = batch.Full(targets);
            Gather(batch, dualDirection, 0, packed);
            LaneMatrices<T>.Expand(batch.Order, packed, weight, 0.5 * weight, first);
            Gather(batch, slackDirection, 0, packed);
            LaneMatrices<T>.Expand(batch.Order, packed, 1, 1, second);
            LaneMatrices<T>.Multiply(batch.Order, first, second, [], target);
            for (int place = 0; place < target.Length; place += batch.Order + 1)
            {
                target[place] += shift;
            }
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        foreach (Batch batch in batches)
        {
            if (x is not null)
            {
                Gather(batch, x, 0, packed);
                LaneMatrices<T>.Expand(batch.Order, packed, 1, 1, first);
                LaneMatrices<T>.Multiply(batch.Order, batch.Full(fullDuals), first, targeted ? batch.Full(targets) : [], second);
            }

            LaneMatrices<T>.SymmetricProduct(batch.Order, x is null ? batch.Full(targets) : second, batch.Full(inverses), packed);
            Scatter(batch, result);
        }
    }

    /// <summary>Most batches pass one Cholesky test at the shortest step so far, so no eigenvalues are needed.</summary>
    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        foreach (Batch batch in batches)
        {
            Span<T> point = batch.Packed(dual ? duals : slacks);
            Gather(batch, direction, 0, packed);
            if (dual)
            {
                DoubleDiagonal(batch.Order, packed);
            }

            double outside = limit;
            for (double shrink = 1 - tolerance; !LaneMatrices<T>.Factor(batch.Order, point, limit, packed, factor);)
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
                bool inside = LaneMatrices<T>.Factor(batch.Order, point, middle, packed, factor);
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

    private ReadOnlySpan<BlockShape> Members(Batch batch) => CollectionsMarshal.AsSpan(blocks).Slice(batch.First, batch.Count);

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
        ReadOnlySpan<double> source = MemoryMarshal.Cast<T, double>(packed.AsSpan());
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

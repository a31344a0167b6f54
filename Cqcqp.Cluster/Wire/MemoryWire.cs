using System.Numerics;
using Cqcqp.Core.Dense;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Real;

namespace Cqcqp.Cluster.Wire;

/// <summary>Warm starts. They are most of a node's bytes, and save most of its time.</summary>
/// <param name="root">The ranges from which others are written as changes.</param>
/// <param name="pool">The root's stored cuts, which both sides have.</param>
internal sealed class MemoryWire(Ranges root, StoredCut[] pool)
{
    private enum Kind : byte
    {
        None,
        Packed,
        Basis,
        Admm,
        Dense,
    }

    private enum CutKind : byte
    {
        Clique,
        Disc,
        Radius,
        Product,
        Square,
        Polygon,
    }

    public static StoredCut[] PoolOf(NodeMemory? memory) => (memory as BasisMemory)?.Pool ?? [];

    public void Write(BinaryWriter writer, NodeMemory? memory)
    {
        switch (memory)
        {
            case null:
                writer.WriteValue(Kind.None);
                break;
            case BasisMemory basis:
                bool hasPool = basis.Pool.AsSpan().SequenceEqual(pool);
                writer.WriteValue(Kind.Basis);
                writer.Write(hasPool);
                writer.WriteValues((hasPool ? basis with { Pool = [] } : basis).Pack());
                break;
            case AdmmStart admm:
                writer.WriteValue(Kind.Admm);
                writer.WriteValues(admm.Multipliers);
                writer.WriteValues(admm.Moments.Mean);
                writer.WriteList(admm.Moments.Directions, direction => writer.WriteValues(direction));
                break;
            case DenseMemory dense:
                writer.WriteValue(Kind.Dense);
                writer.WriteRanges(dense.Ranges, root);
                writer.WriteValues(dense.Vectors);
                writer.WriteList(dense.Cuts, cut => WriteCut(writer, cut));
                writer.Write(dense.Boost);
                writer.Write(dense.NeedsDouble);
                break;
            default:
                writer.WriteValue(Kind.Packed);
                writer.WriteValues(memory.Pack());
                break;
        }
    }

    public NodeMemory? Read(BinaryReader reader) => reader.ReadValue<Kind>() switch
    {
        Kind.None => null,
        Kind.Basis => ReadBasis(reader),
        Kind.Admm => new AdmmStart(
            reader.ReadValues<double>(), new(reader.ReadValues<double>(), reader.ReadList(reader.ReadValues<double>))),
        Kind.Dense => new DenseMemory(
            reader.ReadRanges(root),
            reader.ReadValues<float>(),
            reader.ReadList(() => ReadCut(reader)),
            reader.ReadDouble(),
            reader.ReadBoolean()),
        _ => new PackedMemory(reader.ReadValues<double>()),
    };

    private static void WriteCut(BinaryWriter writer, WeightedCut weighted)
    {
        void Put<T>(CutKind kind, T numbers)
            where T : unmanaged
        {
            writer.WriteValue(kind);
            writer.WriteValue(numbers);
        }

        switch (weighted.Cut)
        {
            case CliqueCut cut:
                Put(CutKind.Clique, cut.Key);
                break;
            case DiscCut cut:
                Put(CutKind.Disc, new PairNumbers(cut.First, cut.Second, cut.Side));
                break;
            case RadiusCut cut:
                Put(CutKind.Radius, new PairNumbers(cut.Domain, cut.Domain, cut.Sign));
                break;
            case ProductCut cut:
                Put(CutKind.Product, new PairNumbers(cut.First, cut.Second, cut.FirstSide, cut.SecondSide));
                break;
            case SquareCut cut:
                Put(CutKind.Square, new PairNumbers(cut.First, cut.Second));
                writer.WriteValue(cut.Matrix);
                break;
            case PolygonCut cut:
                Put(CutKind.Polygon, new PairNumbers(cut.First, cut.Second, cut.IsConjugated ? 1 : 0, cut.Edge));
                break;
            default:
                throw new NotSupportedException($"{weighted.Cut.GetType().Name} has no form in which to be sent.");
        }

        writer.Write(weighted.Weight);
        if (weighted.Cut.IsCone)
        {
            writer.Write(weighted.FirstTail);
            writer.Write(weighted.SecondTail);
        }
    }

    private static WeightedCut ReadCut(BinaryReader reader)
    {
        var kind = reader.ReadValue<CutKind>();
        var (first, second, one, other) = kind == CutKind.Clique ? default : reader.ReadValue<PairNumbers>();
        DenseCut cut = kind switch
        {
            CutKind.Clique => new CliqueCut(reader.ReadValue<UInt128>()),
            CutKind.Disc => new DiscCut(first, one, second),
            CutKind.Radius => new RadiusCut(first, one),
            CutKind.Product => new ProductCut(first, one, second, other),
            CutKind.Square => new SquareCut(first, second, reader.ReadValue<Vector4>()),
            _ => new PolygonCut(first, second, one == 1, other),
        };
        float weight = reader.ReadSingle();
        return cut.IsCone ? new(cut, weight, reader.ReadSingle(), reader.ReadSingle()) : new(cut, weight);
    }

    private BasisMemory ReadBasis(BinaryReader reader)
    {
        bool hasPool = reader.ReadBoolean();
        var basis = BasisMemory.Of(new PackedMemory(reader.ReadValues<double>()))!;
        return hasPool ? basis with { Pool = pool } : basis;
    }

    /// <summary>The two domains of a pair cut, and what else tells it from others.</summary>
    private readonly record struct PairNumbers(int First, int Second, int One = 0, int Other = 0);
}

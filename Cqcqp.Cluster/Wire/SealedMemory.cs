using System.Numerics;
using Cqcqp.Core.Dense;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Cluster.Wire;

/// <summary>
/// A dense node's warm start as bytes. It has thousands of cuts, so the solve passes it on unread, and only the thread that
/// solves a child opens it.
/// </summary>
/// <param name="Bytes">The warm start.</param>
/// <param name="Root">The ranges from which its own are written as changes.</param>
internal sealed record SealedMemory(byte[] Bytes, Ranges Root) : NodeMemory
{
    private enum CutKind : byte
    {
        Clique,
        Disc,
        Radius,
        Product,
        Square,
        Polygon,
    }

    /// <summary>Two children share it.</summary>
    public override int Length => Bytes.Length / (2 * sizeof(double));

    public static SealedMemory Of(DenseMemory dense, Ranges root)
    {
        byte[] bytes = WireFormat.Encode(writer =>
        {
            writer.WriteRanges(dense.Ranges, root);
            writer.WriteValues(dense.Vectors);
            writer.WriteList(dense.Cuts, cut => WriteCut(writer, cut));
            writer.Write(dense.Boost);
            writer.Write(dense.NeedsDouble);
        });
        return new(bytes, root);
    }

    /// <summary>Any warm start, in the form that its lifting reads.</summary>
    public static NodeMemory? Open(NodeMemory? memory)
    {
        if (memory is not SealedMemory(var bytes, var root))
        {
            return memory;
        }

        using var reader = WireFormat.Open(bytes);
        return new DenseMemory(
            reader.ReadRanges(root),
            reader.ReadValues<float>(),
            reader.ReadList(() => ReadCut(reader)),
            reader.ReadDouble(),
            reader.ReadBoolean());
    }

    /// <summary>Nothing, as for the warm start itself.</summary>
    public override double[] Pack() => [];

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
                // Most have few members, and so a short key.
                Put(CutKind.Clique, (uint)cut.Key);
                writer.Write7BitEncodedInt64((long)(uint)(cut.Key >> 32));
                writer.Write7BitEncodedInt64((long)(cut.Key >> 64));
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
            CutKind.Clique => ReadClique(reader),
            CutKind.Disc => new DiscCut(first, one, second),
            CutKind.Radius => new RadiusCut(first, one),
            CutKind.Product => new ProductCut(first, one, second, other),
            CutKind.Square => new SquareCut(first, second, reader.ReadValue<Vector4>()),
            _ => new PolygonCut(first, second, one == 1, other),
        };
        float weight = reader.ReadSingle();
        return cut.IsCone ? new(cut, weight, reader.ReadSingle(), reader.ReadSingle()) : new(cut, weight);
    }

    private static CliqueCut ReadClique(BinaryReader reader)
    {
        ulong lower = reader.ReadUInt32() | ((ulong)reader.Read7BitEncodedInt64() << 32);
        return new(new UInt128((ulong)reader.Read7BitEncodedInt64(), lower));
    }

    /// <summary>The two domains of a pair cut, and what else tells it from others.</summary>
    private readonly record struct PairNumbers(int First, int Second, int One = 0, int Other = 0);
}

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
                Write(writer, SealedMemory.Of(dense, root));
                break;
            case SealedMemory { Bytes: var bytes }:
                writer.WriteValue(Kind.Dense);
                writer.WriteValues(bytes);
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
        Kind.Dense => new SealedMemory(reader.ReadValues<byte>(), root),
        _ => new PackedMemory(reader.ReadValues<double>()),
    };

    private BasisMemory ReadBasis(BinaryReader reader)
    {
        bool hasPool = reader.ReadBoolean();
        var basis = BasisMemory.Of(new PackedMemory(reader.ReadValues<double>()))!;
        return hasPool ? basis with { Pool = pool } : basis;
    }
}

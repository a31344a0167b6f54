using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>A proof's tree in a checkpoint: its cases in preorder, each with the number of its open node or −1.</summary>
internal static class SavedProof
{
    public static void Write(BinaryWriter writer, ProofCase root, Node[] nodes)
    {
        var numbers = nodes.Index().ToDictionary(node => node.Item.Case!, node => node.Index);
        foreach (var next in root.InPreorder(_ => true))
        {
            writer.Write(numbers.GetValueOrDefault(next, -1));
            writer.Write(next.Parts.Count);
            foreach (var (bytes, isCompressed, bound) in next.Parts)
            {
                writer.Write(bytes.Length);
                writer.Write(bytes);
                writer.Write(isCompressed);
                writer.Write(bound);
            }

            writer.Write(next.Split?.Quantity ?? -1);
            writer.Write(next.Split?.Point ?? 0);
        }
    }

    /// <summary>Returns the root, and gives each node its case.</summary>
    public static ProofCase Read(BinaryReader reader, Node[] nodes)
    {
        var root = new ProofCase();
        foreach (var next in root.InPreorder(_ => true))
        {
            if (reader.ReadInt32() is >= 0 and int number && number < nodes.Length)
            {
                nodes[number] = nodes[number] with { Case = next };
            }

            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                int length = reader.ReadInt32();
                next.Parts.Add(length >= 0 && length <= reader.BaseStream.Length - reader.BaseStream.Position
                    ? new(reader.ReadBytes(length), reader.ReadBoolean(), reader.ReadDouble())
                    : throw new EndOfStreamException("a part of the proof is longer than the file."));
            }

            var (quantity, point) = (reader.ReadInt32(), reader.ReadDouble());
            next.Split = quantity < 0 ? null : new(quantity, point, new(), new());
        }

        return Array.TrueForAll(nodes, node => node.Case is not null)
            ? root
            : throw new IOException("a node is not in the proof.");
    }
}

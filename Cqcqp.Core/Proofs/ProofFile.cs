namespace Cqcqp.Core.Proofs;

/// <summary>Writes a tree of cases as a proof of one bound, without the parts that only prove more.</summary>
internal static class ProofFile
{
    private const int FormatVersion = 1;

    private static ReadOnlySpan<byte> Signature => "Cqcqp proof\n"u8;

    /// <param name="path">The file, which is replaced in one step.</param>
    /// <param name="statement">The model.</param>
    /// <param name="root">The whole model's case.</param>
    /// <param name="bound">On the cost. It is at most every cutoff that a step has used.</param>
    public static void Write(string path, ModelStatement statement, ProofCase root, double bound)
    {
        var members = Members(statement, double.IsNegativeInfinity(bound) ? new() : root, bound);
        AtomicFile.Write(path, stream =>
        {
            using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
            writer.Write(Signature);
            writer.Write(FormatVersion);
            writer.Write(Signature.Length + sizeof(int) + sizeof(long) + members.Sum(member => member.LongLength));
            members.ForEach(writer.Write);
        });
    }

    private static List<byte[]> Members(ModelStatement statement, ProofCase root, double bound)
    {
        // Members are bounded in size, so that no buffer outgrows an array.
        const int LongestRun = 1 << 24;
        var members = new List<byte[]>();
        var run = new TokenWriter().Whole(statement.Bytes.Length);
        run.Append(statement.Bytes);
        run.Number(bound);
        bool IsOpen(ProofCase part) => !part.Parts.Exists(known => known.Bound >= bound);
        foreach (var next in root.InPreorder(IsOpen))
        {
            int needed = IsOpen(next) ? next.Parts.Count : 1 + next.Parts.FindIndex(part => part.Bound >= bound);
            next.Parts[..needed].ForEach(Add);
            var end = new ProofLog(0);
            if (next.Split is { } split && IsOpen(next))
            {
                end.Split(split.Quantity, split.Point);
            }
            else
            {
                end.Close();
            }

            run.Append(end.Bytes);
        }

        EndRun();
        return members;

        void Add(ProofPart part)
        {
            if (part.IsCompressed || run.Bytes.Length > LongestRun)
            {
                EndRun();
            }

            if (part.IsCompressed)
            {
                members.Add(part.Bytes);
            }
            else
            {
                run.Append(part.Bytes);
            }
        }

        void EndRun()
        {
            members.Add(ProofPart.Compress(run.Bytes));
            run = new();
        }
    }
}

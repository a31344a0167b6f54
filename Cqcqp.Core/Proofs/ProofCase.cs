using System.IO.Compression;

namespace Cqcqp.Core.Proofs;

/// <summary>The steps of one solve of a node.</summary>
/// <param name="Bytes">The steps, as they are or as a gzip member.</param>
/// <param name="IsCompressed">Which.</param>
/// <param name="Bound">What is proven of the cost once they are taken.</param>
internal sealed record ProofPart(byte[] Bytes, bool IsCompressed, double Bound)
{
    /// <summary>Shorter parts compress better together, when the file is written.</summary>
    private const int ShortestMember = 1 << 13;

    /// <summary>The lowest level that fits its codes to the data. Multipliers repeat too seldom for more to pay.</summary>
    private const int CompressionLevel = 2;

    public static ProofPart Of(ProofLog log, double bound) => log.Bytes.Length < ShortestMember
        ? new(log.Bytes.ToArray(), false, bound)
        : new(Compress(log.Bytes), true, bound);

    public static byte[] Compress(ReadOnlySpan<byte> bytes)
    {
        using var member = new MemoryStream();
        var options = new ZLibCompressionOptions { CompressionLevel = CompressionLevel };
        using (var gzip = new GZipStream(member, options, leaveOpen: true))
        {
            gzip.Write(bytes);
        }

        return member.ToArray();
    }
}

/// <summary>The split of a case at a value of a quantity.</summary>
internal sealed record ProofSplit(int Quantity, double Point, ProofCase Down, ProofCase Up);

/// <summary>
/// A node of the tree as the proof sees it: its parts in order, and then perhaps a split. The search's thread only.
/// </summary>
internal sealed class ProofCase
{
    public List<ProofPart> Parts { get; } = [];

    public ProofSplit? Split { get; set; }

    /// <summary>Adds a part, if there is one, and returns this case.</summary>
    public ProofCase With(ProofPart? part)
    {
        if (part is not null)
        {
            Parts.Add(part);
        }

        return this;
    }

    /// <summary>Where the halves do not meet, the quantity takes no value between them, and the checker knows that.</summary>
    public ProofSplit SplitBetween(int quantity, double endOfDown, double startOfUp) =>
        Split = new(quantity, endOfDown == startOfUp ? endOfDown : (endOfDown / 2) + (startOfUp / 2), new(), new());

    /// <summary>This case and all inside it, each before its halves.</summary>
    public IEnumerable<ProofCase> InPreorder(Func<ProofCase, bool> isEntered)
    {
        var waiting = new Stack<ProofCase>([this]);
        while (waiting.TryPop(out var next))
        {
            yield return next;
            if (next.Split is { } split && isEntered(next))
            {
                waiting.Push(split.Up);
                waiting.Push(split.Down);
            }
        }
    }
}

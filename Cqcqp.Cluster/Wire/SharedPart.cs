using Cqcqp.Core;

namespace Cqcqp.Cluster.Wire;

/// <summary>What the jobs that share a part are.</summary>
internal enum PartKind : byte
{
    Nodes,
    Obbt,
}

/// <summary>What many jobs have in common. It is written when first asked for, and a worker fetches it once.</summary>
/// <param name="search">The number of its search's part, which may be its own.</param>
/// <param name="number">Above those of all earlier parts.</param>
/// <param name="write">Writes it.</param>
internal sealed class SharedPart(long search, long number, Action<BinaryWriter> write)
{
    private readonly Lazy<byte[]> _bytes = new(() => WireFormat.Encode(write));

    public long Search => search;

    public long Number => number;

    public byte[] Bytes => _bytes.Value;
}

/// <summary>Numbers the parts of one search after another.</summary>
internal sealed class PartNumbers
{
    private long _last;
    private long _search;

    public SharedPart NewSearch(Action<BinaryWriter> write) => new(_search = Interlocked.Increment(ref _last), _search, write);

    public SharedPart NewPart(PartKind kind, Action<BinaryWriter> write) =>
        new(_search, Interlocked.Increment(ref _last), writer =>
        {
            writer.WriteValue(kind);
            write(writer);
        });
}

/// <summary>The solve's side of the jobs that share one part.</summary>
internal interface IJobForm<in TJob, out TResult>
{
    SharedPart Part { get; }

    void WriteJob(BinaryWriter writer, TJob job);

    TResult ReadAnswer(BinaryReader reader, TJob job);
}

/// <summary>Does the jobs of a pool here, and says in which form each is sent.</summary>
internal interface IJobSender<in TJob, out TResult> : IJobRunner<TJob, TResult>
{
    /// <summary>Null for a job that must be done in this process.</summary>
    IJobForm<TJob, TResult>? FormOf(TJob job);
}

/// <summary>A worker's side of the jobs that share one part: reads a job, does it on a thread, and writes its answer.</summary>
internal delegate void Answerer(BinaryReader job, BinaryWriter answer, int thread);

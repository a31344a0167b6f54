using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Cqcqp.Cluster.Scheduling;
using Cqcqp.Cluster.Wire;
using Cqcqp.Core;

namespace Cqcqp.Cluster.Coordinating;

/// <summary>A job as the coordinator sees it, whatever its kind.</summary>
internal interface IParcel
{
    SharedPart Part { get; }

    void WriteJob(BinaryWriter writer);

    void ReadAnswer(BinaryReader reader);
}

/// <summary>A pool whose jobs go to the board, where its own threads compete with the workers for them.</summary>
internal sealed class SharedPool<TJob, TResult> : IJobPool<TJob, TResult>
{
    private readonly JobBoard<IParcel> _board;
    private readonly JobQueue<IParcel> _queue;
    private readonly IJobSender<TJob, TResult> _sender;
    private readonly Thread[] _threads;
    private readonly CancellationTokenRegistration _recall;

    public SharedPool(JobBoard<IParcel> board, IJobSender<TJob, TResult> sender, int threads, CancellationToken token)
    {
        (_board, _sender) = (board, sender);
        _queue = board.Open(threads);
        _recall = token.Register(() => board.Recall(_queue));
        _threads = [.. Enumerable.Range(0, threads).Select(thread => new Thread(() => Serve(thread)) { IsBackground = true })];
        Array.ForEach(_threads, thread => thread.Start());
    }

    public int InFlight => _queue.InFlight;

    public bool HasRoom => _board.HasRoom(_queue);

    public bool HasResult => _board.HasResult(_queue);

    public void Submit(TJob job)
    {
        var form = _sender.FormOf(job);
        _board.Post(_queue, new Parcel(job, form), staysHere: form is null);
    }

    public (TJob Job, TResult Result) Take()
    {
        var parcel = (Parcel)_board.Take(_queue, waits: true)!;
        parcel.Failure?.Throw();
        return (parcel.Job, parcel.Result);
    }

    public void Dispose()
    {
        _recall.Dispose();
        _board.Close(_queue);
        Array.ForEach(_threads, thread => thread.Join());
    }

    private void Serve(int thread)
    {
        while (_board.Start(_queue) is Parcel parcel)
        {
            long started = Stopwatch.GetTimestamp();
            try
            {
                parcel.Result = _sender.Run(parcel.Job, thread);
            }
            catch (Exception failure)
            {
                parcel.Failure = ExceptionDispatchInfo.Capture(failure);
            }

            _board.Finish(new(_queue, [parcel]), Stopwatch.GetElapsedTime(started).TotalSeconds, isRemote: false);
        }
    }

    private sealed class Parcel(TJob job, IJobForm<TJob, TResult>? form) : IParcel
    {
        public TJob Job => job;

        public TResult Result { get; set; } = default!;

        public ExceptionDispatchInfo? Failure { get; set; }

        public SharedPart Part => form!.Part;

        public void WriteJob(BinaryWriter writer) => form!.WriteJob(writer, job);

        public void ReadAnswer(BinaryReader reader) => Result = form!.ReadAnswer(reader, job);
    }
}

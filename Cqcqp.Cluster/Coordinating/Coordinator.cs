using System.Collections.Concurrent;
using Cqcqp.Cli.Terminal;
using Cqcqp.Cluster.Network;
using Cqcqp.Cluster.Scheduling;
using Cqcqp.Cluster.Wire;
using Cqcqp.Core;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Search;

namespace Cqcqp.Cluster.Coordinating;

/// <summary>Stands between the search, for which it is the workers, and the workers, for which it is the solve.</summary>
/// <param name="ownVersion">What a worker's must be.</param>
/// <param name="note">Tells the user of workers that come and go.</param>
internal sealed class Coordinator(string ownVersion, Action<string> note) : IWorkers
{
    private readonly ConcurrentDictionary<SiloAddress, Slot<IParcel>[]> _workers = [];
    private readonly PartNumbers _numbers = new();
    private Stage _stage = new(0, null);
    private ObbtForm? _round;

    public JobBoard<IParcel> Board { get; } = new();

    public int Threads => Board.Threads;

    public ICollection<SiloAddress> Workers => _workers.Keys;

    public IJobPool<TJob, TResult> Share<TJob, TResult>(IJobRunner<TJob, TResult> runner, int threads, CancellationToken token)
    {
        object sender = runner switch
        {
            NodeRunner search => Begin(search),

            // A round's two pools have one part, so that a worker prepares for it once.
            ObbtRunner round => _round = _round?.Runner == round ? _round : new(round, _numbers),
            _ => throw new ArgumentException("Its jobs have no form in which to be sent.", nameof(runner)),
        };
        return new SharedPool<TJob, TResult>(Board, (IJobSender<TJob, TResult>)sender, threads, token);
    }

    /// <summary>Tells the workers that nothing more will come.</summary>
    public void End() => Enter(new(ICoordinator.Ended, null));

    public string Join(SiloAddress worker, string version, int threads)
    {
        if (version == ownVersion)
        {
            _workers[worker] = Board.AddWorker(threads);
            note($"A worker with {Show.Count(threads, "thread")} has joined from {worker.Endpoint}.");
        }

        return ownVersion;
    }

    public void Remove(SiloAddress worker, string how)
    {
        if (_workers.TryRemove(worker, out var slots))
        {
            Board.RemoveWorker(slots);
            if (_stage.Number != ICoordinator.Ended)
            {
                note($"The worker at {worker.Endpoint} {how}. Its jobs are done again.");
            }
        }
    }

    public async Task<byte[]?> Exchange(SiloAddress worker, int thread, byte[] answers)
    {
        if (!_workers.TryGetValue(worker, out var slots))
        {
            return null;
        }

        var slot = slots[thread];
        HandIn(slot, answers);
        var next = new TaskCompletionSource<Batch<IParcel>?>(TaskCreationOptions.RunContinuationsAsynchronously);
        Board.Ask(slot, next.SetResult);
        if (!await EndsInTime(next.Task))
        {
            Board.Withdraw(slot);
        }

        return await next.Task is { } batch ? Pack(batch) : [];
    }

    public byte[]? Fetch(long number) => _stage.Search is { } search && search.Number == number
        ? search.Bytes
        : Array.Find(Board.Lent(), parcel => parcel.Part.Number == number)?.Part.Bytes;

    public async Task<long> Watch(long known)
    {
        if (_stage is var stage && stage.Number == known)
        {
            await EndsInTime(stage.Left.Task);
        }

        return _stage.Number;
    }

    private static async Task<bool> EndsInTime(Task task)
    {
        await task.WaitAsync(Member.LongestPoll).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCompleted;
    }

    private static byte[] Pack(Batch<IParcel> batch) => WireFormat.Encode(writer => writer.WriteList(batch.Jobs, parcel =>
    {
        writer.Write(parcel.Part.Search);
        writer.Write(parcel.Part.Number);
        parcel.WriteJob(writer);
    }));

    private NodeSender Begin(NodeRunner search)
    {
        var part = SearchWire.PartOf(search, _numbers);
        Enter(new(part.Number, part));
        return new(search, _numbers);
    }

    private void Enter(Stage stage)
    {
        // A search may end with spare jobs still on offer.
        Board.CloseAll();
        _round = null;
        Interlocked.Exchange(ref _stage, stage).Left.SetResult();
    }

    /// <summary>A batch counts only with all its answers, which end with the time that they took.</summary>
    private void HandIn(Slot<IParcel> slot, byte[] answers)
    {
        var batch = Board.Collect(slot);
        try
        {
            if (batch is not null && answers.Length > 0)
            {
                using var reader = WireFormat.Open(answers);
                Array.ForEach(batch.Jobs, parcel => parcel.ReadAnswer(reader));
                Board.Finish(batch, reader.ReadDouble(), isRemote: true);
                batch = null;
            }
        }
        finally
        {
            Board.Repeat(batch);
        }
    }

    /// <summary>The time from the start of one search to that of the next.</summary>
    private sealed record Stage(long Number, SharedPart? Search)
    {
        public TaskCompletionSource Left { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using Cqcqp.Cluster.Wire;
using Cqcqp.Core;
using Cqcqp.Core.Dense;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Search;

namespace Cqcqp.Bench.Scaling;

/// <summary>A node as it was solved, without its warm start.</summary>
internal sealed record RecordedNode(NodeOutcome Outcome, double Seconds);

/// <summary>One node as it would go to a worker and back.</summary>
internal sealed record SentNode(NodeJob Job, int JobBytes, byte[] Answer);

/// <summary>Stands in for the workers of a search on this machine alone, and notes what each node gave and took.</summary>
internal sealed class Recording : IWorkers, IJobRunner<NodeJob, NodeOutcome>
{
    /// <summary>One node in so many is also written as for a worker.</summary>
    private const int Spacing = 16;

    private readonly ConcurrentDictionary<ulong, RecordedNode> _nodes = [];
    private NodeForm? _form;
    private int _count;

    public int Threads => 0;

    public NodeRunner Runner { get; private set; } = null!;

    public ConcurrentQueue<SentNode> Sent { get; } = [];

    public ICollection<RecordedNode> Nodes => _nodes.Values;

    public RecordedNode? Find(NodeJob job) => _nodes.GetValueOrDefault(KeyOf(job.Request));

    /// <summary>A round of OBBT counts as a part of its node.</summary>
    public IJobPool<TJob, TResult> Share<TJob, TResult>(IJobRunner<TJob, TResult> runner, int threads, CancellationToken token)
    {
        Runner = runner as NodeRunner ?? Runner;
        return new OrderedPool<TJob, TResult>(runner is NodeRunner ? (IJobRunner<TJob, TResult>)(object)this : runner, threads);
    }

    public NodeOutcome Run(NodeJob job, int thread)
    {
        var before = job with { Request = job.Request with { Ranges = job.Request.Ranges.Clone() } };
        long started = Stopwatch.GetTimestamp();
        var outcome = Runner.Run(job, thread);
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        if (Runner.Search.Token.IsCancellationRequested)
        {
            return outcome;
        }

        var solution = new NodeSolution(outcome.Solution.Bound) { NeedsAnotherRound = outcome.Solution.NeedsAnotherRound };
        _nodes[KeyOf(before.Request)] = new(outcome with { Solution = solution }, seconds);
        if (job.Request is { Depth: > 0, Workers: null } && Interlocked.Increment(ref _count) % Spacing == 1)
        {
            var form = _form ??= (NodeForm)new NodeSender(Runner, new()).FormOf(before)!;

            // In a large cluster nearly every warm start comes from a worker.
            if (before.Request.WarmStart is DenseMemory dense)
            {
                var arrived = SealedMemory.Of(dense, Runner.Tree!.Value.State.RootRanges);
                before = before with { Request = before.Request with { WarmStart = arrived } };
            }

            Sent.Enqueue(new(
                before,
                WireFormat.Encode(writer => form.WriteJob(writer, before)).Length,
                WireFormat.Encode(writer => form.WriteAnswer(writer, outcome, before.Request.Ranges))));
        }

        return outcome;
    }

    /// <summary>The root's first ranges may depend on the first point, so its rounds are known by their number alone.</summary>
    private static ulong KeyOf(NodeRequest request) => Fingerprint.Of(WireFormat.Encode(writer =>
    {
        writer.Write(request.Round);
        for (int index = 0; request.Depth > 0 && index < request.Ranges.Count; index++)
        {
            writer.WriteValue(request.Ranges[index]);
        }
    }));
}

using Cqcqp.Cluster.Wire;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Search;

namespace Cqcqp.Cluster.Working;

/// <summary>A worker's copy of one search, with the parts that its jobs have lately needed. Thread-safe.</summary>
internal sealed class Replica : IDisposable
{
    /// <summary>Jobs come about in order, so an older part is seldom needed again.</summary>
    private const int PartsKept = 3;

    private readonly CancellationTokenSource _end = new();
    private readonly SortedList<long, Lazy<Answerer?>> _parts = [];
    private readonly Func<long, byte[]?> _fetch;
    private readonly Lazy<NodeRunner?> _nodes;
    private readonly Lazy<PolarObbt[]> _solvers;

    /// <param name="number">That of the search's part.</param>
    /// <param name="threads">The worker's.</param>
    /// <param name="fetch">Gets a part from the solve.</param>
    public Replica(long number, int threads, Func<long, byte[]?> fetch)
    {
        (Number, _fetch) = (number, fetch);
        _nodes = new(() => fetch(number) is { } bytes ? SearchWire.Rebuild(WireFormat.Open(bytes), threads, _end.Token) : null);
        _solvers = new(() => [.. Enumerable.Range(0, threads).Select(_ => new PolarObbt(Hermitian, new()))]);
    }

    public long Number { get; }

    private HermitianFormulation Hermitian => (HermitianFormulation)_nodes.Value!.Search.Formulation!.Innermost;

    /// <summary>Builds the formulation, which a worker can do while the solve is still at its root.</summary>
    public bool Prepare() => _nodes.Value is not null;

    /// <summary>False if the solve no longer wants the job. What has been written is then worthless.</summary>
    public bool TryAnswer(long part, BinaryReader job, BinaryWriter answer, int thread)
    {
        Lazy<Answerer?>? known;
        lock (_parts)
        {
            if (!_parts.TryGetValue(part, out known))
            {
                _ = _parts.Count == PartsKept && _parts.Remove(_parts.Keys[0]);
                _parts[part] = known = new(() => Open(part, thread));
            }
        }

        known.Value?.Invoke(job, answer, thread);
        return known.Value is not null && !_end.IsCancellationRequested;
    }

    /// <summary>Makes its jobs end early.</summary>
    public void Dispose() => _end.Cancel();

    private Answerer? Open(long number, int thread)
    {
        if (_nodes.Value is not { } nodes || _fetch(number) is not { } bytes)
        {
            return null;
        }

        using var part = WireFormat.Open(bytes);
        return part.ReadValue<PartKind>() == PartKind.Nodes
            ? NodeForm.Open(part, nodes)
            : ObbtForm.Open(part, Hermitian, _solvers.Value, thread, _end.Token);
    }
}

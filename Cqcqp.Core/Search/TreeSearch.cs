using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>
/// The tree. Nodes are handed out with a snapshot of the cutoff and pseudocosts, and their outcomes are merged in the order
/// of handing out, so the search does not depend on which thread finishes first. In a cluster they are merged as they come.
/// </summary>
internal sealed class TreeSearch
{
    private const int PaperDepthLimit = 100;

    private readonly Run _run;
    private readonly IFormulation _formulation;
    private readonly TreeAudit? _audit;
    private readonly ProofSetting? _proof;
    private readonly ulong _layout;
    private readonly SearchState _state;
    private readonly OpenNodes _open;
    private readonly List<(NodeJob Job, Node Node)> _inFlight = [];
    private readonly LocalSolveSchedule _localSolves;
    private readonly bool _isPaper;
    private TimeSpan _lastSaved;

    public TreeSearch(Run run, IFormulation formulation, Checkpoint start, TreeAudit? audit, ProofSetting? proof = null)
    {
        _run = run;
        _formulation = formulation;
        _audit = audit;
        _proof = proof;
        _layout = start.Layout;
        _state = start.State;
        _isPaper = run.Options.Preset == Preset.Paper;
        _localSolves = new(
            everyNode: _isPaper, formulation.Kind == LiftingKind.Real ? run.PrimalForm?.Heuristics(run) : null);
        _open = new OpenNodes(depthFirst: _isPaper, new MemoryLimit(run.Options).ForOpenNodes);
        foreach (var node in audit?.Locate(start.Nodes, _state.RootRanges) ?? start.Nodes)
        {
            _open.Push(node);
        }
    }

    /// <summary>Proven for every feasible point of the model.</summary>
    public double Bound
    {
        get
        {
            double bound = Math.Min(_state.ClosedBound, _open.LeastBound);
            foreach (var (_, node) in _inFlight)
            {
                bound = Math.Min(bound, node.Bound);
            }

            return bound;
        }
    }

    public SolveStatus Explore()
    {
        int threads = _run.Options.Threads;
        var runner = new NodeRunner(_run, _formulation, _audit, _proof, threads) { Tree = (_state, _layout) };
        using var pool =
            _run.Options.Workers?.Share(runner, threads, _run.Token) ?? new OrderedPool<NodeJob, NodeOutcome>(runner, threads);
        try
        {
            SaveCheckpoint();
            for (HandOut(pool); pool.InFlight > 0; HandOut(pool))
            {
                var (job, outcome) = pool.Take();
                Merge(Land(job), outcome);
                if (_run.Elapsed - _lastSaved >= _run.Options.CheckpointInterval)
                {
                    SaveCheckpoint();
                }
            }
        }
        catch
        {
            _run.Stop();
            throw;
        }

        SaveCheckpoint();
        return Verdict();
    }

    private void HandOut(IJobPool<NodeJob, NodeOutcome> pool)
    {
        long nodeLimit = _run.Options.NodeLimit ?? long.MaxValue;
        while (pool.HasRoom && _open.Count > 0 && !_run.Token.IsCancellationRequested)
        {
            var node = _open.Pop();
            if (node.Bound >= _run.Incumbent.Cutoff)
            {
                Close(node.Bound);
            }
            else if ((node.Round == 0 && _state.Nodes + pool.InFlight >= nodeLimit) || _run.Work > _run.WorkLimit)
            {
                _open.Push(node);
                return;
            }
            else
            {
                var job = CreateJob(node, isAlone: _open.Count + pool.InFlight == 0);
                _inFlight.Add((job, node));
                pool.Submit(job);
            }
        }
    }

    private Node Land(NodeJob job)
    {
        int place = _inFlight.FindIndex(flight => ReferenceEquals(flight.Job, job));
        var node = _inFlight[place].Node;
        _inFlight.RemoveAt(place);
        return node;
    }

    private NodeJob CreateJob(Node node, bool isAlone)
    {
        var request = new NodeRequest(_state.RootRanges.With(node.Changes), _run.Incumbent.Cutoff)
        {
            Depth = node.Depth,
            Round = node.Round,
            SplitRange = node is { Round: 0, Changes: [.., var last] } ? last.Index : -1,
            KnownBound = node.Bound,
            Cuts = node.Cuts,
            WarmStart = node.WarmStart,
            Seed = unchecked((_run.Options.Seed * 1_000_003) + (int)_state.Nodes + _inFlight.Count + node.Round),
            Threads = isAlone ? _run.Options.Threads : 1,
            Workers = isAlone ? _run.Options.Workers : null,
            ReportBound = node.Depth == 0 ? bound => Report(node, Math.Max(bound, node.Bound)) : null,
        };
        return new NodeJob(request, node.Step, _state.Pseudocosts, _localSolves.Next(node, _run.Incumbent.Best), node.IsAudited);
    }

    private void Merge(Node node, NodeOutcome outcome)
    {
        bool improved = _run.Incumbent.Offer(outcome.Point);
        _localSolves.Record(outcome.Work, improved, hasIncumbent: _run.Incumbent.Best is not null);
        _run.Work += outcome.Work.Bound + outcome.Work.Local + outcome.Work.Heuristic;
        _state.Nodes += node.Round == 0 ? 1 : 0;
        _state.MaxDepth = Math.Max(_state.MaxDepth, node.Depth);
        _state.Pseudocosts = _state.Pseudocosts.With(outcome.Gains);
        Close(outcome.DiscardedBound);
        if (node.Depth == 0)
        {
            _state.RootRanges = outcome.Ranges;
            _state.RootBound = outcome.Solution.Bound;
        }

        var rest = new Node(outcome.Ranges.ChangesFrom(_state.RootRanges), outcome.Solution.Bound)
        {
            Depth = node.Depth,
            Cuts = outcome.Solution.Cuts,
            WarmStart = outcome.Solution.WarmStart,
            Case = node.Case?.With(outcome.Solution.Proof),
        };
        if (outcome.Solution.NeedsAnotherRound)
        {
            _open.Push(rest with { Round = node.Round + 1, IsAudited = outcome.IsAudited });
        }
        else if (outcome.Children.Length == 0 || (_isPaper && node.Depth >= PaperDepthLimit))
        {
            Close(rest.Bound);
        }
        else
        {
            Branch(rest, outcome.Children);
        }

        Report(node, Bound);
    }

    private void Branch(Node parent, Child[] children)
    {
        var (down, up) = (children[0].Change, children[1].Change);
        var split = parent.Case?.SplitBetween(_proof!.RangeQuantities[down.Index], down.Range.Upper, up.Range.Lower);
        foreach (var (child, half) in children.Zip([split?.Down, split?.Up]))
        {
            _open.Push(parent with
            {
                Changes = [.. parent.Changes, child.Change],
                Bound = child.Bound,
                Depth = parent.Depth + 1,
                Step = child.Step,
                IsAudited = child.IsAudited,
                Case = half?.With(child.Proof),
            });
        }
    }

    private void Close(double bound) => _state.ClosedBound = Math.Min(_state.ClosedBound, bound);

    private void Report(Node node, double bound)
    {
        var phase = node.Depth > 0 ? SolvePhase.Tree : node.Round > 0 ? SolvePhase.Tightening : SolvePhase.Root;
        _run.Report(phase, Math.Min(bound, _state.ClosedBound), _state.Nodes, _open.Count + _inFlight.Count);
    }

    private SolveStatus Verdict()
    {
        if (Bound >= _run.Incumbent.Cutoff)
        {
            return _run.Incumbent.Best is null ? SolveStatus.Infeasible : SolveStatus.Optimal;
        }

        return _run.StopStatus ?? (_open.Count > 0 ? SolveStatus.NodeLimit : SolveStatus.Stalled);
    }

    private void SaveCheckpoint()
    {
        if (_run.Options.CheckpointPath is string path)
        {
            Node[] nodes = [.. _open.All, .. _inFlight.Select(flight => flight.Node)];
            var checkpoint = new Checkpoint(_layout, _state, nodes, _run.Incumbent.Best);
            CheckpointFile.Write(path, _run.Model, checkpoint);
        }

        _lastSaved = _run.Elapsed;
    }
}

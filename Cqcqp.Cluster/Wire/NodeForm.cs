using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Real;
using Cqcqp.Core.Search;

namespace Cqcqp.Cluster.Wire;

/// <summary>Gives nodes a form, and renews that as the tree learns. The search's thread only.</summary>
internal sealed class NodeSender(NodeRunner runner, PartNumbers numbers) : IJobSender<NodeJob, NodeOutcome>
{
    /// <summary>Pseudocosts change at every node, so workers get them anew only once the tree has grown by this factor.</summary>
    private const double Growth = 1.1;

    private NodeForm? _form;
    private double _renewal;

    public NodeOutcome Run(NodeJob job, int thread) =>
        runner.Run(job with { Request = job.Request with { WarmStart = SealedMemory.Open(job.Request.WarmStart) } }, thread);

    /// <summary>The root reports progress, a node that is alone hands out its own OBBT, and the audit is kept here.</summary>
    public IJobForm<NodeJob, NodeOutcome>? FormOf(NodeJob job)
    {
        if (job.Request.Depth == 0 || job.Request.Workers is not null || job.IsAudited)
        {
            return null;
        }

        var state = runner.Tree!.Value.State;
        if (state.Nodes >= _renewal)
        {
            _form = new(runner.Search, state.RootRanges, job.Pseudocosts, MemoryWire.PoolOf(job.Request.WarmStart), numbers);
            _renewal = (Growth * state.Nodes) + 1;
        }

        return _form;
    }
}

/// <summary>Nodes and their outcomes on the wire. A point is checked again on the side that receives it.</summary>
internal sealed class NodeForm : IJobForm<NodeJob, NodeOutcome>
{
    private readonly Run _run;
    private readonly Ranges _root;
    private readonly Pseudocosts _pseudocosts;
    private readonly MemoryWire _memory;

    public NodeForm(Run run, Ranges root, Pseudocosts pseudocosts, StoredCut[] pool, PartNumbers numbers)
    {
        (_run, _root, _pseudocosts, _memory) = (run, root, pseudocosts, new(root, pool));
        Part = numbers.NewPart(PartKind.Nodes, writer =>
        {
            writer.WriteRanges(root, run.Formulation!.InitialRanges);
            writer.WriteValues<double>([.. pseudocosts.Sums]);
            writer.WriteValues<int>([.. pseudocosts.Counts]);
            writer.WriteList(pool, cut => writer.WriteValues<double>([.. cut.Pack()]));
        });
    }

    public SharedPart Part { get; }

    /// <summary>The worker's side, from the rest of the part.</summary>
    public static Answerer Open(BinaryReader part, NodeRunner runner)
    {
        StoredCut ReadCut()
        {
            int place = 0;
            return StoredCut.Unpack(part.ReadValues<double>(), ref place);
        }

        var root = part.ReadRanges(runner.Search.Formulation!.InitialRanges);
        var form = new NodeForm(
            runner.Search, root, new(part.ReadValues<double>(), part.ReadValues<int>()), part.ReadList(ReadCut), new());
        return (reader, writer, thread) =>
        {
            var job = form.ReadJob(reader);
            var before = job.Request.Ranges.Clone();
            form.WriteAnswer(writer, runner.Run(job, thread), before);
        };
    }

    public void WriteJob(BinaryWriter writer, NodeJob job)
    {
        var (request, effort) = (job.Request, job.Effort);
        writer.WriteValue(new JobNumbers(
            request.Cutoff, request.KnownBound, request.Depth, request.Round, request.SplitRange, request.Seed, job.Step,
            effort.SolvesLocally, effort.Heuristic, effort.Work, effort.FreeShare));
        writer.WriteRanges(request.Ranges, _root);
        writer.WriteValues(request.Cuts);
        _memory.Write(writer, request.WarmStart);
        WritePoint(writer, effort.Incumbent);
    }

    /// <summary>Of the solution, only what the tree keeps.</summary>
    public void WriteAnswer(BinaryWriter writer, NodeOutcome outcome, Ranges before)
    {
        var (solution, work) = (outcome.Solution, outcome.Work);
        bool isClosed = outcome.Children.Length == 0 && !solution.NeedsAnotherRound;
        writer.WriteValue(new AnswerNumbers(
            solution.Bound, outcome.DiscardedBound, solution.NeedsAnotherRound, work.Bound, work.Local, work.Heuristic,
            work.FreeShare));
        writer.WriteRanges(isClosed ? before : outcome.Ranges, before);
        writer.WriteValues(isClosed ? [] : solution.Cuts);
        _memory.Write(writer, isClosed ? null : solution.WarmStart);
        WriteProof(writer, solution.Proof);
        WritePoint(writer, outcome.Point);
        writer.WriteList(outcome.Children, child =>
        {
            writer.WriteValue(new ChildNumbers(child.Change, child.Bound, child.Step));
            WriteProof(writer, child.Proof);
        });
        writer.WriteValues(outcome.Gains);
    }

    public NodeOutcome ReadAnswer(BinaryReader reader, NodeJob job)
    {
        var numbers = reader.ReadValue<AnswerNumbers>();
        var ranges = reader.ReadRanges(job.Request.Ranges);
        var solution = new NodeSolution(numbers.Bound)
        {
            NeedsAnotherRound = numbers.NeedsAnotherRound,
            Cuts = reader.ReadValues<long>(),
            WarmStart = _memory.Read(reader),
            Proof = ReadProof(reader),
        };
        Child ReadChild()
        {
            var (change, bound, step) = reader.ReadValue<ChildNumbers>();
            return new(change, bound, step, IsAudited: false) { Proof = ReadProof(reader) };
        }

        var (point, children, gains) = (ReadPoint(reader), reader.ReadList(ReadChild), reader.ReadValues<BranchGain>());
        return new(ranges, solution, numbers.DiscardedBound, point, children, gains)
        {
            Work = new(job.Effort, numbers.BoundWork, numbers.LocalWork, numbers.HeuristicWork) { FreeShare = numbers.FreeShare },
        };
    }

    private static void WritePoint(BinaryWriter writer, FeasiblePoint? point) => writer.WriteOptional(point, found =>
    {
        writer.WriteValues(found.Values);
        writer.WriteOptional(found.Multipliers, multipliers => writer.WriteValues(multipliers));
    });

    private static void WriteProof(BinaryWriter writer, ProofPart? proof) => writer.WriteOptional(proof, part =>
    {
        writer.WriteValues(part.Bytes);
        writer.Write(part.IsCompressed);
        writer.Write(part.Bound);
    });

    private static ProofPart? ReadProof(BinaryReader reader) =>
        reader.ReadOptional(() => new ProofPart(reader.ReadValues<byte>(), reader.ReadBoolean(), reader.ReadDouble()));

    private FeasiblePoint? ReadPoint(BinaryReader reader) => reader.ReadOptional(() => FeasiblePoint.Check(
        _run.Model,
        reader.ReadValues<Complex>(),
        _run.Options.FeasibilityTolerance,
        reader.ReadOptional(reader.ReadValues<Complex>)));

    private NodeJob ReadJob(BinaryReader reader)
    {
        var numbers = reader.ReadValue<JobNumbers>();
        var request = new NodeRequest(reader.ReadRanges(_root), numbers.Cutoff)
        {
            KnownBound = numbers.KnownBound,
            Depth = numbers.Depth,
            Round = numbers.Round,
            SplitRange = numbers.SplitRange,
            Seed = numbers.Seed,
            Cuts = reader.ReadValues<long>(),
            WarmStart = SealedMemory.Open(_memory.Read(reader)),
        };
        var effort = new PointEffort(numbers.SolvesLocally, numbers.Heuristic, numbers.Work, ReadPoint(reader))
        {
            FreeShare = numbers.FreeShare,
        };
        return new(request, numbers.Step, _pseudocosts, effort, IsAudited: false);
    }

    private readonly record struct JobNumbers(
        double Cutoff,
        double KnownBound,
        int Depth,
        int Round,
        int SplitRange,
        int Seed,
        BranchStep? Step,
        bool SolvesLocally,
        Heuristic? Heuristic,
        double Work,
        double FreeShare);

    private readonly record struct AnswerNumbers(
        double Bound,
        double DiscardedBound,
        bool NeedsAnotherRound,
        double BoundWork,
        double LocalWork,
        double HeuristicWork,
        double FreeShare);

    private readonly record struct ChildNumbers(RangeChange Change, double Bound, BranchStep? Step);
}

using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// A round of OBBT on the Hermitian relaxation. Interior-point solves gain nothing from each other, so all see the ranges from
/// before the round, and run in parallel. Compare <see cref="ObbtSweep"/>.
/// </summary>
internal sealed class PolarObbtRound(HermitianFormulation formulation, ConicSolver ofNode)
{
    // Targets share a neighbourhood, and its centre, if they lie in this inner part of it.
    private const double InnerShare = 0.3;
    private const int MostTargetsInBatch = 12;

    private readonly List<PolarObbt> _solvers = [];

    /// <summary>Applies what the workers have done of the last round's spare targets.</summary>
    public static void Harvest(SpareObbt? spare, CutSet cuts, ObbtPlan plan, RangeEditor editor)
    {
        var done = spare?.Harvest() ?? [];
        done.ForEach(result => cuts.Watch(result.Job.Target.Range));
        Apply(done, plan, editor, proof: null);
    }

    /// <summary>Applies the results through the editor, and tells the plan how they went.</summary>
    /// <returns>The pool of the spare targets, if the workers have any.</returns>
    public IJobPool<ObbtBatch, ObbtOutcome[]>? Run(
        NodeRequest request,
        (RelaxedPoint Relaxed, CutSet Cuts) node,
        (ObbtTarget[] Due, ObbtTarget[] Spare) targets,
        ObbtPlan plan,
        RangeEditor editor,
        CancellationToken token)
    {
        var (relaxed, cuts) = node;

        // Each thread has a solver of its own, so a very large model gets fewer threads.
        double fitting = formulation.Memory.ForSolversOf(request) / Math.Max(1, relaxed.Result.Bytes);
        int threads = (int)Math.Clamp(fitting, 1, request.Threads);

        // Solvers that are kept keep their analysis too. A large model borrows the node's instead, to save memory.
        bool isLarge = relaxed.Result.Bytes > MemoryBudget.Negligible;
        var solvers = isLarge ? [] : _solvers;
        while (solvers.Count < threads)
        {
            solvers.Add(new(formulation, isLarge && solvers.Count == 0 ? ofNode : new()));
        }

        var setting = new ObbtSetting(relaxed.Pattern, request.Ranges.Clone(), cuts.Clone(), request.Cutoff, relaxed.InnerPoint)
        {
            Audit = request.Audit,
        };
        var batches = DearestFirst(Batches(targets.Due, relaxed, setting.Ranges, plan));
        var runner = new ObbtRunner(formulation, setting, solvers[0].Write(setting), solvers, token)
        {
            Shares = new(formulation.Space, relaxed, request.Cutoff, request.Audit),
            CentreThreads = batches.TrueForAll(batch => batch.Region is null) ? threads : 1,
        };

        // A proof's steps belong to their own round, and the audit stays in this process.
        var spare = targets.Spare.Length > 0 && request is { Proof: null, Audit: null }
            ? request.Workers?.Share(runner, threads: 0, token)
            : null;
        using var pool =
            request.Workers?.Share(runner, threads, token) ?? new OrderedPool<ObbtBatch, ObbtOutcome[]>(runner, threads);
        batches.ForEach(pool.Submit);
        if (spare is not null)
        {
            Batches(targets.Spare, relaxed, setting.Ranges, plan).ForEach(spare.Submit);
        }

        var done = Enumerable.Range(0, batches.Count).Select(_ => pool.Take()).ToDictionary();
        var proof = editor.Proof is { } log && runner.Whole is { } whole ? new ObbtProof(log, whole, editor) : null;
        Apply(batches.SelectMany(batch => batch.Jobs.Zip(done[batch])), plan, editor, proof);
        return spare;
    }

    /// <summary>
    /// A batch without jobs finds the centre of the whole, while neighbourhoods keep the other threads busy. The cheapest fill
    /// the end.
    /// </summary>
    private static List<ObbtBatch> DearestFirst(List<ObbtBatch> batches)
    {
        var onWhole = batches.FindAll(batch => batch.Region is null);
        var local = batches.Where(batch => batch.Region is not null)
            .OrderByDescending(batch => batch.Jobs.Count * batch.Region!.Vertices.Count)
            .ToList();
        ObbtBatch[] centre = onWhole.Count > 0 ? [new(null, [])] : [];
        return [.. centre, .. local.Take(local.Count / 2), .. onWhole, .. local.Skip(local.Count / 2)];
    }

    private static void Apply(
        IEnumerable<(ObbtJob Job, ObbtOutcome Outcome)> outcomes, ObbtPlan plan, RangeEditor editor, ObbtProof? proof)
    {
        foreach (var ofTarget in outcomes.ToLookup(done => done.Job.Target, done => done.Outcome))
        {
            int range = ofTarget.Key.Range;
            double width = editor.Ranges[range].Width;
            foreach (var (proven, findings) in ofTarget)
            {
                if (editor.Proof is null)
                {
                    editor.Tighten(range, proven);
                }

                findings.ForEach(finding => proof?.Apply(range, finding));
            }

            plan.Record(ofTarget.Key, width > 0 ? editor.Ranges[range].Width / width : 1);
        }

        proof?.End();
    }

    private List<ObbtBatch> Batches(ObbtTarget[] targets, RelaxedPoint relaxed, Ranges ranges, ObbtPlan plan)
    {
        var batches = new List<ObbtBatch>();
        foreach (var target in targets)
        {
            var job = new ObbtJob(target, null, relaxed.ValueIn(target.Range, ranges[target.Range]));
            var quantity = formulation.Space.Values[target.Range];
            var near = batches.Find(batch =>
                batch.Jobs.Count < MostTargetsInBatch && batch.Jobs[0].Target.Level == target.Level
                    && batch.Region?.Surrounds(quantity, InnerShare) == true);
            if (near is not null)
            {
                near.Jobs.Add(job);
            }
            else if (Neighbourhood.Around(formulation.Space, relaxed.Pattern, quantity, plan.SizeOf(target)) is { } region)
            {
                batches.Add(new(region, [job]));
            }
            else
            {
                // End by end, so that no thread is left with a long job.
                batches.Add(new(null, [job with { Side = Side.Lower }]));
                batches.Add(new(null, [job with { Side = Side.Upper }]));
            }
        }

        return batches;
    }
}

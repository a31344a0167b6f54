using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// A round of OBBT on the Hermitian relaxation. Interior-point solves gain nothing from each other, so all see the ranges from
/// before the round, run in parallel, and give the same result on any number of threads. Compare <see cref="ObbtSweep"/>.
/// </summary>
internal sealed class PolarObbtRound(HermitianFormulation formulation, ConicSolver first)
{
    // Targets share a neighbourhood, and its centre, if they lie in this inner part of it.
    private const double InnerShare = 0.3;
    private const int MostTargetsInBatch = 12;

    private readonly List<PolarObbt> _solvers = [new(formulation, first)];

    /// <summary>Applies the results through the editor, and tells the plan how they went.</summary>
    public void Run(
        ObbtTarget[] targets, ObbtSetting setting, ObbtPlan plan, RangeEditor editor, int threads, CancellationToken token)
    {
        while (_solvers.Count < threads)
        {
            _solvers.Add(new PolarObbt(formulation, new()));
        }

        var batches = Batches(targets, setting.Relaxed.Pattern, plan);
        var written = _solvers[0].Write(setting);
        var slicers = new Lazy<ObbtSlicers>(() => ObbtSlicers.Of(formulation.Space, setting, written));
        double[] start = setting.Relaxed.InnerPoint;

        // The neighbourhoods need no centre of the whole, so they keep the other threads busy while one finds it.
        var centre = new TaskCompletionSource<ObbtProblem>();
        using var pool = new OrderedPool<PolarObbt, Outcome[]>(threads, thread => _solvers[thread]);
        bool needsCentre = batches.Exists(batch => batch.Region is null);
        if (needsCentre)
        {
            pool.Submit(FindCentre);
        }

        batches.ForEach(batch => pool.Submit(solver => Prove(solver, batch)));
        var outcomes = Enumerable.Range(0, pool.InFlight).SelectMany(_ => pool.Take()).ToLookup(outcome => outcome.Job.Target);
        var proof = editor.Proof is { } log && needsCentre ? new ObbtProof(log, centre.Task.Result, editor) : null;
        foreach (var ofTarget in outcomes)
        {
            int range = ofTarget.Key.Range;
            double width = editor.Ranges[range].Width;
            foreach (var (_, proven, findings) in ofTarget)
            {
                if (proof is null)
                {
                    editor.Tighten(range, proven);
                }

                findings.ForEach(finding => proof?.Apply(range, finding));
            }

            plan.Record(ofTarget.Key, width > 0 ? editor.Ranges[range].Width / width : 1);
        }

        proof?.End();
        if (setting.Relaxed.Result.Bytes > MemoryBudget.Negligible)
        {
            // The node's next solve may need their memory.
            _solvers.RemoveRange(1, _solvers.Count - 1);
        }

        Outcome[] FindCentre(PolarObbt solver)
        {
            try
            {
                centre.SetResult(
                    solver.Prepare(written, start, batches.TrueForAll(batch => batch.Region is null) ? threads : 1, token));
                return [];
            }
            finally
            {
                // After a failure, no other thread may wait for ever.
                centre.TrySetCanceled(CancellationToken.None);
            }
        }

        Outcome[] Prove(PolarObbt solver, Batch batch)
        {
            if (token.IsCancellationRequested)
            {
                return [];
            }

            formulation.Memory.Collect();
            var problem = batch.Region is null
                ? centre.Task.Result
                : solver.Prepare(solver.Slice(setting, slicers.Value, batch.Region), start, 1, token);
            return [.. batch.Jobs.Select(job => new Outcome(job, solver.Prove(setting, problem, job, token), solver.Findings))];
        }
    }

    private List<Batch> Batches(ObbtTarget[] targets, CliquePattern pattern, ObbtPlan plan)
    {
        var local = new List<Batch>();
        var onWhole = new List<Batch>();
        foreach (var target in targets)
        {
            var quantity = formulation.Space.Values[target.Range];
            var near = local.Find(batch =>
                batch.Jobs.Count < MostTargetsInBatch && batch.Jobs[0].Target.Level == target.Level
                    && batch.Region!.Surrounds(quantity, InnerShare));
            if (near is not null)
            {
                near.Jobs.Add(new(target, null));
            }
            else if (Neighbourhood.Around(formulation.Space, pattern, quantity, plan.NeighbourhoodSize(target)) is { } region)
            {
                local.Add(new(region, [new(target, null)]));
            }
            else
            {
                // End by end, so that no thread is left with a long job.
                onWhole.AddRange(new Batch(null, [new(target, Side.Lower)]), new Batch(null, [new(target, Side.Upper)]));
            }
        }

        // The dearest go first, and the cheapest fill the end.
        local = [.. local.OrderByDescending(batch => batch.Jobs.Count * batch.Region!.Vertices.Count)];
        return [.. local.Take(local.Count / 2), .. onWhole, .. local.Skip(local.Count / 2)];
    }

    /// <summary>Jobs on one neighbourhood, or without one, on the whole relaxation.</summary>
    private sealed record Batch(Neighbourhood? Region, List<ObbtJob> Jobs);

    private sealed record Outcome(ObbtJob Job, Interval Proven, List<ObbtFinding> Findings);
}

using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>
/// One round of optimisation-based tightening. All its probes see the ranges from before the round, so they share one centre,
/// run in parallel, and give the same result on any number of threads.
/// </summary>
internal sealed class ProbingRound(PolarFormulation formulation)
{
    // Each thread has a solver of its own, so a very large model gets fewer threads.
    private const double MemoryBudget = 2e9;

    private readonly List<RangeProber> _probers = [];

    /// <summary>Applies the probes' results through the editor, and tells the plan how they went.</summary>
    public void Run(
        Probe[] probes, ProbeSetting setting, ProbingPlan plan, RangeEditor editor, int threads, CancellationToken token)
    {
        var pattern = setting.Relaxed.Pattern;
        threads = (int)Math.Clamp(MemoryBudget / pattern.SolverBytes, 1, threads);
        while (_probers.Count < threads)
        {
            _probers.Add(new RangeProber(formulation));
        }

        var whole = _probers[0].Prepare(setting, Neighbourhood.Whole(pattern), setting.Relaxed.InnerPoint, token);
        double[] start = whole.Centre.IsEmpty ? setting.Relaxed.InnerPoint : whole.Problem.ToColumns(whole.Centre.Span);
        Interval Prove(RangeProber prober, Probe probe, Ends ends)
        {
            if (token.IsCancellationRequested || whole.IsEmpty)
            {
                return whole.IsEmpty ? Intervals.Empty : Interval.All;
            }

            var quantity = formulation.Space.Values[probe.Range];
            var region = Neighbourhood.Around(formulation, pattern, quantity, plan.Reach(probe.Level));
            var problem = region.IsInside is null ? whole : prober.Prepare(setting, region, start, token);
            return prober.Probe(setting, problem, probe.Range, ends, token);
        }

        // The dearest go first, and end by end where the ends share no set-up, so that no thread is left with a long job.
        Ends[] JobsOf(Probe probe) =>
            plan.Reach(probe.Level) < formulation.Space.VertexCount ? [Ends.Both] : [Ends.Lower, Ends.Upper];
        probes = [.. probes.OrderByDescending(probe => probe.Level)];
        using var pool = new OrderedPool<RangeProber, Interval>(threads, thread => _probers[thread]);
        foreach (var probe in probes)
        {
            Array.ForEach(JobsOf(probe), ends => pool.Submit(prober => Prove(prober, probe, ends)));
        }

        foreach (var probe in probes)
        {
            double width = editor.Ranges[probe.Range].Width;
            editor.Tighten(probe.Range, JobsOf(probe).Aggregate(Interval.All, (proven, _) => proven.Intersect(pool.Take())));
            plan.Record(probe, width > 0 ? editor.Ranges[probe.Range].Width / width : 1);
        }
    }
}

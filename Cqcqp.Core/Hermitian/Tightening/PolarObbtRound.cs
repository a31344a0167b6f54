using System.Collections.Concurrent;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Sets up a round of OBBT on the Hermitian relaxation: one centre for all its jobs, and a solver for each thread.
/// </summary>
internal sealed class PolarObbtRound(HermitianFormulation formulation)
{
    // Each thread has a solver of its own, so a very large model gets fewer threads.
    private const double BytesForSolvers = 2e9;

    private readonly List<PolarObbt> _solvers = [];

    /// <summary>Applies the results through the editor, and tells the plan how they went.</summary>
    public void Run(
        ObbtTarget[] targets, ObbtSetting setting, ObbtPlan plan, RangeEditor editor, int threads, CancellationToken token)
    {
        var pattern = setting.Relaxed.Pattern;
        threads = (int)Math.Clamp(BytesForSolvers / pattern.SolverBytes, 1, threads);
        while (_solvers.Count < threads)
        {
            _solvers.Add(new PolarObbt(formulation));
        }

        var whole = _solvers[0].Prepare(setting, Neighbourhood.Whole(pattern), setting.Relaxed.InnerPoint, token);
        double[] start = whole.Centre.IsEmpty ? setting.Relaxed.InnerPoint : whole.Problem.ToColumns(whole.Centre.Span);
        var findings = new ConcurrentDictionary<(int Range, Side? Side), List<ObbtFinding>>();
        var proof = editor.Proof is { } log ? new ObbtProof(log, whole, editor) : null;
        ObbtRound.Run(targets, plan, _solvers[..threads], Prove, Narrow);
        proof?.End();

        Interval Prove(PolarObbt solver, ObbtJob job)
        {
            if (token.IsCancellationRequested || whole.IsEmpty)
            {
                return whole.IsEmpty ? Intervals.Empty : Interval.All;
            }

            var quantity = formulation.Space.Values[job.Target.Range];
            var region = Neighbourhood.Around(formulation, pattern, quantity, plan.NeighbourhoodSize(job.Target));
            var problem = region.IsInside is null ? whole : solver.Prepare(setting, region, start, token);
            var proven = solver.Prove(setting, problem, job, token);
            findings[(job.Target.Range, job.Side)] = solver.Findings;
            return proven;
        }

        double Narrow(int range, Interval proven)
        {
            double width = editor.Ranges[range].Width;
            if (proof is null)
            {
                editor.Tighten(range, proven);
            }

            foreach (var side in (ReadOnlySpan<Side?>)[null, Side.Lower, Side.Upper])
            {
                findings.Remove((range, side), out var found);
                found?.ForEach(finding => proof?.Apply(range, finding));
            }

            return width > 0 ? editor.Ranges[range].Width / width : 1;
        }
    }
}

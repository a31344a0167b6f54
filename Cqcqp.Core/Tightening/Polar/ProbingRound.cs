using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>
/// One round of optimisation-based tightening. Probes run in parallel, and each sees the ranges that earlier ones proved.
/// </summary>
internal sealed class ProbingRound(PolarFormulation formulation)
{
    private readonly PolarModel _model = formulation.Model;
    private readonly List<RangeProber> _probers = [];

    /// <summary>Runs the round that the plan asks for, and tells whether there was one.</summary>
    public bool Run(
        NodeRequest request, RelaxedPoint relaxed, ProbingPlan plan, double[] scores, CutSet cuts, RangeEditor editor, CancellationToken token)
    {
        var ranges = request.Ranges;
        var probes = plan.NextRound(scores);
        Array.ForEach(probes, probe => cuts.Watch(probe.Range));
        var setting = new ProbeSetting(relaxed, cuts, request.Cutoff, request.Audit);
        while (probes.Length > 0 && _probers.Count < request.Threads)
        {
            _probers.Add(new RangeProber(formulation));
        }

        if (Knob.Get("DIAG", 0) > 0)
        {
            foreach (var probe in probes.Take(10))
            {
                Knob.Log(Name(probe.Range) + $" width {ranges[probe.Range].Width:f3} " + string.Join("  ", new[] { 8, 16, 32, 64, 1000 }.Select(reach =>
                {
                    double start = Environment.CpuUsage.TotalTime.TotalMilliseconds;
                    var found = _probers[0].Probe(setting, ranges, probe.Range, reach, token);
                    return $"{reach}: {found.Range.Intersect(ranges[probe.Range]).Width / ranges[probe.Range].Width:f2}/{found.Iterations}/{Environment.CpuUsage.TotalTime.TotalMilliseconds - start:f0}ms";
                })));
            }
        }

        double blame = scores.Sum();
        using var pool = new OrderedPool<RangeProber, ProbeResult>(request.Threads, thread => _probers[thread]);
        var log = new System.Text.StringBuilder();
        for (int submitted = 0, taken = 0; taken < probes.Length && !editor.IsEmpty && !token.IsCancellationRequested; taken++)
        {
            for (; submitted < probes.Length && pool.HasRoom; submitted++)
            {
                var (range, reach, snapshot) = (probes[submitted].Range, plan.Reach(probes[submitted].Level), ranges.Clone());
                pool.Submit(prober => prober.Probe(setting, snapshot, range, reach, token));
            }

            var result = pool.Take();
            int index = probes[taken].Range;
            double width = ranges[index].Width;
            editor.Tighten(index, result.Range);
            plan.Record(probes[taken], width > 0 ? ranges[index].Width / width : 1, scores[index] / blame);
            log.Append(System.Globalization.CultureInfo.InvariantCulture, $" {Name(index)}@{probes[taken].Level}:{ranges[index].Width / width:f2}/{result.Iterations}");
        }

        if (Knob.Get("TRACE", 0) > 1)
        {
            Knob.Log(log.ToString());
        }

        return probes.Length > 0;
    }

    private string Name(int range)
    {
        int flow = (range - _model.FlowRange(0, false)) / 2;
        return range < _model.SquareRange(0) ? $"x{range}" : range < _model.SectorRange(0) ? $"w{range - _model.SquareRange(0)}"
            : _model.IsSector(range) ? $"a{_model.Pairs[range - _model.SectorRange(0)].First}-{_model.Pairs[range - _model.SectorRange(0)].Second}"
            : (range == _model.FlowRange(flow, false) ? "P" : "Q") + _model.Flows[flow].Hub + (_model.Flows[flow].IsLine ? "-" + _model.Flows[flow].Current.First(t => t.Phasor != _model.Flows[flow].Hub).Phasor : "");
    }
}

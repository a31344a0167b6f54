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

        var whole = probes.Length > 0 ? _probers[0].Prepare(setting, ranges.Clone(), Neighbourhood.Whole(relaxed.Pattern), relaxed.InnerPoint, token) : null!;
        double[] start = probes.Length == 0 || whole.Centre.IsEmpty ? relaxed.InnerPoint : whole.Problem.ToColumns(whole.Centre.Span);
        using var pool = new OrderedPool<RangeProber, ProbeResult>(request.Threads, thread => _probers[thread]);
        var log = new System.Text.StringBuilder();
        for (int submitted = 0, taken = 0; taken < probes.Length && !editor.IsEmpty && !token.IsCancellationRequested; taken++)
        {
            for (; submitted < probes.Length && pool.HasRoom; submitted++)
            {
                var (range, reach) = (probes[submitted].Range, plan.Reach(probes[submitted].Level));
                var snapshot = Knob.Get("LGS", 0) > 0 ? ranges.Clone() : whole.Ranges;
                pool.Submit(prober =>
                {
                    var region = Neighbourhood.Around(formulation, relaxed.Pattern, formulation.Space.Values[range], reach);
                    return prober.Probe(setting, region.IsInside is null ? whole : prober.Prepare(setting, snapshot, region, start, token), range, token);
                });
            }

            var result = pool.Take();
            int index = probes[taken].Range;
            double width = ranges[index].Width;
            editor.Tighten(index, result.Range);
            plan.Record(probes[taken], width > 0 ? ranges[index].Width / width : 1);
            log.Append(System.Globalization.CultureInfo.InvariantCulture, $" {Name(index)}@{probes[taken].Level}:{ranges[index].Width / width:f2}/{result.Iterations / 1000}+{result.Iterations % 1000}");
        }

        if (Knob.Get("TRACE", 0) > 1)
        {
            Knob.Log(log.ToString());
        }

        return probes.Length > 0;
    }

    public string Name(int range)
    {
        int flow = (range - _model.FlowRange(0, false)) / 2;
        return range < _model.SquareRange(0) ? $"x{range}" : range < _model.SectorRange(0) ? $"w{range - _model.SquareRange(0)}"
            : _model.IsSector(range) ? $"a{_model.Pairs[range - _model.SectorRange(0)].First}-{_model.Pairs[range - _model.SectorRange(0)].Second}"
            : (range == _model.FlowRange(flow, false) ? "P" : "Q") + _model.Flows[flow].Hub + (_model.Flows[flow].IsLine ? "-" + _model.Flows[flow].Current.First(t => t.Phasor != _model.Flows[flow].Hub).Phasor : "");
    }
}

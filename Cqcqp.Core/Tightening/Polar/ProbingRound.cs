using Cqcqp.Core.Branching.Polar;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>One round of optimisation-based tightening, on the ranges that are most to blame for the gap.</summary>
internal sealed class ProbingRound(PolarFormulation formulation, FlowSeparator separator)
{
    private static readonly int RoundSize = (int)Knob.Get("ROUND", 16);
    private static readonly int Reach = (int)Knob.Get("REACH", 100000);

    private readonly PolarModel _model = formulation.Model;
    private readonly List<RangeProber> _probers = [];

    /// <summary>Runs a round if it promises to pay, and tells whether it did run.</summary>
    public bool Run(
        NodeRequest request, RelaxedPoint relaxed, GapAnalysis analysis, bool[] cutFlows, ProbingMemory memory, RangeEditor editor, CancellationToken token)
    {
        var ranges = request.Ranges;
        double gained = (relaxed.Bound - request.KnownBound) / (request.Cutoff - request.KnownBound);
        gained = double.IsFinite(gained) ? Math.Max(gained, 0) : 0;
        memory.Progress = request.Visit == 0 || memory.Rounds == 0 ? (request.Depth == 0 ? 0.3 : Knob.Get("TREEP", 0.05)) : (0.5 * memory.Progress) + (0.5 * gained);
        if (memory.Progress < (request.Depth == 0 ? Knob.Get("STOP", 0.02) : 0.04))
        {
            ArmCandidates(Targets(analysis, memory, ranges, useDoubt: false), cutFlows);
            return false;
        }

        memory.Rounds++;
        int[] targets = Targets(analysis, memory, ranges, useDoubt: true);
        ArmCandidates(targets, cutFlows);
        bool[] covered = [.. cutFlows.Select((isCut, flow) => (isCut || Knob.Get("PALL", 0) > 0) && relaxed.Pattern.Covers(formulation.Space.Currents[flow]))];
        var round = new ProbeRound(relaxed, covered, request.Cutoff, request.Audit);
        for (int range = 0; range < ranges.Count; range++)
        {
            memory.Doubt(range) *= Knob.Get("DECAY", 0.85);
        }

        while (_probers.Count < request.Threads)
        {
            _probers.Add(new RangeProber(formulation));
        }

        using var pool = new OrderedPool<RangeProber, ProbeResult>(request.Threads, thread => _probers[thread]);
        var log = new System.Text.StringBuilder();
        for (int next = 0; next < targets.Length || pool.InFlight > 0;)
        {
            if (next < targets.Length && pool.HasRoom)
            {
                int target = targets[next++];
                var snapshot = ranges.Clone();
                pool.Submit(prober => prober.Probe(round, snapshot, target, Reach, token));
                continue;
            }

            var result = pool.Take();
            var old = ranges[result.Index];
            editor.Tighten(result.Index, result.Range);
            double ratio = ranges[result.Index].Width / old.Width;
            memory.Doubt(result.Index) = Math.Pow(ratio, Knob.Get("DPOW", 0.3));
            next = editor.IsEmpty || token.IsCancellationRequested ? targets.Length : next;
            log.Append(System.Globalization.CultureInfo.InvariantCulture, $" {Name(result.Index)}:{analysis.Scores[result.Index] / (request.Cutoff - relaxed.Bound):f2}:{ratio:f2}/{result.Iterations}");
        }

        if (Knob.Get("TRACE", 0) > 1)
        {
            Knob.Log(log.ToString());
        }

        return targets.Length > 0;
    }

    private string Name(int range)
    {
        int flow = (range - _model.FlowRange(0, false)) / 2;
        return range < _model.SquareRange(0) ? $"x{range}" : range < _model.SectorRange(0) ? $"w{range - _model.SquareRange(0)}"
            : _model.IsSector(range) ? $"a{_model.Pairs[range - _model.SectorRange(0)].First}-{_model.Pairs[range - _model.SectorRange(0)].Second}"
            : (range == _model.FlowRange(flow, false) ? "P" : "Q") + _model.Flows[flow].Hub + (_model.Flows[flow].IsLine ? "-" + _model.Flows[flow].Current.First(t => t.Phasor != _model.Flows[flow].Hub).Phasor : "");
    }

    private int[] Targets(GapAnalysis analysis, ProbingMemory memory, Ranges ranges, bool useDoubt)
    {
        double[] worth = [.. analysis.Scores.Select((score, range) => formulation.IsFixed(range) ? 0 : score * (useDoubt ? 1.02 - memory.Doubt(range) : 1))];
        double best = worth.Max();
        return [.. Enumerable.Range(0, ranges.Count).Where(range => worth[range] > Knob.Get("WMIN", 0.003) * best).OrderByDescending(range => worth[range]).Take(RoundSize)];
    }

    private void ArmCandidates(int[] ranges, bool[] cutFlows)
    {
        foreach (int range in ranges.Where(range => range >= _model.FlowRange(0, false)))
        {
            int flow = (range - _model.FlowRange(0, false)) / 2;
            cutFlows[flow] |= separator.CanCut(flow);
        }
    }
}

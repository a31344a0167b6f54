using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>Lists the ranges that a node may be split on.</summary>
internal sealed class PolarCandidates(HermitianFormulation formulation, RelaxedPoint relaxed, Ranges ranges, GapAnalysis analysis)
{
    private const int MostCandidates = 12;
    private const double NarrowestSplit = 1e-7;

    // Relative to the pair's size, an interior-point solution shows this much violation even when it is rank one.
    private const double NoViolation = 1e-8;

    private readonly PolarModel _model = formulation.Model;

    public BranchCandidate[] List()
    {
        if (OfMissedArcs() is [_, ..] ofArcs)
        {
            return ofArcs;
        }

        var ofPairs = formulation.Branching == BranchingRule.Auto ? [] : OfViolatedPairs();
        var candidates = ofPairs.Length > 0 ? ofPairs : ByScore();
        return candidates.Length > 0 || relaxed.Result.Status == ConicStatus.Optimal ? candidates : Widest();
    }

    private BranchCandidate[] ByScore() => [.. Enumerable.Range(0, ranges.Count)
        .Where(range => analysis.Scores[range] > 0 && CanSplit(range))
        .OrderByDescending(range => analysis.Scores[range])
        .Take(MostCandidates)
        .Select(range => Split(range, NearValue(range)) with { Score = analysis.Scores[range], Pair = int.MaxValue })];

    /// <summary>A solve that failed scores no range, and yet the smaller ranges of a child may let it succeed.</summary>
    private BranchCandidate[] Widest() => [.. Enumerable.Range(0, _model.FlowRange(0, false))
        .Where(range => CanSplit(range) && ranges[range].Width > 1e-3 * formulation.InitialRanges[range].Width)
        .OrderByDescending(range => ranges[range].Width / formulation.InitialRanges[range].Width)
        .Take(1)
        .Select(range => Split(range, ranges[range].Middle) with { Score = 1, Pair = int.MaxValue })];

    /// <summary>A pair can be rank one and yet lie outside a wide arc, and then no other split brings it in.</summary>
    private BranchCandidate[] OfMissedArcs() => [..
        from wide in _model.WideArcs
        let range = _model.SectorRange(wide.Pair)
        let product = relaxed.Product(wide.Pair)
        let miss = product.Magnitude * Arc.Distance(wide.Arc, product)
        where miss > Math.Max(NarrowestSplit, analysis.Violations[wide.Pair]) && CanSplit(range)
        select Split(range, NearValue(range)) with { Score = miss, Pair = wide.Pair, Violation = miss }];

    /// <summary>The paper's candidates: both squared magnitudes and the sector of each violated pair, bisected.</summary>
    private BranchCandidate[] OfViolatedPairs()
    {
        var candidates = new List<BranchCandidate>();
        var violated = Enumerable.Range(0, _model.Pairs.Count).Where(IsViolated);
        foreach (int pair in violated.OrderByDescending(pair => analysis.Violations[pair]))
        {
            int sector = _model.SectorRange(pair);
            bool needsWorstCase = candidates.Count == 0 && formulation.Branching == BranchingRule.Mvwb;

            // Without a sector narrower than a half circle the cuts say nothing, whatever the magnitudes.
            int[] offered = ranges[sector].Width > 0.99 * Math.PI
                ? [sector]
                : [_model.SquareRange(_model.Pairs[pair].First), _model.SquareRange(_model.Pairs[pair].Second), sector];
            foreach (var candidate in offered.Where(CanSplit).Select(range => Split(range, ranges[range].Middle)))
            {
                candidates.Add(candidate with
                {
                    Pair = pair,
                    Violation = analysis.Violations[pair],
                    WorstDown = needsWorstCase ? WorstViolation(pair, new(candidate.Range, candidate.Down)) : 0,
                    WorstUp = needsWorstCase ? WorstViolation(pair, new(candidate.Range, candidate.Up)) : 0,
                });
            }
        }

        return [.. candidates];
    }

    private bool IsViolated(int pair)
    {
        double size = relaxed.Square(_model.Pairs[pair].First) + relaxed.Square(_model.Pairs[pair].Second);
        return !_model.ShadowedPairs.Contains(pair) && analysis.Violations[pair] > NoViolation * size;
    }

    private double WorstViolation(int pair, RangeChange change) =>
        PairHull.WorstViolation(_model.Bounds(pair, ranges.With(change)));

    private bool CanSplit(int range)
    {
        double size = Math.Max(ranges[range].LargestMagnitude, formulation.InitialRanges[range].Width);
        double narrowest = _model.Integers.Contains(range) ? 0 : NarrowestSplit * size;
        return ranges[range].Width > narrowest && !formulation.IsFixed(range);
    }

    /// <summary>Half way from the middle to the relaxed value. The phase of a product far from rank one says little.</summary>
    private double NearValue(int index) => _model.IsSector(index) ? ranges[index].Middle
        : _model.Integers.Contains(index) ? relaxed.ValueIn(index, ranges[index])
        : (ranges[index].Middle + relaxed.ValueIn(index, ranges[index])) / 2;

    private BranchCandidate Split(int index, double point) => _model.Integers.Contains(index)
        ? new(index, ranges[index].SplitWhole(point).Down, ranges[index].SplitWhole(point).Up)
        : new(index, ranges[index] with { Upper = point }, ranges[index] with { Lower = point });
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Applies proven ranges to a node, and notes whether that changed much or left nothing.</summary>
internal sealed class RangeEditor(PolarModel model, Ranges ranges, PolarLog? proof = null)
{
    private const double NoticeableShrink = 0.02;

    // A sliver gains nothing over this relative width, and takes the relaxation's interior away.
    private const double ThinnestWidth = 1e-6;

    // A range that loses less than this share of its width is not worth a step in a proof.
    private const double ShrinkWorthAStep = 1e-3;

    public Ranges Ranges => ranges;

    public PolarLog? Proof => proof;

    public bool IsEmpty { get; private set; }

    public bool HasChanged { get; set; }

    /// <summary>No point is left, as when a row cannot reach its range.</summary>
    public void MarkEmpty(Reason reason)
    {
        if (reason != default)
        {
            proof?.Refute(reason);
        }

        IsEmpty = true;
    }

    /// <summary>Whether a proven range is worth its steps in a proof.</summary>
    public bool Narrows(int index, Interval proven)
    {
        var (old, range) = (ranges[index], Overlap(index, WithMargin(index, proven)));
        if (IsEmpty || double.IsNaN(range.Lower) || double.IsNaN(range.Upper))
        {
            return false;
        }

        return range.IsEmpty ? !model.IsSector(index) || HasPositiveMagnitudes(index - model.SectorRange(0))
            : model.IsSector(index) && Arc.IsCircle(old) ? range.Width < PolarLog.WidestFirstArc
            : !old.IsBounded || model.Integers.Contains(index) ? range != old
            : range.Width < (1 - ShrinkWorthAStep) * old.Width && old.Width > 2 * Thinnest(index, old);
    }

    public void Tighten(int index, Interval proven, Reason reason = default)
    {
        if (double.IsNaN(proven.Lower) || double.IsNaN(proven.Upper) || (proof is not null && !Narrows(index, proven)))
        {
            return;
        }

        var old = ranges[index];
        bool isSector = model.IsSector(index);
        var range = Overlap(index, proof is null ? proven : WithMargin(index, proven));
        proof?.Narrow(index, old, range, reason);
        double thinnest = Thinnest(index, range);
        if (model.Integers.Contains(index))
        {
            range = range.IsEmpty ? range : range.WholePart();
        }
        else if (!range.IsEmpty && range.Width < thinnest && old.IsBounded && !Arc.IsCircle(old))
        {
            range = old.Intersect(new(range.Lower - (thinnest / 2), range.Upper + (thinnest / 2)));
        }

        if (range.IsEmpty)
        {
            // A zero product lies in every sector, so an empty one proves nothing unless both magnitudes are positive.
            IsEmpty |= !isSector || HasPositiveMagnitudes(index - model.SectorRange(0));
            return;
        }

        HasChanged |= range.Width < (1 - NoticeableShrink) * old.Width;
        HasChanged |= !old.IsBounded && range.FiniteSize() != old.FiniteSize();
        ranges[index] = range;
    }

    private Interval WithMargin(int index, Interval proven) => ProofLog.WithMargin(proven, model.IsSector(index) ? 1 : 0);

    private Interval Overlap(int index, Interval proven) =>
        proven.IsEmpty ? proven : model.IsSector(index) ? Arcs.Intersect(ranges[index], proven) : ranges[index].Intersect(proven);

    private double Thinnest(int index, Interval range) => ThinnestWidth * (model.IsSector(index) ? 1 : range.LargestMagnitude);

    private bool HasPositiveMagnitudes(int pair) =>
        ranges[model.SquareRange(model.Pairs[pair].First)].Lower > 0
            && ranges[model.SquareRange(model.Pairs[pair].Second)].Lower > 0;
}

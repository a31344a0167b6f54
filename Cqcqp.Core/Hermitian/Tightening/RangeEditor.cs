using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>Applies proven ranges to a node, and notes whether that changed much or left nothing.</summary>
internal sealed class RangeEditor(PolarModel model, Ranges ranges)
{
    private const double NoticeableShrink = 0.02;

    // A sliver gains nothing over this relative width, and takes the relaxation's interior away.
    private const double ThinnestWidth = 1e-6;

    public Ranges Ranges => ranges;

    public bool IsEmpty { get; private set; }

    public bool HasChanged { get; set; }

    public void MarkEmpty() => IsEmpty = true;

    public void Tighten(int index, Interval proven)
    {
        if (double.IsNaN(proven.Lower) || double.IsNaN(proven.Upper))
        {
            return;
        }

        var old = ranges[index];
        bool isSector = model.IsSector(index);
        var range = proven.IsEmpty ? proven : isSector ? Arcs.Intersect(old, proven) : old.Intersect(proven);
        double thinnest = ThinnestWidth * (isSector ? 1 : range.LargestMagnitude);
        if (model.Binaries.Contains(index))
        {
            range = new(Math.Ceiling(range.Lower), Math.Floor(range.Upper));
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

    private bool HasPositiveMagnitudes(int pair) =>
        ranges[model.SquareRange(model.Pairs[pair].First)].Lower > 0
            && ranges[model.SquareRange(model.Pairs[pair].Second)].Lower > 0;
}

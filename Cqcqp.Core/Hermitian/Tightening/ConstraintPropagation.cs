using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// FBBT on the model's rows, in real variables and magnitudes. A pair's term is a product of two magnitudes, whose coefficient
/// ranges with the sector. A magnitude is numbered like the range of its square.
/// </summary>
internal sealed class ConstraintPropagation(PolarModel model)
{
    private readonly RowPropagator _row = new(model.SectorRange(0));

    /// <summary>The range of a function, term by term.</summary>
    public Interval Evaluate(PolarFunction function, Ranges ranges) =>
        new(Load(function, 1, ranges).Least, -Load(function, -1, ranges).Least);

    /// <summary>The range of one part of a flow, which is a quadratic in the hub's magnitude.</summary>
    public Interval EvaluateAround(int hub, PolarFunction part, Ranges ranges)
    {
        double Least(int sign) => Load(part, sign, ranges).LeastThrough(model.SquareRange(hub), model.Magnitude(hub, ranges));
        var range = new Interval(Least(1), -Least(-1));
        return range.IsBounded ? range : Interval.All;
    }

    public void Apply(PolarFunction function, Interval range, RangeEditor editor, Reason reason = default)
    {
        ApplySide(function, 1, range.Upper, editor, reason);
        ApplySide(function, -1, -range.Lower, editor, reason);
    }

    /// <summary>Uses sign × function ≤ limit.</summary>
    private void ApplySide(PolarFunction function, int sign, double limit, RangeEditor editor, Reason reason)
    {
        if (double.IsPositiveInfinity(limit) || editor.IsEmpty)
        {
            return;
        }

        if (Load(function, sign, editor.Ranges, limit).IsInfeasible)
        {
            editor.MarkEmpty(reason);
            return;
        }

        foreach (int index in _row.Variables)
        {
            var kept = _row.Narrow(index);
            bool isMagnitude = index >= model.SquareRange(0);
            editor.Tighten(index, isMagnitude && !kept.IsEmpty ? kept.Squared().Widen() : kept, reason);
        }
    }

    private RowPropagator Load(PolarFunction function, int sign, Ranges ranges, double limit = 0)
    {
        _row.Begin((sign * function.Constant) - function.Error);
        foreach (var (real, coefficient) in function.Reals)
        {
            _row.AddLinear(real, ranges[real], sign * coefficient);
        }

        foreach (var (product, coefficient) in function.Products)
        {
            var (first, second) = model.Products[product];
            if (first == second)
            {
                _row.AddSquare(first, ranges[first], sign * coefficient);
            }
            else
            {
                AddProduct(first, ranges[first], second, ranges[second], Interval.Exactly(sign * coefficient));
            }
        }

        foreach (var (phasor, coefficient) in function.Squares)
        {
            _row.AddSquare(model.SquareRange(phasor), model.Magnitude(phasor, ranges), sign * coefficient);
        }

        foreach (var (pair, coefficient) in function.Pairs)
        {
            var (first, second, sector) = model.Bounds(pair, ranges);
            var wave = Arcs.Cosine(sector.Plus(Interval.Exactly(coefficient.Phase))).Times(sign * coefficient.Magnitude);
            AddProduct(
                model.SquareRange(model.Pairs[pair].First), first, model.SquareRange(model.Pairs[pair].Second), second, wave);
        }

        _row.Finish(limit);
        return _row;
    }

    private void AddProduct(int first, Interval firstRange, int second, Interval secondRange, Interval coefficient) =>
        _row.AddProduct(first, firstRange, coefficient.Times(secondRange), second, secondRange, coefficient.Times(firstRange));
}

using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Tightening.Polar;

/// <summary>Tightens real variables and magnitudes from one inequality at a time, by the paper's one-quadratic rule.</summary>
internal sealed class ConstraintPropagation(PolarModel model)
{
    private readonly Share[] _shares = new Share[model.PhasorCount];
    private readonly List<int> _phasors = [];

    /// <summary>The range of a function, term by term.</summary>
    public Interval Evaluate(PolarFunction function, Ranges ranges)
    {
        var least = Least(function, 1, ranges);
        var negatedGreatest = Least(function, -1, ranges);
        return new Interval(least.Without(0), -negatedGreatest.Without(0));
    }

    /// <summary>The range of one part of a flow, which is a quadratic in the hub's magnitude.</summary>
    public Interval EvaluateAround(int hub, PolarFunction part, Ranges ranges)
    {
        double Minimum(int sign)
        {
            double size = Least(part, sign, ranges).Size;
            double least = OneQuadratic.Minimum(_shares[hub].Square, _shares[hub].Factor, model.Magnitude(hub, ranges));
            return least - (Intervals.Rounding * size);
        }

        var range = new Interval(Minimum(1), -Minimum(-1));
        return range.IsBounded ? range : Interval.All;
    }

    public void Apply(PolarFunction function, Interval range, RangeEditor editor)
    {
        ApplySide(function, 1, range.Upper, editor);
        ApplySide(function, -1, -range.Lower, editor);
    }

    /// <summary>Uses sign × function ≤ limit.</summary>
    private void ApplySide(PolarFunction function, int sign, double limit, RangeEditor editor)
    {
        if (double.IsPositiveInfinity(limit) || editor.IsEmpty)
        {
            return;
        }

        var ranges = editor.Ranges;
        var least = Least(function, sign, ranges);
        least.Add(-limit);
        if (least.Without(0) > 0)
        {
            editor.MarkEmpty();
            return;
        }

        foreach (var (real, coefficient) in function.Reals)
        {
            double room = -least.Without(ranges[real].Times(sign * coefficient).Lower);
            editor.Tighten(real, Interval.AtMost(room).Times(1 / (sign * coefficient)).Widen());
        }

        foreach (int phasor in _phasors)
        {
            var share = _shares[phasor];
            double rest = share.Least.Infinite == least.Infinite
                ? least.Finite - share.Least.Finite - least.Error
                : double.NegativeInfinity;
            var magnitude = model.Magnitude(phasor, ranges);
            var factor = Interval.AtLeast(share.Factor - (Intervals.Rounding * share.FactorSize));
            var tightened = OneQuadratic.Tighten(share.Square, factor, rest, magnitude);
            editor.Tighten(model.SquareRange(phasor), tightened.IsEmpty ? tightened : tightened.Squared().Widen());
        }
    }

    /// <summary>The least value of sign × function, with each phasor's share of it left in the workspace.</summary>
    private LeastSum Least(PolarFunction function, int sign, Ranges ranges)
    {
        _phasors.ForEach(phasor => _shares[phasor] = default);
        _phasors.Clear();
        var sum = default(LeastSum);
        sum.Add(sign * function.Constant);
        foreach (var (real, coefficient) in function.Reals)
        {
            sum.Add(ranges[real].Times(sign * coefficient).Lower);
        }

        foreach (var (product, coefficient) in function.Products)
        {
            sum.Add(model.ProductRange(product, ranges).Times(sign * coefficient).Lower);
        }

        foreach (var (phasor, coefficient) in function.Squares)
        {
            double least = ranges[model.SquareRange(phasor)].Times(sign * coefficient).Lower;
            sum.Add(least);
            ShareOf(phasor).Square += sign * coefficient;
            ShareOf(phasor).Least.Add(least);
        }

        foreach (var (pair, coefficient) in function.Pairs)
        {
            var (first, second, sector) = model.Bounds(pair, ranges);
            var wave = Intervals.Cosine(sector.Plus(Interval.Exactly(coefficient.Phase))).Times(sign * coefficient.Magnitude);
            double least = wave.Times(first.Times(second)).Lower;
            sum.Add(least);
            AddFactor(model.Pairs[pair].First, wave.Times(second).Lower, least);
            AddFactor(model.Pairs[pair].Second, wave.Times(first).Lower, least);
        }

        return sum;
    }

    private void AddFactor(int phasor, double factor, double least)
    {
        ref var share = ref ShareOf(phasor);
        share.Factor += factor;
        share.FactorSize += Math.Abs(factor);
        share.Least.Add(least);
    }

    private ref Share ShareOf(int phasor)
    {
        if (!_shares[phasor].IsUsed)
        {
            _shares[phasor].IsUsed = true;
            _phasors.Add(phasor);
        }

        return ref _shares[phasor];
    }

    /// <summary>The terms that hold one phasor: at least Square·q² + Factor·q in its magnitude q.</summary>
    private struct Share
    {
        public bool IsUsed;
        public double Square;
        public double Factor;
        public double FactorSize;
        public LeastSum Least;
    }

    /// <summary>A sum of lower bounds from which one can be taken out again, even an infinite one.</summary>
    private struct LeastSum
    {
        public double Finite;
        public double Size;
        public int Infinite;
        private int _count;

        public readonly double Error => Size * Intervals.SumRounding(_count);

        public void Add(double least)
        {
            bool isFinite = double.IsFinite(least);
            Finite += isFinite ? least : 0;
            Size += isFinite ? Math.Abs(least) : 0;
            Infinite += isFinite ? 0 : 1;
            _count++;
        }

        /// <summary>The sum of the other terms, rounded down.</summary>
        public readonly double Without(double least) => Infinite > (double.IsFinite(least) ? 0 : 1)
            ? double.NegativeInfinity
            : Finite - (double.IsFinite(least) ? least : 0) - Error;
    }
}

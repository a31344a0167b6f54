using System.Runtime.InteropServices;

namespace Cqcqp.Core.Mathematics;

/// <summary>
/// The step of feasibility-based bound tightening (FBBT): from one quadratic row ≤ limit, the range that each of its variables
/// can keep. A variable is anything with a range, such as a magnitude. Add the terms, set the limit, and then ask for the
/// variables. Keep one for each thread.
/// </summary>
internal sealed class RowPropagator(int variableCount)
{
    /// <summary>
    /// A miss this small is what rounding leaves of a zero, and it rules nothing out however small the terms are.
    /// </summary>
    public const double Dust = 1e-14;

    /// <summary>
    /// Data are rounded, so a row that is missed by less than this share of its terms is not called infeasible.
    /// </summary>
    private const double NearMiss = 1e-9;

    private readonly Share[] _shares = new Share[variableCount];
    private readonly List<int> _variables = [];
    private TermSum _total;
    private int _termCount;
    private double _limit;

    /// <summary>Those that the row has, in the order of their first terms.</summary>
    public ReadOnlySpan<int> Variables => CollectionsMarshal.AsSpan(_variables);

    /// <summary>The least value of the row, term by term and rounded down.</summary>
    public double Least => _total.Unbounded > 0 ? double.NegativeInfinity : _total.Least - (Rounding * _total.Size);

    /// <summary>Whether no values of the variables come near the limit.</summary>
    public bool IsInfeasible => Least > _limit + (NearMiss * Size) + Dust;

    private double Rounding => Rounded.Sum(_termCount);

    private double Size => _total.Size + Math.Abs(_limit);

    public void Begin(double constant)
    {
        foreach (int variable in Variables)
        {
            _shares[variable] = default;
        }

        _variables.Clear();
        _total = default;
        _total.Add(constant);
        _termCount = 0;
    }

    public void AddLinear(int variable, Interval range, double coefficient)
    {
        ref var share = ref ShareOf(variable, range);
        share.Slope = coefficient;
        share.FactorSize += Math.Abs(coefficient);
    }

    public void AddSquare(int variable, Interval range, double coefficient) => ShareOf(variable, range).Square = coefficient;

    /// <summary>Adds c·x·y for two different variables, given the range of x and of c·y, and that of y and of c·x.</summary>
    public void AddProduct(int x, Interval xRange, Interval xFactor, int y, Interval yRange, Interval yFactor)
    {
        double least = xFactor.Times(xRange).Lower;
        _total.Add(least);
        ShareOf(x, xRange).AddProduct(xFactor, least);
        ShareOf(y, yRange).AddProduct(yFactor, least);
    }

    /// <summary>Ends the row. Each variable has at most one linear term and one square.</summary>
    public void Finish(double limit)
    {
        _limit = limit;
        foreach (int variable in Variables)
        {
            ref var share = ref _shares[variable];
            double least = OneQuadratic.Minimum(share.Square, share.Slope, share.Range);
            _total.Add(least);
            share.Sum.Add(least);
        }
    }

    /// <summary>
    /// The least value of a row whose terms all hold one nonnegative variable. It is sharper than term by term.
    /// </summary>
    public double LeastThrough(int variable, Interval range)
    {
        ref var share = ref _shares[variable];
        return OneQuadratic.Minimum(share.Square, Factor(share).Lower, range);
    }

    /// <summary>The part of a variable's range in which the row can hold. It is empty only beyond a near miss.</summary>
    /// <param name="variable">One of <see cref="Variables"/>.</param>
    /// <param name="atEnds">Whether the variable takes only the two ends of its range.</param>
    public Interval Narrow(int variable, bool atEnds = false)
    {
        ref var share = ref _shares[variable];
        bool isMissed = _total.Unbounded == 0 && _total.Least > _limit;
        if (isMissed || _total.Unbounded > share.Sum.Unbounded || share.Range.Width == 0)
        {
            return share.Range;
        }

        double room = _limit - (_total.Least - share.Sum.Least) + (2 * Rounding * Size);
        var range = Solve(share, atEnds ? room + Dust : room, atEnds);
        if (range.IsEmpty)
        {
            return Solve(share, room + (NearMiss * Size) + Dust, atEnds).IsEmpty ? Intervals.Empty : share.Range;
        }

        return range.Lower < double.PositiveInfinity && range.Upper > double.NegativeInfinity ? range : share.Range;
    }

    private Interval Solve(in Share share, double room, bool atEnds)
    {
        var range = OneQuadratic.Tighten(share.Square, Factor(share), -room, share.Range);
        return atEnds && !range.IsEmpty ? Intervals.KeepEnds(share.Range, range) : range;
    }

    private Interval Factor(in Share share)
    {
        double error = Rounding * share.FactorSize;
        return new(share.Slope + share.FactorLower - error, share.Slope + share.FactorUpper + error);
    }

    private ref Share ShareOf(int variable, Interval range)
    {
        ref var share = ref _shares[variable];
        _termCount++;
        if (!share.IsUsed)
        {
            share.IsUsed = true;
            share.Range = range;
            _variables.Add(variable);
        }

        return ref share;
    }

    /// <summary>A sum of least values, with the infinite ones counted apart so that they can be taken out again.</summary>
    private struct TermSum
    {
        public double Least;
        public double Size;
        public int Unbounded;

        public void Add(double least)
        {
            if (double.IsFinite(least))
            {
                Least += least;
                Size += Math.Abs(least);
            }
            else
            {
                Unbounded++;
            }
        }
    }

    /// <summary>The terms with one variable q: Square·q² + (Slope + a factor of other variables)·q.</summary>
    private struct Share
    {
        public bool IsUsed;
        public Interval Range;
        public double Square;
        public double Slope;
        public double FactorLower;
        public double FactorUpper;
        public double FactorSize;
        public TermSum Sum;

        public void AddProduct(Interval factor, double least)
        {
            FactorLower += factor.Lower;
            FactorUpper += factor.Upper;
            FactorSize += factor.FiniteSize();
            Sum.Add(least);
        }
    }
}

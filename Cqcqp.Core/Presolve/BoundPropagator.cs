using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Presolve;

/// <summary>Tightens variable ranges from one row at a time, until they settle. Not thread-safe.</summary>
/// <param name="model">The model.</param>
/// <param name="implied">Further rows that every feasible point satisfies.</param>
/// <param name="costs">Functions that are nowhere above the cost.</param>
/// <param name="atEnds">The variables that may only take the ends of their ranges.</param>
internal sealed class BoundPropagator(RealModel model, RealRow[] implied, RealFunction[] costs, bool[] atEnds)
{
    private const int MostPasses = 20;

    /// <summary>
    /// Data are rounded, so a row that is missed by less than this share of its terms is not called infeasible.
    /// </summary>
    private const double NearMiss = 1e-9;

    private readonly Share[] _shares = new Share[model.Variables.Length];
    private readonly int[] _changedInPass = new int[model.Variables.Length];
    private int _pass;
    private bool _changed;

    /// <summary>Keeps every feasible point that costs at most the cutoff. False when there is none.</summary>
    public bool Tighten(Ranges ranges, double cutoff, CancellationToken token = default)
    {
        for (int variable = 0; variable < ranges.Count; variable++)
        {
            if (ranges[variable].IsEmpty)
            {
                return false;
            }
        }

        Array.Clear(_changedInPass);
        _changed = true;
        for (_pass = 1; _changed && _pass <= MostPasses && !token.IsCancellationRequested; _pass++)
        {
            _changed = false;
            if (!TightenAll(model.Rows, ranges) || !TightenAll(implied, ranges))
            {
                return false;
            }

            foreach (var cost in costs)
            {
                if (!TightenSide(cost, 1, cutoff, ranges))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The hull of those ends of a range that lie in a part of it.</summary>
    public static Interval KeepEnds(Interval range, Interval part) =>
        new(part.Lower > range.Lower ? range.Upper : range.Lower, part.Upper < range.Upper ? range.Lower : range.Upper);

    /// <summary>The least value of square·q² + slope·q on a range, or a little less.</summary>
    private static double Least(double square, double slope, Interval range)
    {
        return square > 0
            ? At(Math.Clamp(-slope / (2 * square), range.Lower, range.Upper))
            : Math.Min(At(range.Lower), At(range.Upper));

        double At(double q)
        {
            if (!double.IsFinite(q))
            {
                return square != 0 ? double.NegativeInfinity : slope == 0 ? 0 : slope * q;
            }

            double value = (((square * q) + slope) * q) - (4 * Rounded.Unit * (Math.Abs(square * q * q) + Math.Abs(slope * q)));
            return double.IsFinite(value) ? value : double.NegativeInfinity;
        }
    }

    private bool TightenAll(RealRow[] rows, Ranges ranges)
    {
        foreach (var (function, range) in rows)
        {
            if (!TightenSide(function, 1, range.Upper, ranges) || !TightenSide(function, -1, -range.Lower, ranges))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsStale(RealFunction function)
    {
        foreach (int variable in function.Variables)
        {
            if (_changedInPass[variable] >= _pass - 1)
            {
                return true;
            }
        }

        return _pass == 1;
    }

    /// <summary>Applies sign × function ≤ limit.</summary>
    private bool TightenSide(RealFunction function, int sign, double limit, Ranges ranges)
    {
        if (double.IsPositiveInfinity(limit) || !IsStale(function))
        {
            return true;
        }

        var total = Collect(function, sign, ranges);
        double size = total.Size + Math.Abs(limit) + Math.Abs(function.Constant);
        double room = limit - (sign * function.Constant);
        if (total.Unbounded == 0 && total.Least > room)
        {
            return total.Least <= room + (NearMiss * size);
        }

        foreach (int variable in function.Variables)
        {
            ref var share = ref _shares[variable];
            var old = ranges[variable];
            if (total.Unbounded > share.Sum.Unbounded || old.Width == 0)
            {
                continue;
            }

            double error = function.Rounding * share.FactorSize;
            var factor = new Interval(share.Slope + share.FactorLower - error, share.Slope + share.FactorUpper + error);
            double rest = room - (total.Least - share.Sum.Least) + (2 * function.Rounding * size);
            var range = Narrow(variable, old, share.Square, factor, rest);
            if (range.IsEmpty)
            {
                if (Narrow(variable, old, share.Square, factor, rest + (NearMiss * size)).IsEmpty)
                {
                    return false;
                }
            }
            else if (range.Lower < double.PositiveInfinity && range.Upper > double.NegativeInfinity)
            {
                Accept(variable, range, ranges);
            }
        }

        return true;
    }

    private Interval Narrow(int variable, Interval old, double square, Interval factor, double limit)
    {
        var range = OneQuadratic.Tighten(square, factor, -limit, old);
        return atEnds[variable] && !range.IsEmpty ? KeepEnds(old, range) : range;
    }

    private void Accept(int variable, Interval range, Ranges ranges)
    {
        // Tiny steps would only leave ranges that almost touch a row, and creep on for ever.
        var old = ranges[variable];
        double scale = old.IsBounded ? old.Width : old.FiniteSize();
        double gain = Math.Max(
            range.Lower > old.Lower ? range.Lower - old.Lower : 0, range.Upper < old.Upper ? old.Upper - range.Upper : 0);
        if (gain > 1e-4 * scale)
        {
            ranges[variable] = range;
        }

        if (gain > 0.02 * scale)
        {
            _changedInPass[variable] = _pass;
            _changed = true;
        }
    }

    /// <summary>Fills each variable's share of the function, and returns the least value of all its terms.</summary>
    private TermSum Collect(RealFunction function, int sign, Ranges ranges)
    {
        foreach (int variable in function.Variables)
        {
            _shares[variable] = default;
        }

        foreach (var (variable, coefficient) in function.Linear)
        {
            _shares[variable].Slope = sign * coefficient;
            _shares[variable].FactorSize = Math.Abs(coefficient);
        }

        var total = default(TermSum);
        foreach (var (first, second, coefficient) in function.Products)
        {
            if (first == second)
            {
                _shares[first].Square = sign * coefficient;
                continue;
            }

            var factorOfFirst = ranges[second].Times(sign * coefficient);
            double least = factorOfFirst.Times(ranges[first]).Lower;
            total.Add(least);
            _shares[first].AddProduct(factorOfFirst, least);
            _shares[second].AddProduct(ranges[first].Times(sign * coefficient), least);
        }

        foreach (int variable in function.Variables)
        {
            ref var share = ref _shares[variable];
            double least = Least(share.Square, share.Slope, ranges[variable]);
            total.Add(least);
            share.Sum.Add(least);
        }

        return total;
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

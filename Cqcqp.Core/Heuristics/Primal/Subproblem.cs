using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>
/// What is left of a model within narrower ranges, without its fixed variables and the rows that then say nothing. Its
/// coefficients are rounded, so it serves to find points and never to prove a bound.
/// </summary>
internal sealed class Subproblem
{
    /// <summary>A range that is narrower than this share of its size has no interior to speak of.</summary>
    private const double Thinnest = 1e-9;

    private readonly SparseModel _whole;
    private readonly Interval[] _ranges;
    private readonly int[] _places;
    private readonly int[] _kept;
    private readonly double[] _slopes;

    /// <param name="whole">The model.</param>
    /// <param name="ranges">The narrower ranges.</param>
    /// <param name="isRelaxed">Whether the integers that are not fixed become real variables.</param>
    /// <param name="pull">Replaces the cost with a sum of slope·x + square·x², with one pair for each variable.</param>
    public Subproblem(SparseModel whole, Interval[] ranges, bool isRelaxed, (double Slope, double Square)[]? pull = null)
    {
        _whole = whole;
        _ranges = [.. ranges.Zip(whole.Bounds, Settle)];
        _kept = [.. Enumerable.Range(0, ranges.Length).Where(variable => _ranges[variable].Width > 0)];
        _places = new int[ranges.Length];
        Array.Fill(_places, -1);
        for (int place = 0; place < _kept.Length; place++)
        {
            _places[_kept[place]] = place;
        }

        _slopes = new double[whole.Entries.Length];
        var rows = new List<Constraint>();
        for (int row = 0; row < whole.CostRow; row++)
        {
            if (Restate(row) is { } kept)
            {
                rows.Add(kept);
            }
        }

        var variables = _kept.Select(variable => whole.Model.Variables[variable]).Select((old, place) =>
            new Variable(old.Owner!, place, old.Name, isRelaxed ? VariableKind.Real : old.Kind)
            {
                RealRange = _ranges[old.Index],
            });
        var cost = pull is null ? Substitute(whole.CostRow) : new(
            0,
            [.. _kept.Select((variable, place) => new LinearTerm(place, pull[variable].Slope))],
            [.. _kept.Where(v => pull[v].Square != 0).Select(v => new ProductTerm(_places[v], _places[v], pull[v].Square))],
            []);
        Model = new(whole.Model.Name, Sense.Minimize, [.. variables], cost, [.. rows]);
    }

    public Model Model { get; }

    public Complex[] Restrict(double[] point) => Array.ConvertAll(_kept, variable => (Complex)point[variable]);

    public double[] Extend(IReadOnlyList<Complex> point) =>
        [.. _places.Select((place, variable) => place < 0 ? _ranges[variable].Lower : point[place].Real)];

    /// <summary>A sliver becomes a point: the variable's own bound if it holds that, which no rounding has moved.</summary>
    private static Interval Settle(Interval range, Interval own) =>
        !range.IsBounded || range.Width > Thinnest * (1 + range.LargestMagnitude) ? range
        : Interval.Exactly(range.Lower == own.Lower ? own.Lower : range.Upper == own.Upper ? own.Upper : range.Middle);

    /// <summary>Null for a row that holds anyway, or that has become a bound.</summary>
    private RangeConstraint? Restate(int row)
    {
        var function = Substitute(row);
        var sides = _whole.Sides[row];
        if (function.IsLinear)
        {
            var (least, most) = (function.Constant, function.Constant);
            foreach (var (place, coefficient) in function.Linear)
            {
                var term = _ranges[_kept[place]].Times(coefficient.Real);
                least += term.Lower;
                most += term.Upper;
            }

            sides = new(least >= sides.Lower ? double.NegativeInfinity : sides.Lower,
                most <= sides.Upper ? double.PositiveInfinity : sides.Upper);
            sides = sides != Interval.All && _whole.Sides[row].Width == 0 ? _whole.Sides[row] : sides;
        }

        if (function is { IsLinear: true, Linear: [var (only, slope)] } && !_whole.IsInteger[_kept[only]])
        {
            var (first, last) = ((sides.Lower - function.Constant) / slope.Real, (sides.Upper - function.Constant) / slope.Real);
            var (lower, upper) = _ranges[_kept[only]];
            _ranges[_kept[only]] =
                new(Math.Clamp(Math.Min(first, last), lower, upper), Math.Clamp(Math.Max(first, last), lower, upper));
            return null;
        }

        return sides == Interval.All || function is { IsLinear: true, Linear: [] }
            ? null
            : new(_whole.Model.Constraints[row].Name, function, sides);
    }

    private QuadraticFunction Substitute(int row)
    {
        var entries = _whole.EntriesOf(row);
        int start = _whole.FirstEntry(row);
        double constant = _whole.Constants[row];
        var products = new List<ProductTerm>();
        for (int entry = 0; entry < entries.Length; entry++)
        {
            var (_, variable, slope, square) = entries[entry];
            double value = _ranges[variable].Lower;
            _slopes[start + entry] = slope;
            constant += _places[variable] < 0 ? (slope + (square * value)) * value : 0;
            if (square != 0 && _places[variable] >= 0)
            {
                products.Add(new(_places[variable], _places[variable], square));
            }
        }

        bool hasSquares = products.Count > 0;
        foreach (var (first, second, coefficient) in _whole.ProductsOf(row))
        {
            var (x, y) = (_whole.Entries[first].Variable, _whole.Entries[second].Variable);
            if (_places[x] >= 0 && _places[y] >= 0)
            {
                products.Add(new(_places[x], _places[y], coefficient));
            }
            else if (_places[x] < 0 && _places[y] < 0)
            {
                constant += coefficient * _ranges[x].Lower * _ranges[y].Lower;
            }
            else
            {
                _slopes[_places[x] < 0 ? second : first] += coefficient * _ranges[_places[x] < 0 ? x : y].Lower;
            }
        }

        var linear = new List<LinearTerm>();
        for (int entry = 0; entry < entries.Length; entry++)
        {
            if (_places[entries[entry].Variable] is >= 0 and int place && _slopes[start + entry] != 0)
            {
                linear.Add(new(place, _slopes[start + entry]));
            }
        }

        if (!_whole.IsLinear[row])
        {
            linear.Sort((one, other) => one.Variable - other.Variable);
        }

        if (hasSquares)
        {
            products.Sort((one, other) => one.First != other.First ? one.First - other.First : one.Second - other.Second);
        }

        return new(constant, [.. linear], [.. products], []);
    }
}

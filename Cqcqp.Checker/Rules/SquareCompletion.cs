using System.Runtime.InteropServices;
using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Rules;

/// <summary>
/// Bounds a polynomial from below by completing the square in some of its coordinates, one after another. This is a Cholesky
/// factorisation, but needs no theory of its errors: any square may be subtracted, and what is left is bounded over the ranges.
/// </summary>
internal sealed class SquareCompletion
{
    private readonly Budget _budget;

    /// <summary>The coordinates in their order, and then the constant 1.</summary>
    private readonly Quantity[] _order;
    private readonly Dictionary<Quantity, int> _places = [];

    /// <summary>For each place, the coefficients of its products with itself and with later places.</summary>
    private readonly Dictionary<int, Interval>[] _rows;
    private long _entries;

    public SquareCompletion(Quantity[] coordinates, Ledger ledger)
    {
        _budget = ledger.Budget;
        _order = [.. coordinates.Append(ledger.One).Distinct()];
        _rows = new Dictionary<int, Interval>[_order.Length];
        for (int place = 0; place < _order.Length; place++)
        {
            _places[_order[place]] = place;
            _rows[place] = [];
        }
    }

    /// <summary>To be called once.</summary>
    public double Least(Term[] polynomial)
    {
        var outside = new List<Term>();
        foreach (var term in polynomial)
        {
            if (_places.TryGetValue(term.First, out int first) && _places.TryGetValue(term.Second, out int second))
            {
                Add(Math.Min(first, second), Math.Max(first, second), term.Coefficient);
            }
            else
            {
                outside.Add(term);
            }
        }

        double least = Box.Least(outside, coordinate => coordinate.Range);
        for (int place = 0; place < _order.Length; place++)
        {
            if (place < _order.Length - 1)
            {
                SubtractSquare(place);
            }

            least = Down.Add(least, LeastOfRow(place));
        }

        return least;
    }

    /// <summary>
    /// Subtracts the square that cancels a row, but for rounding. The form that is squared is found in plain doubles.
    /// </summary>
    private void SubtractSquare(int place)
    {
        double root = Math.Sqrt(_rows[place].GetValueOrDefault(place).Middle);
        var form = _rows[place]
            .Select(entry => (Place: entry.Key, Factor: entry.Key == place ? root : entry.Value.Middle / (2 * root)))
            .OrderBy(term => term.Place)
            .ToArray();
        if (!(root > 0) || !Array.TrueForAll(form, term => double.IsFinite(2 * term.Factor)))
        {
            return;
        }

        for (int first = 0; first < form.Length; first++)
        {
            _budget.Spend(form.Length - first);
            for (int second = first; second < form.Length; second++)
            {
                double factor = first == second ? -form[first].Factor : -2 * form[first].Factor;
                Add(form[first].Place, form[second].Place, factor * (Interval)form[second].Factor);
            }
        }
    }

    private double LeastOfRow(int place)
    {
        var slope = default(Interval);
        foreach (var (other, coefficient) in _rows[place])
        {
            slope += other == place ? 0 : coefficient * _order[other].Range;
        }

        return new Parabola(_rows[place].GetValueOrDefault(place), slope).Least(_order[place].Range);
    }

    private void Add(int first, int second, Interval coefficient)
    {
        ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(_rows[first], second, out bool isKnown);
        entry += coefficient;
        if (!isKnown)
        {
            _budget.RequireRoom(++_entries);
        }
    }
}

using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Rules;

/// <summary>
/// Bounds a polynomial from below by completing the square in some of its coordinates, one after another. This is a Cholesky
/// factorisation, but needs no theory of its errors: any square may be subtracted, and what is left is bounded over the ranges.
/// The row of a coordinate is its products with itself and with later ones.
/// </summary>
internal sealed class SquareCompletion
{
    private readonly Budget _budget;

    /// <summary>The coordinates in their order, and then the constant 1.</summary>
    private readonly Quantity[] _order;

    /// <summary>For each place, the terms of its row in the polynomial.</summary>
    private readonly List<(int Place, Interval Coefficient)>[] _terms;

    /// <summary>For each place, the linear forms whose squares are subtracted, from their term at that place on.</summary>
    private readonly List<ArraySegment<(int Place, double Factor)>>[] _forms;

    // The row that is being worked on: its coefficients by place, and the places that it has.
    private readonly Interval?[] _row;
    private readonly List<int> _places = [];
    private long _formTerms;

    private SquareCompletion(Quantity[] order, Budget budget)
    {
        _budget = budget;
        _order = order;
        _terms = Array.ConvertAll(order, _ => new List<(int, Interval)>());
        _forms = Array.ConvertAll(order, _ => new List<ArraySegment<(int, double)>>());
        _row = new Interval?[order.Length];
    }

    public static double Least(Term[] polynomial, Quantity[] coordinates, Ledger ledger)
    {
        var completion = new SquareCompletion([.. coordinates.Append(ledger.One).Distinct()], ledger.Budget);
        var places = completion._order.Index().ToDictionary(item => item.Item, item => item.Index);
        var outside = new List<Term>();
        foreach (var term in polynomial)
        {
            if (places.TryGetValue(term.First, out int first) && places.TryGetValue(term.Second, out int second))
            {
                completion._terms[Math.Min(first, second)].Add((Math.Max(first, second), term.Coefficient));
            }
            else
            {
                outside.Add(term);
            }
        }

        double least = Box.Least(outside, coordinate => coordinate.Range);
        for (int place = 0; place < places.Count; place++)
        {
            least = Down.Add(least, completion.LeastOfRow(place));
        }

        return least;
    }

    /// <summary>Subtracts from a row its part of every square, the one that cancels it included, and bounds the rest.</summary>
    private double LeastOfRow(int place)
    {
        Add(place, 0);
        _terms[place].ForEach(term => Add(term.Place, term.Coefficient));
        _forms[place].ForEach(form => SubtractSquare(form));
        if (place < _order.Length - 1 && CancellingForm(place) is { } form)
        {
            SubtractSquare(form);
            _budget.RequireRoom(_formTerms += form.Length);
            for (int term = 1; term < form.Length; term++)
            {
                _forms[form[term].Place].Add(new(form, term, form.Length - term));
            }
        }

        var rest = new Parabola(_row[place]!.Value, 0);
        foreach (int other in _places)
        {
            rest = other == place ? rest : rest with { Slope = rest.Slope + (_row[other]!.Value * _order[other].Range) };
            _row[other] = null;
        }

        _places.Clear();
        return rest.Least(_order[place].Range);
    }

    /// <summary>The form, by ascending places, whose square has about this row; or null. Plain doubles will do for it.</summary>
    private (int Place, double Factor)[]? CancellingForm(int place)
    {
        _places.Sort();
        double root = Math.Sqrt(_row[place]!.Value.Middle);
        double FactorAt(int other) => other == place ? root : _row[other]!.Value.Middle / (2 * root);
        var form = _places.ConvertAll(other => (Place: other, Factor: FactorAt(other)));
        return root > 0 && form.TrueForAll(term => double.IsFinite(2 * term.Factor)) ? [.. form] : null;
    }

    /// <summary>Subtracts the terms of a form's square that have its first place.</summary>
    private void SubtractSquare(ReadOnlySpan<(int Place, double Factor)> form)
    {
        _budget.Spend(form.Length);
        var (place, factor) = form[0];
        Add(place, -factor * (Interval)factor);
        foreach (var other in form[1..])
        {
            Add(other.Place, -2 * factor * (Interval)other.Factor);
        }
    }

    private void Add(int place, Interval coefficient)
    {
        if (_row[place] is null)
        {
            _places.Add(place);
        }

        _row[place] = _row[place].GetValueOrDefault() + coefficient;
    }
}

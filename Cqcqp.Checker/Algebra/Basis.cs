namespace Cqcqp.Checker.Algebra;

/// <summary>
/// The coordinates in which quantities are multiplied out. They are the model's own, except where a linear quantity has taken
/// the place of one. That changes no value, but decides how sharp a bound on a polynomial is, and how much rounding costs.
/// </summary>
internal sealed class Basis(int number, Quantity one, Budget budget)
{
    /// <summary>The linear polynomial of each coordinate that was replaced, and of each quantity that came in.</summary>
    private readonly Dictionary<Quantity, Term[]> _given = [];

    /// <summary>What it costs to keep, counted in terms.</summary>
    public long Size { get; private set; }

    /// <summary>
    /// A new basis, by Gaussian elimination: each quantity in turn is solved for the coordinate that it replaces.
    /// </summary>
    public Basis Exchange(int newNumber, (Sum Entering, Coordinate Leaving)[] exchanges)
    {
        var basis = new Basis(newNumber, one, budget);
        var turns = new Dictionary<Quantity, int>();
        foreach (var (entering, leaving) in exchanges)
        {
            Rejection.Unless(entering.Degree == 1 && leaving != one, "only a linear quantity can replace a coordinate");
            Rejection.Unless(!turns.ContainsKey(leaving) && !basis._given.ContainsKey(entering), "a quantity is exchanged twice");
            var row = Expand(entering);
            while (FirstReplaced(row, turns) is { } replaced)
            {
                row = basis.Substitute(row, coordinate => coordinate == replaced);
            }

            // A quantity that is known to have one value is that number, which is how an equation eliminates a variable.
            var value = entering.Range.IsPoint ? new Term(entering.Range, one, one) : new Term(1, one, entering);
            basis.Give(entering, [value]);
            basis.Give(leaving, Solve(row, value, leaving));
            turns[leaving] = turns.Count;
        }

        foreach (var (_, leaving) in exchanges.Reverse())
        {
            basis.Give(leaving, basis.Substitute(basis._given[leaving], turns.ContainsKey));
        }

        return basis;
    }

    /// <summary>A quantity as a polynomial in the coordinates.</summary>
    public Term[] Expand(Quantity quantity)
    {
        Rejection.Unless(quantity.Degree <= 2, "a quantity that is no quadratic polynomial is used as one");
        if (quantity.Expansion.Basis != number)
        {
            var terms = _given.GetValueOrDefault(quantity) ?? (quantity is Sum sum ? Expand(sum.Terms) : [new(1, one, quantity)]);
            budget.Hold(terms.Length - quantity.Expansion.Terms.Length);
            quantity.Expansion = (number, terms);
        }

        return quantity.Expansion.Terms;
    }

    /// <summary>A sum of products as a polynomial in the coordinates.</summary>
    public Term[] Expand(Term[] terms)
    {
        var polynomial = new Polynomial(budget);
        foreach (var (coefficient, first, second) in terms)
        {
            if (first == one || second == one)
            {
                polynomial.AddMultiple(coefficient, Expand(first == one ? second : first));
            }
            else
            {
                Rejection.Unless(first.Degree <= 1 && second.Degree <= 1, "a product has a factor that is not linear");
                polynomial.AddProduct(coefficient, Expand(first), Expand(second));
            }
        }

        return polynomial.Terms;
    }

    private static Quantity? FirstReplaced(Term[] row, Dictionary<Quantity, int> turns) =>
        row.Select(term => term.Second).Where(turns.ContainsKey).MinBy(coordinate => turns[coordinate]);

    /// <summary>Solves row = value for one of the row's coordinates.</summary>
    private static Term[] Solve(Term[] row, Term value, Coordinate unknown)
    {
        var pivot = Array.Find(row, term => term.Second == unknown).Coefficient;
        Rejection.Unless(!pivot.Contains(0), "a quantity may not depend on the coordinate that it is to replace");
        var others = row.Where(term => term.Second != unknown).Select(term => term with { Coefficient = -term.Coefficient });
        return [.. others.Append(value).Select(term => term with { Coefficient = term.Coefficient / pivot })];
    }

    private Term[] Substitute(Term[] row, Func<Quantity, bool> isChosen)
    {
        var polynomial = new Polynomial(budget);
        foreach (var (coefficient, _, coordinate) in row)
        {
            polynomial.AddMultiple(coefficient, isChosen(coordinate) ? _given[coordinate] : [new(1, one, coordinate)]);
        }

        return polynomial.Terms;
    }

    private void Give(Quantity quantity, Term[] terms)
    {
        _given[quantity] = terms;
        Size += terms.Length;
        budget.RequireRoom(Size);
    }
}

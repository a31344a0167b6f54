using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Algebra;

/// <summary>Coefficient × First × Second, where the coefficient is some member of its interval.</summary>
internal readonly record struct Term(Interval Coefficient, Quantity First, Quantity Second)
{
    public static Term[] Negated(Term[] terms) => Array.ConvertAll(terms, term => term with { Coefficient = -term.Coefficient });
}

/// <summary>A real function of the model's variables, with a range that holds it at every point of the present case.</summary>
internal abstract class Quantity
{
    /// <summary>Tells it from all others, also from those that have had its place in the ledger. The constant 1 has 0.</summary>
    public int Serial { get; set; }

    public Interval Range { get; set; } = Interval.All;

    /// <summary>How many splits were open when the range was last put aside, to be restored for the next case.</summary>
    public int SavedAtDepth { get; set; }

    /// <summary>Its polynomial in the coordinates of the basis with this number, once that has been needed.</summary>
    public (int Basis, Term[] Terms) Expansion { get; set; } = (-1, []);

    /// <summary>Its degree in the model's variables, at most.</summary>
    public int Degree { get; protected init; }

    /// <summary>The length of the longest chain of definitions that it rests on.</summary>
    public int Nesting { get; protected init; }

    /// <summary>What it costs to keep, counted in terms.</summary>
    public virtual int Size => 4 + Expansion.Terms.Length;
}

/// <summary>The real or the imaginary part of a variable of the model, or the constant 1.</summary>
internal sealed class Coordinate : Quantity
{
    public Coordinate(bool isConstant = false) => Degree = isConstant ? 0 : 1;

    public bool IsInteger { get; init; }

    /// <summary>The only values that it may take, or none if there is no such list.</summary>
    public double[] Values { get; set; } = [];

    /// <summary>The smallest range that holds all the values which it may take in the given one.</summary>
    public Interval Snap(Interval range)
    {
        range = IsInteger ? range.Intersect(new(Math.Ceiling(range.Lower), Math.Floor(range.Upper))) : range;
        return Values.Length == 0 ? range : ValuesIn(range).Aggregate(Interval.Empty, (hull, value) => hull.Hull(value));
    }

    public IEnumerable<double> ValuesIn(Interval range) => Values.Where(value => range.Contains(value));
}

/// <summary>A sum of products of earlier quantities.</summary>
internal class Sum : Quantity
{
    public Sum(Term[] terms)
    {
        Terms = terms;
        foreach (var (_, first, second) in terms)
        {
            Degree = Math.Max(Degree, first.Degree + second.Degree);
            Nesting = Math.Max(Nesting, 1 + Math.Max(first.Nesting, second.Nesting));
        }
    }

    public Term[] Terms { get; }

    public override int Size => base.Size + Terms.Length;
}

using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>
/// An immutable complex-valued polynomial, of degree at most two, in a model's variables and their conjugates.
/// Adding is cheap, so a long sum may be built one term at a time.
/// </summary>
public class Expression
{
    private readonly Monomial[] _terms;
    private readonly Expression? _left;
    private readonly Expression? _right;
    private readonly long _size;
    private readonly SumOfSquares? _squares;
    private readonly bool _hasSquares;

    internal Expression(object? owner, Monomial[] terms, SumOfSquares? squares = null)
    {
        _squares = squares;
        _hasSquares = squares is not null;
        Owner = owner;
        _terms = terms;
        _size = terms.Length + 1;
    }

    private Expression(Expression left, Expression right)
        : this(CommonOwner(left, right), [])
    {
        _left = left;
        _right = right;
        _size = left._size + right._size;
        _hasSquares = left._hasSquares || right._hasSquares;
    }

    /// <summary>The real part.</summary>
    public Expression Real => 0.5 * (this + Conjugate());

    /// <summary>The imaginary part, as a real-valued expression.</summary>
    public Expression Imaginary => new Complex(0, -0.5) * (this - Conjugate());

    /// <summary>Identifies the builder that made the variables; null for a constant.</summary>
    internal object? Owner { get; }

    /// <summary>The same function in normal form, if it was made from one, so that it need not be merged again.</summary>
    internal QuadraticFunction? NormalForm { get; private init; }

    /// <summary>A real constant.</summary>
    public static implicit operator Expression(double value) => (Complex)value;

    /// <summary>A complex constant.</summary>
    public static implicit operator Expression(Complex value) => new(null, [new Monomial(Factor.One, Factor.One, value)]);

    /// <summary>The sum.</summary>
    public static Expression operator +(Expression left, Expression right)
    {
        // A recurrence such as e += e doubles the tree at each step, so a sum of two large halves is merged at once.
        var sum = new Expression(left, right);
        bool hasLargeHalves = sum._size > 4096 && 16 * Math.Min(left._size, right._size) > sum._size;
        return hasLargeHalves ? new(sum.Owner, sum.ToPolynomial().Terms, sum.ToSquares()) : sum;
    }

    /// <summary>The difference.</summary>
    public static Expression operator -(Expression left, Expression right) => left + (-right);

    /// <summary>The negative.</summary>
    public static Expression operator -(Expression value) => -1.0 * value;

    /// <summary>The quotient by a constant.</summary>
    public static Expression operator /(Expression value, Complex divisor) => value * (1 / divisor);

    /// <summary>The product.</summary>
    /// <exception cref="ModelException">The product's degree would be above two.</exception>
    public static Expression operator *(Expression left, Expression right)
    {
        object? owner = CommonOwner(left, right);
        var (first, second) = (left.Terms(), right.Terms());
        var squares = (first, second) switch
        {
            ([{ Degree: 0, Coefficient: { Imaginary: 0 } factor }], _) => right.ToSquares()?.Times(factor.Real),
            (_, [{ Degree: 0, Coefficient: { Imaginary: 0 } factor }]) => left.ToSquares()?.Times(factor.Real),
            _ => SumOfSquares.OfProduct(first, second),
        };
        return new(owner, Monomial.Products(first, second), squares);
    }

    /// <summary>The sum of any number of expressions.</summary>
    public static Expression Sum(IEnumerable<Expression> terms) => terms.Aggregate((Expression)0.0, (sum, term) => sum + term);

    /// <summary>The complex conjugate.</summary>
    public Expression Conjugate() => new(Owner, Array.ConvertAll(Terms(), term => term.Conjugate()), ToSquares()?.Conjugate());

    /// <summary>The squared magnitude of a linear expression.</summary>
    public Expression AbsSquared() => this * Conjugate();

    /// <summary>The value at a point of the model, such as <see cref="SolveResult.Point"/>.</summary>
    /// <exception cref="ModelException">The point is too short to hold a variable of this expression.</exception>
    public Complex Evaluate(IReadOnlyList<Complex> point)
    {
        ArgumentNullException.ThrowIfNull(point);
        var sum = Complex.Zero;
        foreach (var (first, second, coefficient) in Terms())
        {
            sum += second.Variable < point.Count
                ? coefficient * ValueOf(first) * ValueOf(second)
                : throw new ModelException($"The point has {point.Count} values, but the expression uses more variables.");
        }

        return sum;

        Complex ValueOf(Factor factor) =>
            factor.IsOne ? 1 : factor.IsConjugated ? Complex.Conjugate(point[factor.Variable]) : point[factor.Variable];
    }

    /// <summary>The squares come along, so that a convex function is still known to be convex when it is used again.</summary>
    internal static Expression Of(QuadraticFunction function, object? owner, IReadOnlyList<Variable> variables)
    {
        var terms = function.Terms(variables);
        var mirrors = new List<Monomial>();
        foreach (ref var term in terms.AsSpan())
        {
            var mirror = term.Conjugate();
            if ((mirror.First, mirror.Second) != (term.First, term.Second))
            {
                // The real part is the mean of a term and its conjugate. Halving them first avoids an overflow.
                term = term with { Coefficient = 0.5 * term.Coefficient };
                mirrors.Add(term.Conjugate());
            }
        }

        return new(owner, mirrors.Count == 0 ? terms : [.. terms, .. mirrors], function.Squares) { NormalForm = function };
    }

    internal Polynomial ToPolynomial()
    {
        var terms = new List<Monomial>();
        foreach (var part in Parts())
        {
            terms.AddRange(part._terms);
        }

        return new(terms);
    }

    /// <summary>Null unless a square of several variables went into it.</summary>
    internal SumOfSquares? ToSquares() =>
        _hasSquares ? SumOfSquares.Sum([.. Parts().Select(part => part._squares ?? new([], part._terms))]) : null;

    private static object? CommonOwner(Expression left, Expression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        if (left.Owner is not null && right.Owner is not null && left.Owner != right.Owner)
        {
            throw new ModelException("An expression mixes variables of two different models.");
        }

        return left.Owner ?? right.Owner;
    }

    // A sum built term by term is as deep as it is long, so it is walked without recursion.
    private IEnumerable<Expression> Parts()
    {
        var pending = new Stack<Expression>();
        pending.Push(this);
        while (pending.TryPop(out var part))
        {
            if (part._left is not null && part._right is not null)
            {
                pending.Push(part._right);
                pending.Push(part._left);
            }
            else
            {
                yield return part;
            }
        }
    }

    private Monomial[] Terms() => _left is null && _terms.Length <= 1 ? _terms : ToPolynomial().Terms;
}

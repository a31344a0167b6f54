using System.Runtime.InteropServices;
using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;
using Cqcqp.Checker.Format;

namespace Cqcqp.Checker.Rules;

/// <summary>
/// The two rules that bound a sum by the ranges of its own terms. They read it in polar form, where a phasor stands for its
/// magnitude r: a squared magnitude is r·r, and the parts of a pair together are r·r′ times a wave over the pair's arc.
/// </summary>
internal sealed class Evaluation(Ledger ledger)
{
    /// <summary>Each doubles the work.</summary>
    private const int MostCorners = 16;

    private readonly Trigonometry _trigonometry = new();

    /// <summary>The factors that are held at one value, while a corner is tried.</summary>
    private readonly Dictionary<Quantity, Interval> _held = [];

    public void Evaluate(EvaluateStep step)
    {
        Rejection.Unless(step.Corners.Length <= MostCorners, "it names too many corners");
        var sum = ledger.Get<Sum>(step.Quantity);
        Quantity[] corners = [.. step.Corners.Distinct().Select(number => ledger[number])];
        var terms = InPolarForm(sum);

        // A side that the claim leaves open needs no work.
        double lower = step.Claim.Lower > sum.Range.Lower ? Least(terms, corners) : double.NegativeInfinity;
        double upper = step.Claim.Upper < sum.Range.Upper ? -Least(Term.Negated(terms), corners) : double.PositiveInfinity;
        ledger.Accept(sum, step.Claim, new(lower, upper));
    }

    public void Shave(ShaveStep step)
    {
        var quantity = ledger[step.Quantity];
        var row = ledger.Get<Sum>(step.Row);
        var (range, claim) = (quantity.Range, step.Claim);
        if (claim.Intersect(range).IsEmpty)
        {
            Exclude(quantity, range, row);
        }
        else
        {
            Exclude(quantity, claim.Lower > range.Lower ? range with { Upper = claim.Lower } : Interval.Empty, row);
            Exclude(quantity, claim.Upper < range.Upper ? range with { Lower = claim.Upper } : Interval.Empty, row);
        }

        ledger.Narrow(quantity, claim);
    }

    /// <summary>Shows that the row leaves its range wherever the quantity lies in a slice of its own.</summary>
    private void Exclude(Quantity quantity, Interval slice, Sum row)
    {
        if (slice.IsEmpty)
        {
            return;
        }

        var (range, allowed) = (quantity.Range, row.Range);
        quantity.Range = slice;
        var terms = InPolarForm(row);
        var values = new Interval(Box.Least(terms, RangeOf, quantity), -Box.Least(Term.Negated(terms), RangeOf, quantity));
        quantity.Range = range;
        if (!values.Intersect(allowed).IsEmpty)
        {
            throw new Rejection($"it drops {slice} from a range, but there its row may take {values}, which meets {allowed}");
        }
    }

    /// <summary>Along a factor in which the sum is concave, it is least at an end. The last factor may be any parabola.</summary>
    private double Least(Term[] terms, ReadOnlySpan<Quantity> corners)
    {
        ledger.Budget.Spend(terms.Length);
        if (corners is [] or [not Coordinate { Values.Length: > 0 }])
        {
            return Box.Least(terms, RangeOf, corners.IsEmpty ? null : corners[0]);
        }

        double least = double.PositiveInfinity;
        foreach (double value in ValuesToTry(terms, corners[0]))
        {
            _held[corners[0]] = value;
            least = Math.Min(least, Least(terms, corners[1..]));
        }

        _held.Remove(corners[0]);
        return least;
    }

    private double[] ValuesToTry(Term[] terms, Quantity factor)
    {
        if (factor is Coordinate { Values.Length: > 0 } discrete)
        {
            ledger.Budget.Spend(discrete.Values.Length);
            return [.. discrete.ValuesIn(discrete.Range)];
        }

        var range = RangeOf(factor);
        bool isConcave = terms.All(term => term.First != factor || term.Second != factor || term.Coefficient.Upper <= 0);
        Rejection.Unless(isConcave && range.IsBounded, "it tries the ends of a range that is unbounded, or not concave");
        return [range.Lower, range.Upper];
    }

    private Interval RangeOf(Quantity factor) =>
        _held.TryGetValue(factor, out var value) ? value
        : factor is Phasor ? factor.Range.Root()
        : factor.Range;

    private Term[] InPolarForm(Sum sum)
    {
        Rejection.Unless(sum.Degree <= 2, "a quantity that is no quadratic polynomial is used as one");
        ledger.Budget.Spend(sum.Terms.Length);
        var terms = new List<Term>(sum.Terms.Length);
        var waves = new Dictionary<Angle, (Interval Cosine, Interval Sine)>();
        foreach (var term in sum.Terms)
        {
            // A factor of degree two has a constant beside it.
            var (factor, constant) = term.First.Degree == 2 ? (term.First, term.Second) : (term.Second, term.First);
            if (factor is Phasor)
            {
                terms.Add(new(term.Coefficient * constant.Range, factor, factor));
            }
            else if (factor is ProductPart part)
            {
                ref var wave = ref CollectionsMarshal.GetValueRefOrAddDefault(waves, part.Angle, out _);
                (part.IsImaginary ? ref wave.Sine : ref wave.Cosine) += term.Coefficient * constant.Range;
            }
            else
            {
                terms.Add(term);
            }
        }

        foreach (var (angle, (cosine, sine)) in waves)
        {
            terms.Add(new(_trigonometry.Wave(cosine, sine, angle.Range), angle.First, angle.Second));
        }

        return [.. terms];
    }
}

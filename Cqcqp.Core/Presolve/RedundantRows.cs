using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>Removes rows that are bounds in disguise, multiples of other rows, or constants that hold.</summary>
/// <remarks>A row that would leave a range empty stays, since only the search can tell a near miss from infeasibility.</remarks>
internal static class RedundantRows
{
    public static Restatement? IntoBounds(Model model)
    {
        var variables = model.Variables.ToArray();
        var kept = new List<Constraint>();
        foreach (var constraint in model.Constraints)
        {
            if (constraint is not RangeConstraint { Function.IsLinear: true } row || !Absorb(row, variables))
            {
                kept.Add(constraint);
            }
        }

        return kept.Count == model.Constraints.Length ? null : Restatement.Of(model.With(variables, kept));
    }

    public static Restatement? MergeMultiples(Model model)
    {
        var kept = new List<Constraint>();
        var places = new Dictionary<int, int>();
        foreach (var constraint in model.Constraints)
        {
            if (constraint is RangeConstraint row && model.TermsOf(row) is [_, _, ..] terms
                && Direction(terms) is int key && !places.TryAdd(key, kept.Count)
                && Merge(model, (RangeConstraint)kept[places[key]], row) is { } merged)
            {
                kept[places[key]] = merged;
            }
            else
            {
                kept.Add(constraint);
            }
        }

        return kept.Count == model.Constraints.Length ? null : Restatement.Of(model.With(constraints: kept));
    }

    private static bool Absorb(RangeConstraint row, Variable[] variables)
    {
        var function = row.Function;
        if (function.Linear is not [var (index, coefficient)] || variables[index].Kind != VariableKind.Real)
        {
            return function.Linear.Length == 0 && row.Range.Distance(function.Constant) == 0;
        }

        var range = variables[index].RealRange.Intersect(Unrounded.Preimage(row.Range, coefficient.Real, function.Constant));
        variables[index] = range.IsEmpty ? variables[index] : variables[index].With(real: range);
        return !range.IsEmpty;
    }

    /// <summary>A hash that exact multiples share, and that is the same in every process. The constant does not count.</summary>
    private static int Direction(Monomial[] terms)
    {
        double unit = Lead(terms);
        int hash = 0;
        foreach (var (first, second, coefficient) in terms.AsSpan(1))
        {
            int value = (coefficient.Real / unit).GetHashCode() ^ (31 * (coefficient.Imaginary / unit).GetHashCode());
            hash = unchecked((((((hash * 1_000_003) + first.Code) * 8191) + second.Code) * 524_287) + value);
        }

        return hash;
    }

    private static double Lead(Monomial[] terms) =>
        terms[1].Coefficient.Real != 0 ? terms[1].Coefficient.Real : terms[1].Coefficient.Imaginary;

    /// <summary>One row that says what two do, or null.</summary>
    private static RangeConstraint? Merge(Model model, RangeConstraint kept, RangeConstraint other)
    {
        var (ours, theirs) = (model.TermsOf(kept), model.TermsOf(other));
        double factor = Lead(theirs) / Lead(ours);
        bool IsMultiple(Monomial term, Monomial multiple) => multiple == term with
        {
            Coefficient = new(
                Unrounded.Product(factor, term.Coefficient.Real), Unrounded.Product(factor, term.Coefficient.Imaginary)),
        };
        double offset = Unrounded.Sum(other.Function.Constant, -Unrounded.Product(factor, kept.Function.Constant));
        if (ours.Length != theirs.Length || double.IsNaN(offset) || ours.Zip(theirs, IsMultiple).Skip(1).Contains(false))
        {
            return null;
        }

        // An equality that rounding would turn into a slab is worth more as it is.
        var range = kept.Range.Intersect(Unrounded.Preimage(other.Range, factor, offset));
        return range.IsEmpty || (other.Range.Width == 0 && range.Width > 0) ? null : kept with { Range = range };
    }
}

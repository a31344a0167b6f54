using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>Joins two rows that are the real and the imaginary part of one flow x·conj(t) into one constraint.</summary>
internal static class FlowRows
{
    /// <summary>A term that is this small beside its conjugate is what rounding left of their cancelling.</summary>
    private const double Residue = 1e-13;

    /// <summary>
    /// More rows than this on the same products are not those of a line or a bus, and too many to try in pairs.
    /// </summary>
    private const int MostAlike = 64;

    public static Restatement? Join(Model model)
    {
        var inSquaredCost = model.Cost.Hermitian.Select(term => term.First).ToHashSet();
        var joined = new Dictionary<Constraint, BoxConstraint?>();
        var candidates = model.Constraints.OfType<RangeConstraint>().Where(row => CouldBePart(model, row.Function));
        foreach (var alike in candidates.GroupBy(row => (row.Range.Width == 0, Support(row.Function))).Where(g => g.Count() <= MostAlike))
        {
            // A flow's real part is the one whose square the cost may give.
            var rows = alike.OrderByDescending(row => row.Function.Linear.Any(term => inSquaredCost.Contains(term.Variable)))
                .ToList();
            foreach (var (real, imaginary) in rows.SelectMany((row, place) => rows.Skip(place + 1).Select(other => (row, other))))
            {
                if (!joined.ContainsKey(real) && !joined.ContainsKey(imaginary)
                    && Combine(model, real.Function, imaginary.Function) is var (function, error) && IsFlow(function))
                {
                    double total = error + Math.Max(real.Error, imaginary.Error);
                    joined[real] = new(real.Name, function, real.Range, imaginary.Range) { Error = total };
                    joined[imaginary] = null;
                }
            }
        }

        return joined.Count == 0
            ? null
            : Restatement.Of(model.With(constraints: model.Constraints
                .Select(row => joined.TryGetValue(row, out var box) ? box : row).OfType<Constraint>()));
    }

    /// <summary>The complex function with these two parts, and how far it may be from them.</summary>
    public static (Polynomial Function, double Error) Combine(Model model, QuadraticFunction real, QuadraticFunction imaginary)
    {
        IEnumerable<Monomial> Times(QuadraticFunction part, Complex factor) => part.Terms(model.Variables)
            .SelectMany(term => (Monomial[])[term, term.Conjugate()])
            .Select(term => term with { Coefficient = factor / 2 * term.Coefficient });
        var terms = new Polynomial(Times(real, Complex.One).Concat(Times(imaginary, Complex.ImaginaryOne))).Terms;
        var sizes = terms.ToDictionary(term => (term.First, term.Second), term => term.Coefficient.Magnitude);
        bool IsResidue(Monomial term) => double.IsFinite(model.LargestValue(term))
            && term.Coefficient.Magnitude < Residue * sizes.GetValueOrDefault((term.Conjugate().First, term.Conjugate().Second));
        return (new(terms.Where(term => !IsResidue(term))), 2 * terms.Where(IsResidue).Sum(model.LargestValue));
    }

    private static bool CouldBePart(Model model, QuadraticFunction function) => function.Bilinear.Length == 0
        && Array.TrueForAll(function.Linear, term => !model.Variables[term.Variable].IsComplex)
        && Array.TrueForAll(function.Hermitian, term => model.Variables[term.First].IsComplex)
        && function.Hermitian.Count(term => term.First == term.Second) <= 1
        && Array.Exists(function.Hermitian, term => term.First != term.Second);

    private static string Support(QuadraticFunction function) =>
        string.Join(' ', function.Hermitian.Where(term => term.First != term.Second).Select(term => (term.First, term.Second)));

    private static bool IsFlow(Polynomial function)
    {
        var products = Array.FindAll(function.Terms, term => term.Degree == 2);
        bool IsInAll(Factor hub) => Array.TrueForAll(products, term => term.First == hub || term.Second == hub);
        return products.Length > 0 && (IsInAll(products[0].First) || IsInAll(products[0].Second));
    }
}

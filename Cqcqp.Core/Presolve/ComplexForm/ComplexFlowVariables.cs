using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Gives two real variables to each complex one that equals products and is in none, so that <see cref="FlowVariables"/> can
/// substitute them.
/// </summary>
internal static class ComplexFlowVariables
{
    public static Restatement? Split(Model model)
    {
        var multiplied = model.Constraints.Select(model.TermsOf).Append(model.Cost.Terms(model.Variables))
            .SelectMany(terms => terms).Where(term => term.Degree == 2)
            .SelectMany(term => (int[])[term.First.Variable, term.Second.Variable]).ToHashSet();
        int[] split = [.. model.Constraints.OfType<BoxConstraint>()
            .Where(box => box is { Function.Degree: 2, Real.Width: 0, Imaginary.Width: 0 })
            .SelectMany(box => box.Function.Terms).Where(term => term is { Degree: 1, Second.IsComplex: true })
            .Select(term => term.Second.Variable).Distinct()
            .Where(variable => !multiplied.Contains(variable) && model.Variables[variable].MagnitudeRange.Lower == 0)
            .Where(variable => Arc.IsCircle(model.Variables[variable].PhaseRange))];
        if (split.Length == 0)
        {
            return null;
        }

        // The real part takes the variable's place, and the imaginary part goes to the end.
        List<Variable> variables = [.. model.Variables];
        var imaginaryOf = new Dictionary<int, int>();
        var limits = new List<Constraint>();
        foreach (var old in split.Select(variable => model.Variables[variable]))
        {
            int added = imaginaryOf[old.Index] = variables.Count;
            variables[old.Index] = new(old.Owner!, old.Index, old.Name, VariableKind.Real) { RealRange = old.RealRange };
            variables.Add(new(old.Owner!, added, old.Name, VariableKind.Real) { RealRange = old.ImaginaryRange });
            var squares = new QuadraticFunction(0, [], [new(old.Index, old.Index, 1), new(added, added, 1)], []);
            limits.Add(new RangeConstraint(old.Name, squares, old.MagnitudeRange.Squared()));
        }

        bool IsSplit(Monomial term) => imaginaryOf.ContainsKey(term.Second.Variable);
        IEnumerable<Monomial> InParts(Monomial[] terms) => terms.SelectMany(term => !IsSplit(term) ? (Monomial[])[term] :
        [
            term with { Second = Factor.Of(term.Second.Variable, false) },
            new(Factor.One, Factor.Of(imaginaryOf[term.Second.Variable], false),
                term.Coefficient * new Complex(0, term.Second.IsConjugated ? -1 : 1)),
        ]);
        IEnumerable<Constraint> Rewrite(Constraint old) => Rewriting.WithTerms(old, InParts(model.TermsOf(old))) switch
        {
            BoxConstraint box when Array.Exists(model.TermsOf(old), IsSplit) =>
            [
                new RangeConstraint(box.Name, box.Function.RealPart(), box.Real),
                new RangeConstraint(box.Name, box.Function.ImaginaryPart(), box.Imaginary),
            ],
            var other => [other],
        };
        var cost = QuadraticFunction.RealPartOf(InParts(model.Cost.Terms(model.Variables)));
        return new(
            model.With(variables, [.. model.Constraints.SelectMany(Rewrite), .. limits], cost),
            point => [.. point.Select((value, k) => imaginaryOf.ContainsKey(k) ? value.Real : value),
                .. split.Select(k => point[k].Imaginary)],
            point => [.. point.Take(model.Variables.Count).Select(
                (value, k) => imaginaryOf.TryGetValue(k, out int other) ? new Complex(value.Real, point[other].Real) : value)]);
    }
}

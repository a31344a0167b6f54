using System.Diagnostics;
using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>What the steps of presolve share: changed copies of models, and the variables that a constraint uses.</summary>
internal static class Rewriting
{
    public static Model With(
        this Model model,
        IEnumerable<Variable>? variables = null,
        IEnumerable<Constraint>? constraints = null,
        QuadraticFunction? cost = null) => new(
            model.Name,
            Sense.Minimize,
            [.. variables ?? model.Variables],
            cost ?? model.Cost,
            [.. constraints ?? model.Constraints]);

    public static Variable With(
        this Variable variable,
        Interval? real = null,
        Interval? imaginary = null,
        Interval? magnitude = null,
        Interval? phase = null,
        int? index = null,
        bool keepsValues = true) => new(variable.Owner!, index ?? variable.Index, variable.Name, variable.Kind)
        {
            RealRange = real ?? variable.RealRange,
            ImaginaryRange = imaginary ?? variable.ImaginaryRange,
            MagnitudeRange = magnitude ?? variable.MagnitudeRange,
            PhaseRange = phase ?? variable.PhaseRange,
            Values = keepsValues ? variable.Values : null,
        };

    /// <summary>The terms of a constraint's function. A phase difference has the product whose phase it holds.</summary>
    public static Monomial[] TermsOf(this Model model, Constraint constraint) => constraint switch
    {
        RangeConstraint range => range.Function.Terms(model.Variables),
        BoxConstraint box => box.Function.Terms,
        DiscConstraint disc => disc.Function.Terms,
        PhaseDifferenceConstraint(_, int first, int second, _) =>
            [Monomial.Of(Factor.Of(first, true), Factor.Of(second, true).Conjugate(), 1)],
        _ => throw new UnreachableException(),
    };

    /// <summary>The largest magnitude of a term within the variables' bounds.</summary>
    public static double LargestValue(this Model model, Monomial term)
    {
        double Size(Factor factor) => factor.IsOne ? 1 : model.Variables[factor.Variable].LargestMagnitude;
        return term.Coefficient.Magnitude * Size(term.First) * Size(term.Second);
    }

    /// <summary>Drops variables that neither the cost nor a constraint uses any more.</summary>
    /// <param name="model">The model, with the variables still in it.</param>
    /// <param name="isRemoved">Which go.</param>
    /// <param name="restore">Fills in their values in a point that has all the others.</param>
    public static Restatement WithoutVariables(this Model model, Func<int, bool> isRemoved, Action<Complex[]> restore)
    {
        int[] kept = [.. Enumerable.Range(0, model.Variables.Count).Where(variable => !isRemoved(variable))];
        int[] places = new int[model.Variables.Count];
        for (int place = 0; place < kept.Length; place++)
        {
            places[kept[place]] = place;
        }

        Factor Move(Factor factor) => factor.IsOne ? factor : factor.WithVariable(places[factor.Variable]);
        IEnumerable<Monomial> MoveAll(Monomial[] terms) =>
            terms.Select(term => Monomial.Of(Move(term.First), Move(term.Second), term.Coefficient));
        var smaller = model.With(
            kept.Select(variable => model.Variables[variable].With(index: places[variable])),
            model.Constraints.Select(constraint => constraint is PhaseDifferenceConstraint difference
                ? difference with { First = places[difference.First], Second = places[difference.Second] }
                : WithTerms(constraint, MoveAll(model.TermsOf(constraint)))),
            QuadraticFunction.RealPartOf(MoveAll(model.Cost.Terms(model.Variables))));
        return new(smaller, point => Array.ConvertAll(kept, variable => point[variable]), Back);

        Complex[] Back(Complex[] point)
        {
            var whole = new Complex[places.Length];
            for (int place = 0; place < kept.Length; place++)
            {
                whole[kept[place]] = point[place];
            }

            restore(whole);
            return whole;
        }
    }

    /// <summary>The same constraint on another function. A phase difference has none, and stays as it is.</summary>
    public static Constraint WithTerms(Constraint constraint, IEnumerable<Monomial> terms) => constraint switch
    {
        RangeConstraint range => range with { Function = QuadraticFunction.RealPartOf(terms) },
        BoxConstraint box => box with { Function = new(terms) },
        DiscConstraint disc => disc with { Function = new(terms) },
        _ => constraint,
    };
}

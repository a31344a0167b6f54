using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Units in which complex variables are of about size one, and the cost is no smaller. The blocks of the Hermitian lifting and
/// the measures of their rank assume that. All units are powers of two, so the scaled model is exactly the same problem.
/// </summary>
internal static class ModelScaling
{
    // Sizes within this many powers of two are left alone; beyond the other limit, scaled coefficients might overflow.
    private const int HarmlessExponent = 2;
    private const int LargestExponent = 200;

    public static Restatement? OfComplexVariables(Model model)
    {
        double[] units = [.. model.Variables.Select(variable => variable.IsComplex ? UnitOf(variable.LargestMagnitude) : 1)];
        if (Array.TrueForAll(units, unit => unit == 1))
        {
            return null;
        }

        double Unit(Factor factor) => factor.IsOne ? 1 : units[factor.Variable];
        IEnumerable<Monomial> Scale(Monomial[] terms) =>
            terms.Select(term => term with { Coefficient = term.Coefficient * Unit(term.First) * Unit(term.Second) });
        var scaled = model.With(
            model.Variables.Zip(units, (variable, unit) => variable.With(
                variable.RealRange.Times(
                    1 / unit), variable.ImaginaryRange.Times(1 / unit), variable.MagnitudeRange.Times(1 / unit))),
            model.Constraints.Select(constraint => Rewriting.WithTerms(constraint, Scale(model.TermsOf(constraint)))),
            QuadraticFunction.RealPartOf(Scale(model.Cost.Terms(model.Variables))));
        return new(
            scaled,
            point => [.. point.Zip(units, (value, unit) => value / unit)],
            point => [.. point.Zip(units, (value, unit) => value * unit)]);
    }

    /// <summary>Both liftings measure their accuracy against a cost of at least one.</summary>
    public static Restatement? OfCost(Model model)
    {
        double[] sizes = [.. model.Variables.Select(variable => variable.LargestMagnitude)];
        var cost = model.Cost;
        double size = cost.Linear.Sum(term => term.Coefficient.Magnitude * sizes[term.Variable])
            + cost.Hermitian.Concat(cost.Bilinear)
                .Sum(term => term.Coefficient.Magnitude * sizes[term.First] * sizes[term.Second]);
        double unit = Math.Min(1, UnitOf(size));
        return unit == 1 ? null : Restatement.Of(model.With(cost: cost.Times(1 / unit))) with { CostUnit = unit };
    }

    private static double UnitOf(double size) => double.IsNormal(size) && Math.Abs(Math.ILogB(size)) > HarmlessExponent
        ? Math.ScaleB(1, Math.Clamp(Math.ILogB(size), -LargestExponent, LargestExponent))
        : 1;
}

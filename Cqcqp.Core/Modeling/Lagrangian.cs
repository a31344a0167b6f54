using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>The objective minus each constraint's function times its multiplier.</summary>
internal static class Lagrangian
{
    /// <summary>
    /// The derivatives by each variable's real and imaginary part. At a local optimum only the variables' own bounds are left to
    /// balance them, so they are the reduced costs: the change of the objective per unit by which a variable's bounds move.
    /// </summary>
    public static Complex[] Gradient(Model model, Complex[] point, IReadOnlyList<Complex> multipliers)
    {
        var gradient = new Complex[point.Length];
        Add(model.Objective.Terms(model.Variables), 1);
        for (int k = 0; k < model.Constraints.Length; k++)
        {
            var weight = -multipliers[k];
            switch (model.Constraints[k])
            {
                case RangeConstraint range:
                    Add(range.Function.Terms(model.Variables), weight.Real);
                    break;
                case BoxConstraint box:
                    Add(box.Function.Terms, Complex.Conjugate(weight));
                    break;
                case DiscConstraint disc:
                    Add(disc.Function.Terms, Complex.FromPolarCoordinates(weight.Real, -disc.Function.Evaluate(point).Phase));
                    break;
                case PhaseDifferenceConstraint difference:
                    AddPhase(difference.First, weight.Real);
                    AddPhase(difference.Second, -weight.Real);
                    break;
            }
        }

        return gradient;

        // The gradient of Re(weight · polynomial).
        void Add(Monomial[] terms, Complex weight)
        {
            foreach (var (first, second, coefficient) in terms)
            {
                AddFactor(first, weight * coefficient * second.Evaluate(point));
                AddFactor(second, weight * coefficient * first.Evaluate(point));
            }
        }

        void AddFactor(Factor factor, Complex slope)
        {
            if (!factor.IsOne)
            {
                slope = factor.IsConjugated ? slope : Complex.Conjugate(slope);
                gradient[factor.Variable] += factor.IsComplex ? slope : slope.Real;
            }
        }

        void AddPhase(int variable, double weight) =>
            gradient[variable] += point[variable] == 0 ? 0 : new Complex(0, weight) / Complex.Conjugate(point[variable]);
    }
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>Recognises bounds on magnitudes, and drops the boxes that they make needless.</summary>
internal static class Magnitudes
{
    /// <summary>A side that cuts off less than this share of a magnitude is dropped too, which only relaxes the model.</summary>
    private const double Sliver = 1e-12;

    /// <summary>Turns each row c·|x|² + k into a bound on |x|.</summary>
    public static Restatement? FromRows(Model model)
    {
        Variable[] variables = [.. model.Variables];
        var kept = new List<Constraint>();
        foreach (var constraint in model.Constraints)
        {
            if (constraint is RangeConstraint(_, { Linear: [], Bilinear: [], Hermitian: [var (x, y, factor)] } function,
                var range)
                && x == y && variables[x].IsComplex)
            {
                var values = range.Plus(Interval.Exactly(-function.Constant)).Plus(new(-constraint.Error, constraint.Error));
                var magnitude = variables[x].MagnitudeRange.Intersect(values.Times(1 / factor.Real).Root());
                if (magnitude.Lower <= magnitude.Upper)
                {
                    variables[x] = variables[x].With(magnitude: magnitude);
                    continue;
                }
            }

            kept.Add(constraint);
        }

        return kept.Count < model.Constraints.Length ? Restatement.Of(model.With(variables, kept)) : null;
    }

    /// <summary>Drops the sides of boxes that no point reaches, or none that costs at most the cutoff.</summary>
    public static Restatement? DropImpliedBoxes(Model model, double cutoff)
    {
        if (!model.Variables.Any(variable => variable.HasBox))
        {
            return null;
        }

        double[] largest = [.. model.Variables.Select(variable => variable.MagnitudeRange.Upper)];
        LimitBySquares(model, model.Cost, cutoff, largest);
        foreach (var (_, function, range) in model.Constraints.OfType<RangeConstraint>())
        {
            LimitBySquares(model, function, range.Upper, largest);
            LimitBySquares(model, function.Times(-1), -range.Lower, largest);
        }

        return Restatement.Of(model.With(model.Variables.Select(variable => !variable.HasBox ? variable : variable.With(
            real: Needed(variable, variable.RealRange, 0, largest[variable.Index]),
            imaginary: Needed(variable, variable.ImaginaryRange, Math.PI / 2, largest[variable.Index])))));
    }

    /// <summary>In a positive sum of squared magnitudes with an upper limit, each alone has that limit.</summary>
    private static void LimitBySquares(Model model, QuadraticFunction function, double limit, double[] largest)
    {
        if (function.Bilinear.Length == 0
            && Array.TrueForAll(function.Hermitian, t => t.First == t.Second && t.Coefficient.Real > 0)
            && Array.TrueForAll(function.Linear, term => !model.Variables[term.Variable].IsComplex))
        {
            double room = limit - function.Constant
                - function.Linear.Sum(term => model.Variables[term.Variable].RealRange.Times(term.Coefficient.Real).Lower);
            foreach (var (variable, _, coefficient) in room >= 0 ? function.Hermitian : [])
            {
                largest[variable] = Math.Min(largest[variable], Math.Sqrt(room / coefficient.Real));
            }
        }
    }

    /// <summary>Those sides of the range of the part along a direction that the magnitude and the phase do not imply.</summary>
    private static Interval Needed(Variable variable, Interval range, double direction, double largest)
    {
        var cosine = Arcs.Cosine(variable.PhaseRange.Plus(Interval.Exactly(-direction)));
        static double Snap(double value) => Math.Abs(value) < Sliver ? 0 : value;
        var reached = new Interval(Snap(cosine.Lower), Snap(cosine.Upper))
            .Times(variable.MagnitudeRange with { Upper = largest });
        double sliver = Sliver * reached.FiniteSize();
        return new(
            reached.Lower >= range.Lower - sliver ? double.NegativeInfinity : range.Lower,
            reached.Upper <= range.Upper + sliver ? double.PositiveInfinity : range.Upper);
    }
}

using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Search.Conflicts;

/// <summary>One range of a model: a part of a polynomial's value, and what it is held to.</summary>
/// <param name="Name">The name of the variable or constraint.</param>
/// <param name="IsVariable">Whether it is a variable's.</param>
/// <param name="Index">Its place among the variables or the constraints.</param>
/// <param name="Terms">The polynomial.</param>
/// <param name="Part">What is held.</param>
/// <param name="Range">The sides. A magnitude's lower side of 0 is absent.</param>
internal sealed record HeldQuantity(string Name, bool IsVariable, int Index, Monomial[] Terms, LimitPart Part, Interval Range)
{
    public static IEnumerable<HeldQuantity> AllOf(Model model)
    {
        var ofConstraints = model.Constraints.SelectMany((constraint, index) => RangesOf(constraint).Select(
            range => new HeldQuantity(constraint.Name, false, index, model.TermsOf(constraint), range.Part, range.Range)));
        var ofVariables = model.Variables.SelectMany(variable => RangesOf(variable)
            .Select(range => new HeldQuantity(variable.Name, true, variable.Index, TermsOf(variable), range.Part, range.Range)));
        return ofConstraints.Concat(ofVariables)
            .Where(held => held.Range != Interval.All && !(held.Part == LimitPart.Phase && Arc.IsCircle(held.Range)));
    }

    /// <summary>Null for a side that is infinite.</summary>
    public ModelLimit? Side(bool isUpper) => (isUpper ? Range.Upper : Range.Lower) is var value && double.IsFinite(value)
        ? new(Name) { IsVariable = IsVariable, Part = Part, IsUpper = isUpper, Value = value }
        : null;

    /// <summary>A phase is taken within half a turn of its arc's middle, and that of zero lies on the arc.</summary>
    public double ValueAt(Complex[] point)
    {
        var value = new Polynomial(Terms).Evaluate(point);
        return Part switch
        {
            LimitPart.Imaginary => value.Imaginary,
            LimitPart.Magnitude => value.Magnitude,
            LimitPart.Phase => Range.Middle + (value == 0 ? 0 : Math.IEEERemainder(value.Phase - Range.Middle, Math.Tau)),
            _ => value.Real,
        };
    }

    private static Monomial[] TermsOf(Variable variable) => [new(Factor.One, Factor.Of(variable.Index, variable.IsComplex), 1)];

    private static (LimitPart Part, Interval Range)[] RangesOf(Constraint constraint) => constraint switch
    {
        RangeConstraint range => [(LimitPart.Value, range.Range)],
        BoxConstraint box => [(LimitPart.Real, box.Real), (LimitPart.Imaginary, box.Imaginary)],
        DiscConstraint disc => [(LimitPart.Magnitude, Interval.AtMost(disc.Radius))],
        PhaseDifferenceConstraint difference => [(LimitPart.Phase, difference.Phase)],
        _ => [],
    };

    /// <summary>What an integer or a listed variable may be is its type, and no limit.</summary>
    private static (LimitPart Part, Interval Range)[] RangesOf(Variable variable)
    {
        var (least, most) = variable.MagnitudeRange;
        return variable.IsDiscrete ? []
            : !variable.IsComplex ? [(LimitPart.Value, variable.RealRange)]
            :
            [
                (LimitPart.Real, variable.RealRange), (LimitPart.Imaginary, variable.ImaginaryRange),
                (LimitPart.Magnitude, new(least > 0 ? least : double.NegativeInfinity, most)),
                (LimitPart.Phase, variable.PhaseRange),
            ];
    }
}

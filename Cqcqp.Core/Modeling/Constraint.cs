using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>One named constraint of a model.</summary>
internal abstract record Constraint(string Name)
{
    /// <summary>
    /// How far the rounding in a presolve may have moved the function's value, within the variables' bounds. Only the Hermitian
    /// lifting is given such a constraint.
    /// </summary>
    public double Error { get; init; }

    public abstract double Violation(ReadOnlySpan<Complex> point);
}

/// <summary>A real function held to a range.</summary>
internal sealed record RangeConstraint(string Name, QuadraticFunction Function, Interval Range) : Constraint(Name)
{
    public override double Violation(ReadOnlySpan<Complex> point) => Range.Distance(Function.Evaluate(point));
}

/// <summary>A complex function held to a box, or to a value when both ranges are points.</summary>
internal sealed record BoxConstraint(string Name, Polynomial Function, Interval Real, Interval Imaginary) : Constraint(Name)
{
    public override double Violation(ReadOnlySpan<Complex> point)
    {
        var value = Function.Evaluate(point);
        return Math.Max(Real.Distance(value.Real), Imaginary.Distance(value.Imaginary));
    }
}

/// <summary>A complex function held to a disc around zero.</summary>
internal sealed record DiscConstraint(string Name, Polynomial Function, double Radius) : Constraint(Name)
{
    public override double Violation(ReadOnlySpan<Complex> point) => Math.Max(0, Function.Evaluate(point).Magnitude - Radius);
}

/// <summary>The phase of x[First] · conj(x[Second]) lies on an arc. A zero product satisfies it.</summary>
internal sealed record PhaseDifferenceConstraint(string Name, int First, int Second, Interval Phase) : Constraint(Name)
{
    public override double Violation(ReadOnlySpan<Complex> point)
    {
        var product = point[First] * Complex.Conjugate(point[Second]);

        // A product next to zero is next to every sector, whatever its phase.
        return Math.Min(Arc.Distance(Phase, product), product.Magnitude);
    }
}

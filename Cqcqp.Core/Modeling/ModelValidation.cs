using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>Refuses variables and constraints that make no sense, by name.</summary>
internal static class ModelValidation
{
    // Conjugate terms computed in different orders differ by rounding, and no more.
    private const double ImaginaryRounding = 1e-12;

    // A bound such as 0.3 / 0.1 is meant to be whole.
    private const double WholeRounding = 1e-9;

    public static void Validate(Variable variable)
    {
        RequireName(variable.Name, "variable");
        string subject = $"Variable '{variable.Name}'";
        RequireRange(variable.RealRange, subject, variable.IsComplex ? "real range" : "range");
        RequireRange(variable.ImaginaryRange, subject, "imaginary range");
        RequireRange(variable.MagnitudeRange, subject, "magnitude range");
        RequireRange(variable.PhaseRange, subject, "phase range");
    }

    public static void Validate(Constraint constraint, IReadOnlyList<Variable> variables)
    {
        RequireName(constraint.Name, "constraint");
        string subject = $"Constraint '{constraint.Name}'";
        switch (constraint)
        {
            case RangeConstraint range:
                RequireFinite(range.Function, subject);
                RequireRange(range.Range, subject, "range");
                break;
            case BoxConstraint box:
                RequireFinite(box.Function, subject);
                RequireRange(box.Real, subject, "real range");
                RequireRange(box.Imaginary, subject, "imaginary range");
                break;
            case DiscConstraint disc:
                RequireFinite(disc.Function, subject);
                Require(disc.Radius >= 0 && double.IsFinite(disc.Radius), subject, "needs a finite radius of at least 0");
                break;
            case PhaseDifferenceConstraint difference:
                RequireRange(difference.Phase, subject, "phase range");
                bool areComplex = variables[difference.First].IsComplex && variables[difference.Second].IsComplex;
                Require(areComplex && difference.First != difference.Second, subject, "needs two different complex variables");
                break;
        }
    }

    public static Interval WholeRange(string name, Interval range)
    {
        RequireRange(range, $"Variable '{name}'", "range");
        var whole = range.WholePart(WholeRounding);
        Require(!whole.IsEmpty, $"Variable '{name}'", $"has the range {range}, which holds no whole number");
        return whole;
    }

    public static void RequireValues(string name, Complex[] values)
    {
        string subject = $"Variable '{name}'";
        Require(values.Length > 0, subject, "has no value that it may take");
        Require(values.All(value => double.IsFinite(value.Magnitude)), subject, "has a value that is infinite or not a number");
    }

    public static void RequireFinite(QuadraticFunction function, string subject) => RequireFinite(
        double.IsFinite(function.Constant)
            && Array.TrueForAll(function.Linear, term => Complex.IsFinite(term.Coefficient))
            && Array.TrueForAll(function.Hermitian, term => Complex.IsFinite(term.Coefficient))
            && Array.TrueForAll(function.Bilinear, term => Complex.IsFinite(term.Coefficient)),
        subject);

    public static void RequireRealValued(Polynomial polynomial, string subject)
    {
        RequireFinite(polynomial, subject);
        double scale = 0;
        foreach (var term in polynomial.Terms)
        {
            scale = Math.Max(scale, term.Coefficient.Magnitude);
        }

        var imaginary = polynomial.ImaginaryPart();
        double allowed = ImaginaryRounding * scale;
        bool isReal = Math.Abs(imaginary.Constant) <= allowed
            && Array.TrueForAll(imaginary.Linear, term => term.Coefficient.Magnitude <= allowed)
            && Array.TrueForAll(imaginary.Hermitian, term => term.Coefficient.Magnitude <= allowed)
            && Array.TrueForAll(imaginary.Bilinear, term => term.Coefficient.Magnitude <= allowed);
        Require(isReal, subject, "is not real-valued; take its Real or Imaginary part");
    }

    private static void RequireFinite(Polynomial polynomial, string subject) =>
        RequireFinite(Array.TrueForAll(polynomial.Terms, term => Complex.IsFinite(term.Coefficient)), subject);

    private static void RequireFinite(bool isFinite, string subject) =>
        Require(isFinite, subject, "has a coefficient that is infinite or not a number");

    private static void RequireName(string name, string kind) => Require(!string.IsNullOrEmpty(name), $"A {kind}", "has no name");

    private static void RequireRange(Interval range, string subject, string what)
    {
        if (!(range.Lower <= range.Upper && range.Lower < double.PositiveInfinity && range.Upper > double.NegativeInfinity))
        {
            throw new ModelException($"{subject} has the {what} {range}, which holds no number.");
        }
    }

    private static void Require(bool condition, string subject, string complaint)
    {
        if (!condition)
        {
            throw new ModelException($"{subject} {complaint}.");
        }
    }
}

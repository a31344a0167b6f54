using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>A variable as two coordinates in a box: magnitude and phase if it is polar, else real and imaginary part.</summary>
internal sealed record Unknown(VariableKind Kind, bool IsPolar, Interval First, Interval Second)
{
    public Complex At(double first, double second) =>
        IsPolar
            ? Complex.FromPolarCoordinates(first, second)
            : new(Kind == VariableKind.Binary ? Math.Round(first) : first, second);

    public double Violation(Complex value) => IsPolar
        ? Math.Max(First.Distance(value.Magnitude), value.Magnitude * Sketch.AngleFrom(Second, value))
        : Math.Max(
            Math.Max(First.Distance(value.Real), Second.Distance(value.Imaginary)),
            (At(value.Real, value.Imaginary) - value).Magnitude);
}

/// <summary>Coefficient × x[Plain] × x[Other], with the latter conjugated or not. An index of -1 stands for one.</summary>
internal readonly record struct Term(Complex Coefficient, int Plain, int Other = -1, bool IsConjugated = true);

/// <summary>What a constraint holds to its first range.</summary>
internal enum Shape
{
    RealPart,

    /// <summary>The real part; and the imaginary part to the second range.</summary>
    Box,

    Disc,

    /// <summary>The phase of a single product.</summary>
    Phase,
}

internal sealed record Condition(Shape Shape, Term[] Terms, Interval First, Interval Second = default);

/// <summary>The same problem in other terms: x[k] = Factors[k] × variable, in another order, and with scaled rows.</summary>
internal sealed record Disguise(Complex[] Factors, int[] Order, double[] RowScales, double ObjectiveScale, bool ReversesRows);

/// <summary>A small problem that can be evaluated without any of the solver's code, and stated as a model.</summary>
internal sealed record Sketch(Unknown[] Unknowns, Term[] Objective, Condition[] Conditions, Sense Sense)
{
    public static Complex Evaluate(Term[] terms, IReadOnlyList<Complex> point)
    {
        var sum = Complex.Zero;
        foreach (var (coefficient, plain, other, isConjugated) in terms)
        {
            var second = other < 0 ? 1 : isConjugated ? Complex.Conjugate(point[other]) : point[other];
            sum += coefficient * (plain < 0 ? 1 : point[plain]) * second;
        }

        return sum;
    }

    public static double AngleFrom(Interval arc, Complex value)
    {
        double past = value.Phase - arc.Lower - (Math.Tau * Math.Floor((value.Phase - arc.Lower) / Math.Tau));
        return Math.Max(0, Math.Min(past - arc.Width, Math.Tau - past));
    }

    /// <summary>The objective as something to minimise.</summary>
    public double Cost(IReadOnlyList<Complex> point) => (Sense == Sense.Minimize ? 1 : -1) * Evaluate(Objective, point).Real;

    public double Violation(IReadOnlyList<Complex> point) =>
        Math.Max(ConditionViolation(point), Unknowns.Select((unknown, k) => unknown.Violation(point[k])).Max());

    public double ConditionViolation(IReadOnlyList<Complex> point)
    {
        double worst = 0;
        foreach (var (shape, terms, first, second) in Conditions)
        {
            var value = Evaluate(terms, point);
            worst = Math.Max(worst, shape switch
            {
                Shape.RealPart => first.Distance(value.Real),
                Shape.Box => Math.Max(first.Distance(value.Real), second.Distance(value.Imaginary)),
                Shape.Disc => first.Distance(value.Magnitude),
                _ => Math.Min(AngleFrom(first, value), value.Magnitude),
            });
        }

        return worst;
    }

    public Model ToModel() => ToModel(new Disguise(
        [.. Unknowns.Select(_ => Complex.One)], [.. Enumerable.Range(0, Unknowns.Length)], [.. Conditions.Select(_ => 1.0)], 1,
        false));

    /// <summary>Only a polar variable may have a factor that is not positive, and a binary must have the factor one.</summary>
    public Model ToModel(Disguise disguise)
    {
        var builder = new ModelBuilder();
        var variables = new Variable[Unknowns.Length];
        foreach (int k in disguise.Order)
        {
            variables[k] = AddVariable(builder, $"x{k}", Unknowns[k], disguise.Factors[k]);
        }

        Expression Value(int k) => k < 0 ? 1.0 : disguise.Factors[k] * variables[k];
        Expression Product(Term term) =>
            term.Coefficient * Value(term.Plain) * (term.IsConjugated ? Value(term.Other).Conjugate() : Value(term.Other));
        Expression Sum(Term[] terms, double scale) => scale * Expression.Sum(terms.Select(Product));

        var rows = Enumerable.Range(0, Conditions.Length);
        foreach (int row in disguise.ReversesRows ? rows.Reverse() : rows)
        {
            var (shape, terms, first, second) = Conditions[row];
            double scale = disguise.RowScales[row];
            switch (shape)
            {
                case Shape.RealPart:
                    builder.AddConstraint($"c{row}", Sum(terms, scale).Real, Scaled(first, scale));
                    break;
                case Shape.Box:
                    builder.AddBox($"c{row}", Sum(terms, scale), Scaled(first, scale), Scaled(second, scale));
                    break;
                case Shape.Disc:
                    builder.AddDisc($"c{row}", Sum(terms, scale), scale * first.Upper);
                    break;
                default:
                    var (_, plain, other, _) = terms[0];
                    double turn = disguise.Factors[plain].Phase - disguise.Factors[other].Phase;
                    builder.AddPhaseDifference(
                        $"c{row}", variables[plain], variables[other], (first.Lower - turn, first.Upper - turn));
                    break;
            }
        }

        Action<Expression> setObjective = Sense == Sense.Minimize ? builder.Minimize : builder.Maximize;
        setObjective(Sum(Objective, disguise.ObjectiveScale).Real);
        return builder.Build();
    }

    private static Variable AddVariable(ModelBuilder builder, string name, Unknown unknown, Complex factor)
    {
        var (kind, isPolar, first, second) = unknown;
        first = Scaled(first, 1 / factor.Magnitude);
        Interval? phase = second.Width < Math.Tau ? new(second.Lower - factor.Phase, second.Upper - factor.Phase) : null;
        return kind switch
        {
            VariableKind.Binary => builder.AddBinary(name),
            VariableKind.Real => builder.AddReal(name, first),
            _ when isPolar => builder.AddComplex(name, magnitude: first, phase: phase),
            _ => builder.AddComplex(name, first, Scaled(second, 1 / factor.Magnitude)),
        };
    }

    private static Interval Scaled(Interval range, double scale) => new(scale * range.Lower, scale * range.Upper);
}

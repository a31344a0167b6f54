using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Units in which complex variables are of about size one, and the cost is no smaller. The blocks of the Hermitian lifting and
/// the measures of their rank assume that. All units are powers of two, so the scaled model is exactly the same problem.
/// </summary>
/// <param name="Units">For each variable, its value where the scaled one is 1.</param>
/// <param name="CostUnit">The cost where the scaled cost is 1.</param>
internal sealed record ModelScaling(double[] Units, double CostUnit)
{
    // Sizes within this many powers of two are left alone; beyond the other limit, scaled coefficients might overflow.
    private const int HarmlessExponent = 2;
    private const int LargestExponent = 200;

    public bool ChangesNothing => CostUnit == 1 && Array.TrueForAll(Units, unit => unit == 1);

    public static ModelScaling For(Model model)
    {
        double[] sizes = [.. model.Variables.Select(variable => variable.LargestMagnitude)];
        var cost = model.Cost;
        double costSize = cost.Linear.Sum(term => term.Coefficient.Magnitude * sizes[term.Variable])
            + cost.Hermitian.Concat(cost.Bilinear).Sum(
                term => term.Coefficient.Magnitude * sizes[term.First] * sizes[term.Second]);
        return new(
            [.. model.Variables.Select(variable => variable.IsComplex ? UnitOf(sizes[variable.Index]) : 1)],
            Math.Min(1, UnitOf(costSize)));
    }

    /// <summary>The real lifting scales its variables itself, but measures its accuracy against a cost of at least one.</summary>
    public ModelScaling OfCostOnly() => this with { Units = Array.ConvertAll(Units, _ => 1.0) };

    public Complex[] ToScaled(Complex[] point) => [.. point.Zip(Units, (value, unit) => value / unit)];

    public Complex[] ToOriginal(Complex[] point) => [.. point.Zip(Units, (value, unit) => value * unit)];

    public Model Apply(Model model)
    {
        object owner = new();
        Variable Scale(Variable variable, double unit) => new(owner, variable.Index, variable.Name, variable.Kind)
        {
            RealRange = variable.RealRange.Times(1 / unit),
            ImaginaryRange = variable.ImaginaryRange.Times(1 / unit),
            MagnitudeRange = variable.MagnitudeRange.Times(1 / unit),
            PhaseRange = variable.PhaseRange,
        };

        var objective = Apply(model.Objective).Times(1 / CostUnit);
        var constraints = Array.ConvertAll(model.Constraints, Apply);
        return new(model.Name, model.Sense, [.. model.Variables.Zip(Units, Scale)], objective, constraints);
    }

    private static double UnitOf(double size) => double.IsNormal(size) && Math.Abs(Math.ILogB(size)) > HarmlessExponent
        ? Math.ScaleB(1, Math.Clamp(Math.ILogB(size), -LargestExponent, LargestExponent))
        : 1;

    private Constraint Apply(Constraint constraint) => constraint switch
    {
        RangeConstraint range => range with { Function = Apply(range.Function) },
        BoxConstraint box => box with { Function = Apply(box.Function) },
        DiscConstraint disc => disc with { Function = Apply(disc.Function) },
        _ => constraint,
    };

    private QuadraticFunction Apply(QuadraticFunction function)
    {
        ProductTerm Scale(ProductTerm term) =>
            term with { Coefficient = term.Coefficient * Units[term.First] * Units[term.Second] };

        return new(
            function.Constant,
            Array.ConvertAll(function.Linear, term => term with { Coefficient = term.Coefficient * Units[term.Variable] }),
            Array.ConvertAll(function.Hermitian, Scale),
            Array.ConvertAll(function.Bilinear, Scale));
    }

    private Polynomial Apply(Polynomial function)
    {
        double Unit(Factor factor) => factor.IsOne ? 1 : Units[factor.Variable];

        return new(
            function.Terms.Select(term => term with { Coefficient = term.Coefficient * Unit(term.First) * Unit(term.Second) }));
    }
}

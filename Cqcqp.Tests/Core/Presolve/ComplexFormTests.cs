using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Presolve;

/// <summary>One network, written in several ways, comes out as the same structure and the same optimum.</summary>
public class ComplexFormTests
{
    private static readonly (int From, int To, Complex Admittance)[] Lines =
        [(0, 1, new(2, -11)), (1, 2, new(3, -9)), (2, 3, new(0, -14)), (3, 0, new(1.5, -7)), (0, 2, new(1, -6))];

    private static readonly Complex[] Loads = [0, 0, new(1.1, 0.3), new(0.2, 0.1)];

    public enum Style
    {
        Complex,
        Boxed,
        ComplexFlows,
        Real,
        RealFlows,
        RealWithoutReferencePart,
        RealWithSquaredMagnitudes,
    }

    public static IEnumerable<object[]> Statements =>
        from style in Enum.GetValues<Style>() from seed in Enumerable.Range(0, 2) select new object[] { style, seed };

    [Theory]
    [MemberData(nameof(Statements))]
    public void EveryStatementIsSolvedAlike(Style style, int seed)
    {
        var model = Network(style, new Random(seed));
        var form = ComplexForm.Of(Restatement.Of(model), double.PositiveInfinity, CancellationToken.None).Model;
        Assert.Equal(
            4, form.Variables.Count(variable => variable is { IsComplex: true, HasBox: false, MagnitudeRange.Lower: > 0.9 }));
        Assert.Equal(4 + 4, form.Variables.Count);
        Assert.Equal(4, form.Constraints.OfType<BoxConstraint>().Count());
        Assert.Equal(2 * Lines.Length, form.Constraints.OfType<DiscConstraint>().Count());
        Assert.Equal(Lines.Length, form.Constraints.OfType<PhaseDifferenceConstraint>().Count());
        Assert.Empty(form.Constraints.OfType<RangeConstraint>());

        var options = new SolveOptions { Threads = 1, NodeLimit = 20 };
        double expected = Solver.Solve(Network(Style.Complex, new Random(0)), options).Objective.Value;
        var result = Audited.Solve(model, options);
        Assert.Equal((SolveStatus.Optimal, LiftingKind.Hermitian), (result.Status, result.Lifting));
        Assert.Equal(expected, result.Objective.Value, 1e-6 * expected);
        Assert.Equal(model.Constraints.Length, result.Multipliers.Count);
    }

    [Theory]
    [InlineData(5, LiftingKind.Hermitian)]
    [InlineData(1, LiftingKind.Real)]
    [InlineData(0.8, LiftingKind.Real)]
    public void ABoxIsDroppedOnlyIfNoCheapPointReachesIt(double side, LiftingKind lifting)
    {
        // |x + y| ≥ √3.75 costs least with y = x/2, until the box holds x to its corner at 0.8·√2.
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", (-side, side), (-side, side));
        var y = builder.AddComplex("y", (-5, 5), (-5, 5));
        builder.AddConstraint("c", (x + y).AbsSquared(), Interval.AtLeast(3.75));
        builder.Minimize(x.AbsSquared() + (2 * y.AbsSquared()));
        var result = Solver.Solve(builder.Build(), new() { Threads = 1 });
        Assert.Equal((SolveStatus.Optimal, lifting), (result.Status, result.Lifting));
        Assert.Equal(
            side > 0.9 ? 2.5 : 1.28 + (2 * Math.Pow(Math.Sqrt(3.75) - Math.Sqrt(1.28), 2)), result.Objective.Value, 1e-3);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(1 + 1e-9, false)]
    [InlineData(-1, true)]
    public void PartsArePairedOnlyIfTheirCoefficientsMatch(double factor, bool isPaired)
    {
        var builder = new ModelBuilder();
        var p = builder.AddRealVector("p", 4, (-1, 1));
        builder.AddConstraint("first", (p[0] * p[0]) + (p[1] * p[1]), (1, 1));
        builder.AddConstraint("second", (p[2] * p[2]) + (p[3] * p[3]), (1, 1));
        builder.Minimize((p[0] * p[2]) + (factor * p[1] * p[3]));
        var result = Audited.Solve(builder.Build(), new() { Threads = 1 });
        Assert.Equal(isPaired ? LiftingKind.Hermitian : LiftingKind.Real, result.Lifting);
        Assert.Equal(-1, result.Objective.Value, 1e-5);
    }

    [Fact]
    public void ALineIsNotCutToARayWhenALinearTermTiesThePhases()
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", imaginary: (0, 0), magnitude: (1, 1));
        var y = builder.AddComplex("y", magnitude: (1, 1));
        builder.Minimize(y.Real - (x * y.Conjugate()).Real);
        Assert.Equal(-2, Audited.Solve(builder.Build(), new() { Threads = 1 }).Objective.Value, 1e-5);
    }

    private static Model Network(Style style, Random random)
    {
        var builder = new ModelBuilder();
        var rows = new List<Action<string>>();
        int names = 0;
        Variable Real(Interval range) => builder.AddReal($"x{names++}", range);
        void Hold(Expression expression, Interval range) => rows.Add(name => builder.AddConstraint(name, expression, range));
        bool isReal = style >= Style.Real;
        void Equate(Expression expression, Complex value)
        {
            if (isReal)
            {
                Hold(expression.Real, Interval.Exactly(value.Real));
                Hold(-expression.Imaginary, Interval.Exactly(-value.Imaginary));
            }
            else
            {
                rows.Add(name => builder.AddEquality(name, expression, value));
            }
        }

        var v = new Expression[Loads.Length];
        Interval? box = style == Style.Boxed ? (-3, 3) : null;
        foreach (int bus in Enumerable.Range(0, v.Length).OrderBy(_ => random.Next()))
        {
            v[bus] = isReal ? RealVoltage(bus) : builder.AddComplex($"v{bus}", box, box, (0.95, 1.05), bus == 0 ? (0, 0) : null);
        }

        Expression[] surplus = [.. v.Select(_ => (Expression)0.0)];
        foreach (var (from, to, admittance) in Lines)
        {
            surplus[from] += Flow(v[from] * (admittance * (v[from] - v[to])).Conjugate());
            surplus[to] += Flow(v[to] * (admittance * (v[to] - v[from])).Conjugate());
            var product = v[from] * v[to].Conjugate();
            Hold((0.3 * product.Real) - product.Imaginary, Interval.AtLeast(0));
            Hold((-0.2 * product.Real) - product.Imaginary, Interval.AtMost(0));
        }

        Variable[] output = [Real((0, 2)), Real((0, 2))];
        for (int bus = 0; bus < v.Length; bus++)
        {
            var generated = bus % 3 == 0 ? output[bus / 3] + (Complex.ImaginaryOne * Real((-1, 1))) : (Expression)0.0;
            Equate(surplus[bus] - generated, -Loads[bus]);
        }

        foreach (var add in rows.OrderBy(_ => random.Next()))
        {
            add($"c{names++}");
        }

        builder.Minimize((10 * output[0]) + (3 * output[0] * output[0]) + (25 * output[1]));
        return builder.Build();

        Expression RealVoltage(int bus)
        {
            Variable Part(bool isZero) => isZero ? Real((0, 0)) : Real((-1.05, 1.05));
            Expression voltage = bus == 0 && style == Style.RealWithoutReferencePart ? Part(false)
                : random.Next(2) == 0 ? Part(false) + (Complex.ImaginaryOne * Part(bus == 0))
                : (Complex.ImaginaryOne * Part(bus == 0)) + Part(false);
            Interval squares = (0.9025, 1.1025);
            bool isNamed = style == Style.RealWithSquaredMagnitudes;
            Hold(voltage.AbsSquared() - (isNamed ? Real(squares) : (Expression)0.0), isNamed ? (0, 0) : squares);
            return voltage;
        }

        Expression Flow(Expression power)
        {
            const double Rating = 0.55;
            if (style is Style.Complex or Style.Boxed)
            {
                rows.Add(name => builder.AddDisc(name, power, Rating));
                return power;
            }

            Expression named = isReal
                ? Real((-Rating, Rating)) + (Complex.ImaginaryOne * Real((-Rating, Rating)))
                : builder.AddComplex($"s{names++}", magnitude: (0, Rating));
            Equate(2 * (named - power), 0);
            if (isReal)
            {
                Hold(named.AbsSquared(), Interval.AtMost(Rating * Rating));
            }

            return style == Style.Real ? power : named;
        }
    }
}

using System.Numerics;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Search;

/// <summary>Legal models at the edge of every assumption, with optima known in closed form. NaN stands for infeasible.</summary>
public class OddModelTests
{
    private static readonly Dictionary<string, (double Optimum, Action<ModelBuilder> Build)> Models = new()
    {
        ["empty"] = (0, _ => { }
        ),
        ["constant objective"] = (3, m => m.Maximize(3)),
        ["false constant row"] = (double.NaN, m => m.AddConstraint("c", 1, (2, 3))),
        ["no objective"] = (0, m => m.AddConstraint("c", Cross(Unit(m, "x"), Unit(m, "y")), (0.5, 0.6))),
        ["one phasor"] = (4, m => m.Maximize(m.AddComplex("x", magnitude: (1, 2)).AbsSquared())),
        ["magnitude zero"] = (0, m => m.Minimize(Cross(m.AddComplex("x", magnitude: (0, 0), phase: (1, 2)), Unit(m, "y")))),
        ["only magnitude zero"] = (1, m => m.Minimize(1 + m.AddComplex("x", magnitude: (0, 0)).AbsSquared())),
        ["all fixed"] = (
            6 * Math.Cos(1),
            m => m.Minimize(Cross(m.AddComplex("x", magnitude: (2, 2), phase: (1, 1)), m.AddComplex("y", (3, 3), (0, 0))))),
        ["box misses magnitude"] = (double.NaN, m => m.Minimize(m.AddComplex("x", (-1, 1), (-1, 1), (2, 3)).Real)),
        ["box touches magnitude"] = (3, m => m.Minimize(m.AddComplex("x", (0, 3), (0, 4), (5, 6)).Real)),
        ["box misses phase"] = (double.NaN, m => m.Minimize(m.AddComplex("x", (1, 2), (1, 2), phase: (3, 4)).Real)),
        ["phase many turns away"] =
            (Math.Cos(1), m => m.Minimize(m.AddComplex("x", magnitude: (1, 1), phase: (20 * Math.PI, (20 * Math.PI) + 1)).Real)),
        ["wide phase"] = (-Math.Cos(0.5), m => m.Minimize(-m.AddComplex("x", magnitude: (1, 1), phase: (0.5, 5)).Real)),
        ["true constant rows"] = (-1, m => WithPair(m, (x, _) =>
        {
            m.AddEquality("equal", 2, 2);
            m.AddDisc("disc", 1, 1);
            m.AddConstraint("free", x.AbsSquared(), Interval.All);
        })),
        ["false constant equality"] = (double.NaN, m => WithPair(m, (_, _) => m.AddEquality("c", 2, 3))),
        ["false constant disc"] = (double.NaN, m => WithPair(m, (_, _) => m.AddDisc("c", 2, 1))),
        ["disc of radius zero"] = (1, m => WithPair(m, (x, y) => m.AddDisc("c", x - y, 0))),
        ["flow disc of radius zero"] = (1, m => WithPair(m, (x, y) => m.AddDisc("c", x * (x - y).Conjugate(), 0))),
        ["repeated equality"] = (0.1, m => WithPair(m, (x, y) =>
        {
            m.AddConstraint("c", Cross(x, y), (0.1, 0.1));
            m.AddConstraint("d", 3 * Cross(x, y), (0.3, 0.3));
        })),
        ["unused variables"] = (-1, m => WithPair(m, (_, _) =>
        {
            m.AddReal("free");
            m.AddComplex("also free");
            m.AddBinary("b");
        })),
        ["fixed phase across a null current"] = (Math.Cos(0.7), m => WithNullCurrent(m, (0.7, 0.7))),
        ["sector that ends at a null current's phase"] = (Math.Cos(0.7), m => WithNullCurrent(m, (Math.BitIncrement(0.7), 1))),
        ["fixed phase between two null currents"] = (-0.5, m => WithPair(m, (a, b) =>
        {
            // The mean of two unit phasors has a magnitude of 1/2 when they are 120 degrees apart.
            var (x, y) = (m.AddComplex("u", magnitude: (0.5, 1)), m.AddComplex("v", magnitude: (0.5, 1)));
            m.AddEquality("mean", y * (new Complex(2, -5) * (y - (0.5 * (a + b)))).Conjugate(), 0);
            m.AddEquality("turned", x * (new Complex(3, -7) * (x - (Complex.FromPolarCoordinates(1, 0.7) * y))).Conjugate(), 0);
            m.AddPhaseDifference("c", x, y, (0.7, 0.7));
        })),
        ["arcs that miss"] = (double.NaN, m => WithArcs(m, (0, 1), (2, 3))),
        ["arcs that touch to rounding"] = (Math.Cos(0.3), m => WithArcs(m, (0, 0.3), (0.1 + 0.2, 1))),
        ["arcs that overlap in two pieces"] = (Math.Cos(2.6), m => WithArcs(m, (2, 4), (-2.5, 2.6))),
        ["arcs that miss, at zero"] = (0, m =>
        {
            var (x, y) = (m.AddComplex("x", magnitude: (0, 1)), Unit(m, "y"));
            m.AddPhaseDifference("c", x, y, (0, 1));
            m.AddPhaseDifference("d", x, y, (2, 3));
            m.Minimize(Cross(x, y));
        }
        ),
        ["an isolated optimum at zero"] = (-1, m => WithPair(m, (x, y) =>
        {
            // Unless z is zero, it holds x and y within 0.2 of each other.
            var z = m.AddComplex("z", magnitude: (0, 1));
            m.AddPhaseDifference("c", x, z, (-0.1, 0.1));
            m.AddPhaseDifference("d", y, z, (-0.1, 0.1));
        })),
        ["magnitude from a row"] = (-4, m =>
        {
            var (x, y) = (m.AddComplex("x"), m.AddComplex("y"));
            m.AddConstraint("c", x.AbsSquared() + y.AbsSquared(), Interval.AtMost(8));
            m.Minimize(Cross(x, y));
        }
        ),
        ["a row that only looks like a square"] = (-2, m =>
        {
            // The row is |x + z/2|² without its term in |z|², and that square is 2 at the optimum.
            var (x, y, z) = (Unit(m, "x"), m.AddComplex("y", magnitude: (0, 1)), m.AddComplex("z", magnitude: (2, 2)));
            m.AddConstraint("c", x.AbsSquared() + (1e-9 * y.AbsSquared()) + Cross(x, z), (0.5, 1.5));
            m.Minimize((x * z.Conjugate()).Imaginary);
        }
        ),
        ["huge magnitudes"] =
            (-1e16, m => m.Minimize(Cross(m.AddComplex("x", magnitude: (0, 1e8)), m.AddComplex("y", magnitude: (0, 1e8))))),
        ["unlike magnitudes"] =
            (-1e4, m => m.Minimize(Cross(m.AddComplex("x", magnitude: (0, 1e-4)), m.AddComplex("y", magnitude: (0, 1e8))))),
        ["huge cost"] = (-1e20, m => m.Minimize(1e20 * Cross(Unit(m, "x"), Unit(m, "y")))),
        ["huge constant"] = (1e15, m => m.Minimize(1e15 + Cross(Unit(m, "x"), Unit(m, "y")))),
        ["huge idle bound"] = (-1, m => WithPair(m, (x, y) =>
        {
            m.AddConstraint("c", Cross(x, y) + m.AddReal("slack", (0, 1e20)), (-1e30, 1e30));
            m.AddDisc("d", x * y.Conjugate(), 1e200);
        })),
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryRelaxationIsRightAndTheDefaultFinishes(string name)
    {
        var (optimum, build) = Models[name];
        var builder = new ModelBuilder();
        build(builder);
        var model = builder.Build();
        double size = 1 + Math.Abs(optimum);
        foreach (var relaxation in Enum.GetValues<RelaxationKind>())
        {
            var options = new SolveOptions
            {
                Relaxation = relaxation,
                Threads = 1,
                NodeLimit = relaxation == RelaxationKind.Auto ? 200 : 5,
            };
            var solved = Audited.Solve(model, options);
            foreach (var result in new[] { solved, Solver.Relax(model, options) })
            {
                string report = $"{relaxation}: {result.Status}, between {result.Bound} and {result.Objective}";
                Assert.True(double.IsNaN(optimum) ? result.Point is null : result.Status != SolveStatus.Infeasible, report);
                Assert.False(model.Sign * (result.UnclippedBound - optimum) > 1e-12 * size, report);
            }

            if (relaxation == RelaxationKind.Auto)
            {
                Assert.Equal(double.IsNaN(optimum) ? SolveStatus.Infeasible : SolveStatus.Optimal, solved.Status);
                Assert.Equal(optimum, solved.Objective ?? double.NaN, double.IsNaN(optimum) ? 0 : 1e-4 * size);
            }
        }
    }

    [Fact]
    public void ATinyCostOfRealVariablesIsProvenToTheRelativeGap()
    {
        var builder = new ModelBuilder();
        var (x, y) = (builder.AddReal("x", (0, 3)), builder.AddReal("y", (0, 3)));
        builder.AddConstraint("c", x + (2 * y), Interval.AtMost(4));
        builder.Maximize(1e-12 * x * y);
        var result = Solver.Solve(builder.Build(), new SolveOptions { AbsoluteGap = 0, NodeLimit = 200, Threads = 1 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(2e-12, result.Objective.Value, 2e-16);
    }

    [Fact]
    public void ATinyCostIsProvenToTheRelativeGap()
    {
        var builder = new ModelBuilder();
        WithPair(builder, (x, y) => builder.AddPhaseDifference("c", x, y, (-2, 2)), weight: 1e-12);
        var result = Solver.Solve(builder.Build(), new SolveOptions { AbsoluteGap = 0, NodeLimit = 50, Threads = 1 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(1e-12 * Math.Cos(2), result.Objective.Value, 1e-16);
    }

    [Fact]
    public void AnExportedRelaxationKeepsTheUnitOfTheCost()
    {
        var builder = new ModelBuilder();
        builder.Minimize(Cross(builder.AddComplex("x", magnitude: (0, 0.001)), builder.AddComplex("y", magnitude: (0, 20))));
        var problem = Solver.RootRelaxation(builder.Build(), new SolveOptions());
        Assert.Equal(-0.02, new Cqcqp.Conic.ConicSolver().Solve(problem).Objective, 1e-6);
    }

    [Fact]
    public void AZeroGapEndsWithAValidBound()
    {
        var builder = new ModelBuilder();
        builder.Minimize((new Complex(3, 4) * Unit(builder, "x")).Real);
        var result = Solver.Solve(builder.Build(), new SolveOptions { Gap = 0, AbsoluteGap = 0, NodeLimit = 2000, Threads = 1 });
        Assert.True(result.Status is SolveStatus.Optimal or SolveStatus.Stalled, $"{result.Status}");
        Assert.InRange(result.Bound.Value, -5.00001, -5);
    }

    private static Variable Unit(ModelBuilder builder, string name) => builder.AddComplex(name, magnitude: (1, 1));

    private static Expression Cross(Variable x, Variable y) => (x * y.Conjugate()).Real;

    /// <summary>Minimises the cosine of the angle between two unit phasors.</summary>
    private static void WithPair(ModelBuilder builder, Action<Variable, Variable> constrain, double weight = 1)
    {
        var (x, y) = (Unit(builder, "x"), Unit(builder, "y"));
        constrain(x, y);
        builder.Minimize(weight * Cross(x, y));
    }

    /// <summary>The current is zero only for x = y·exp(0.7i), so x can be eliminated.</summary>
    private static void WithNullCurrent(ModelBuilder builder, Interval sector) => WithPair(builder, (x, y) =>
    {
        builder.AddEquality("c", x * (new Complex(3, -7) * (x - (Complex.FromPolarCoordinates(1, 0.7) * y))).Conjugate(), 0);
        builder.AddPhaseDifference("d", x, y, sector);
    });

    private static void WithArcs(ModelBuilder builder, Interval first, Interval second) => WithPair(builder, (x, y) =>
    {
        builder.AddPhaseDifference("c", x, y, first);
        builder.AddPhaseDifference("d", x, y, second);
    });
}

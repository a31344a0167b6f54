using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Core.Hermitian;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>The lifting restates the model, and no closed-form tightening removes a feasible point.</summary>
internal static class PropagationClaims
{
    private const string Tightened = "tightened";

    private static readonly string[] Edges =
        [Tightened, "network", "zero injection", "rank-one form", Pairs.ZeroLowerBound, Pairs.AcrossPi];

    public static Claim[] All =>
    [
        new("null-current-elimination", 40, EliminationIsExact, "eliminated", "eliminated twice"),
        Keeps("propagation-constraints", (formulation, editor, cost) =>
        {
            var propagation = new ConstraintPropagation(formulation.Model);
            propagation.Apply(formulation.Model.Cost, Interval.AtMost(cost), editor);
            formulation.Model.Constraints.ForEach(constraint => propagation.Apply(constraint.Function, constraint.Range, editor));
        }),
        Keeps("propagation-cycles", (formulation, editor, _) => formulation.Cycles.Apply(editor)),
        Keeps("propagation-flows", (formulation, editor, _) =>
            new FlowPropagation(formulation.Model, new ConstraintPropagation(formulation.Model)).Apply(editor)),
        Keeps("propagation-together", (formulation, editor, cost) =>
            Require.That(
                new PolarFbbt(formulation.Model, formulation.Cycles).Tighten(editor.Ranges, cost),
                $"A feasible node is closed.")),
    ];

    /// <summary>The property that a tightening, which is told a cost that the point does not exceed, keeps the point.</summary>
    public static Claim Keeps(string name, Action<HermitianFormulation, RangeEditor, double> tighten) => new(name, 150, draw =>
    {
        bool isNetwork = draw.Chance(0.4);
        draw.Label("network", isNetwork);
        var (model, point) = isNetwork ? Networks.Planted(draw, draw.Integer(2, 8)) : PlantedModel(draw, size: 5);
        var relaxation = draw.Note("relaxation", draw.OneOf(RelaxationKind.Auto, RelaxationKind.Auto, RelaxationKind.Cvi));
        var formulation = Lift(model, new SolveOptions { Relaxation = relaxation });
        var watched = new WatchedPoint(formulation.Model, point, 1e-10);
        watched.RequireIn(formulation.InitialRanges, "the lifting");
        var before = watched.Narrow(draw, formulation.InitialRanges, draw.OneOf(0, 0.3, 0.7, 0.95));
        draw.NoteLater("narrowed", () => string.Join(' ', before.ChangesFrom(formulation.InitialRanges)));
        var editor = new RangeEditor(formulation.Model, before.Clone());
        double cost = model.Sign * model.Check(point).Objective;
        tighten(formulation, editor, cost + (1e-12 * (1 + Math.Abs(cost))));
        Require.That(!editor.IsEmpty, $"A feasible node is closed.");
        watched.RequireIn(editor.Ranges, "tightening");
        draw.Label(
            Tightened, editor.Ranges.ChangesFrom(before).Any(change => change.Range.Width < 0.9 * before[change.Index].Width));
    }, Edges);

    /// <summary>A model that the Hermitian lifting takes, and its planted point.</summary>
    public static (Model Model, Complex[] Point) PlantedModel(Draw draw, int size)
    {
        var (sketch, point) = Sketches.Planted(draw, draw.OneOf(Family.Polar, Family.Polar, Family.Boxed), size);
        return (draw.NoteModel("model", sketch.ToModel()), draw.NotePoint("point", point));
    }

    public static HermitianFormulation Lift(Model model, SolveOptions options) =>
        HermitianFormulation.TryCreate(model, options, double.PositiveInfinity)
            ?? throw new RefutedException("The Hermitian lifting refuses the model.");

    private static void EliminationIsExact(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(3, 14));
        var formulation = Lift(model, new SolveOptions());
        var (polar, space) = (formulation.Model, formulation.Space);
        int eliminated = Enumerable.Range(0, polar.PhasorCount).Count(phasor => !polar.IsVertex(phasor));
        draw.Label("eliminated", eliminated > 0);
        draw.Label("eliminated twice", eliminated > 1);
        foreach (var (value, variable) in polar.PhasorsAt(point).Zip(polar.PhasorVariables).Where(phasor => phasor.Second >= 0))
        {
            Require.AtMost((value - point[variable]).Magnitude, 0, 1e-11, "The error of a phasor that is written in vertices");
        }

        double[] columns = space.ColumnsAt(point, space.ColumnCount, formulation.BasePattern.VerticesOf);
        Require.Near(space.Cost.Evaluate(columns), model.Check(point).Objective, 1e-11 * space.Cost.Size, "The lifted cost");
        foreach (var (row, constraint) in space.Constraints.Zip(polar.Constraints))
        {
            double violation = row is null ? 0 : constraint.Range.Distance(row.Evaluate(columns)) / (1 + row.Size);
            Require.AtMost(violation, 0, 1e-11, "The violation of a lifted constraint");
        }

        // Whatever the vertices are, a balance that the relaxation leaves out must follow from the definitions alone.
        var anywhere = formulation.Model.PhasorsAt([.. point.Select(_ => draw.Number())]);
        Complex Product(Pair pair) => anywhere[pair.First] * Complex.Conjugate(anywhere[pair.Second]);

        foreach (
            var function in polar.Constraints.Where(constraint => constraint.IsImplied).Select(constraint => constraint.Function))
        {
            double value = function.Squares.Sum(term => term.Coefficient * Math.Pow(anywhere[term.Index].Magnitude, 2))
                + function.Pairs.Sum(term => (term.Coefficient * Product(polar.Pairs[term.Pair])).Real);
            Require.Near(value, 0, 1e-9, "A balance that was left out");
        }
    }
}

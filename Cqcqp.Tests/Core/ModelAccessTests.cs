using System.Numerics;

namespace Cqcqp.Tests.Core;

/// <summary>On the most of xy with x + y ≤ 4, x ≤ 1 and y ≤ 9, which is 3, at (1, 3).</summary>
public sealed class ModelAccessTests
{
    private readonly ModelBuilder _builder = new();
    private readonly Variable _x;
    private readonly Variable _y;
    private readonly Model _model;

    public ModelAccessTests()
    {
        _x = _builder.AddReal("x", (0, 1));
        _y = _builder.AddReal("y", (0, 9));
        _builder.AddConstraint("budget", _x + _y <= 4);
        _builder.Maximize(_x * _y);
        _model = _builder.Build();
    }

    [Fact]
    public void InequalitiesMeanWhatTheySay()
    {
        Relation[] relations = [_x <= 1, 1 >= _x, _x >= 1, 1 <= _x, _x <= _y, _x >= _y + 1];
        Assert.Equal(
            [1, 1, 0, 0, 0, 2],
            relations.Select(relation => relation.Range.Distance(relation.Function.Evaluate([2, 3]).Real)));
    }

    [Fact]
    public void AResultGivesRealValuesAndMultipliers()
    {
        var result = Solver.Solve(_model);
        Assert.Equal(3, result.Value(_y), 1e-5);
        Assert.Equal(4, result.Value(_x + _y), 1e-5);
        Assert.Equal(1, result.Multiplier("budget").Value.Real, 1e-5);
        Assert.Equal([2, 0], result.ReducedCosts.Select(cost => Math.Round(cost.Real, 4)));
        Assert.Throws<ModelException>(() => result.Value(Complex.ImaginaryOne * _x));
        Assert.Throws<ModelException>(() => result.Multiplier("other"));
    }

    [Fact]
    public void AVariableOfAnotherModelHasNoValue()
    {
        var result = Solver.SolveLocally(_model);
        var stranger = new ModelBuilder().AddReal("x");
        var later = _builder.AddReal("later");
        Assert.Throws<ArgumentException>(() => result[stranger]);
        Assert.Throws<ArgumentException>(() => result[later]);
        Assert.Throws<ArgumentException>(() => result.Value(_x + later));
        Assert.Throws<ModelException>(() => _model.WithObjective(Sense.Minimize, stranger));
    }

    [Fact]
    public void AChangedCopyIsSolvedAndTheOriginalStays()
    {
        Model[] models =
        [
            _model.WithBounds(_x, (0, 5)), _model.WithRange("budget", Interval.AtMost(6)), _model.WithoutConstraint("budget"),
            _model.WithConstraint("order", _y <= 2 * _x), _model.WithObjective(Sense.Minimize, -2 * _model.GetObjective()),
            _model,
        ];
        Assert.Equal([4, 5, 9, 2, -6, 3], models.Select(model => Math.Round(Solver.Solve(model).Objective.Value, 3)));
        Assert.Equal(2, Solver.Solve(models[0])[_x].Real, 1e-2);
        Assert.Equal((5, 1), (models[0].GetBounds(_x).Real.Upper, _model.GetBounds(_x).Real.Upper));
        Assert.Throws<ModelException>(() => _model.WithBounds(_x, (2, 1)));
        Assert.Throws<ModelException>(() => _model.WithBounds(_x, magnitude: (0, 1)));
        Assert.Throws<ModelException>(() => _model.WithConstraint("budget", _x <= 1));
    }

    [Fact]
    public void ConstraintsReadBackAsTheyWereStated()
    {
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u");
        var v = builder.AddComplex("v");
        Expression[] functions = [(u * v).Imaginary + u.AbsSquared() - 1, u.Conjugate() * v, u - 2, u * v.Conjugate()];
        builder.AddConstraint("row", functions[0], (1, 2));
        builder.AddBox("box", functions[1], (3, 4), (5, 6));
        builder.AddDisc("disc", functions[2], 7);
        builder.AddPhaseDifference("arc", u, v, (-1, 1));
        var read = builder.Build().GetConstraints();
        Complex[] point = [new(1, 2), new(-3, 0.5)];
        Assert.Equal(functions.Select(function => function.Evaluate(point)), read.Select(row => row.Function.Evaluate(point)));
        Assert.Equal(Enum.GetValues<ConstraintKind>(), read.Select(row => row.Kind));
        Assert.Equal([(1, 2), (3, 4), (0, 7), (-1, 1)], read.Select(row => row.Range));
        Assert.Equal(new Interval(5, 6), read[1].ImaginaryRange);
        Assert.Equal([new(0, true), new(1, false)], Assert.Single(read[1].Function.GetTerms()).Factors);
    }

    [Fact]
    public async Task AnAwaitedSolveReportsItsPoints()
    {
        var points = new Collector();
        var result = await Solver.SolveAsync(_model, points: points);
        Assert.All(points.Found, found => Assert.Equal(found.Objective, _model.Check(found.Point).Objective));
        Assert.Equal(result.Point, points.Found[^1].Point);
        var stopped = await Solver.SolveAsync(_model, cancellationToken: new CancellationToken(canceled: true));
        Assert.Equal(SolveStatus.Interrupted, stopped.Status);
    }

    private sealed class Collector : IProgress<FoundPoint>
    {
        public List<FoundPoint> Found { get; } = [];

        public void Report(FoundPoint value) => Found.Add(value);
    }
}

using System.Numerics;

namespace Cqcqp.Tests.Core;

public sealed class ConflictTests
{
    [Fact]
    public void OnlyTheLimitsAtFaultAreNamed()
    {
        var builder = new ModelBuilder();
        var x = builder.AddReal("x", (0, 1));
        var y = builder.AddReal("y", (0, 2));
        var z = builder.AddReal("z", (0, 9));
        builder.AddConstraint("bystander", x + z <= 5);
        builder.AddConstraint("area", x * y >= 3);
        var limits = Solver.FindConflict(builder.Build()).Limits;
        Assert.Equal(
            [("area", false), ("x", true), ("y", true)], limits.Select(found => (found.Limit.Name, found.Limit.IsUpper)));
        Assert.Equal([1.001, 0, 0], limits.Select(found => found.Ease));
    }

    [Fact]
    public void WeightsChooseWhatIsEased()
    {
        var builder = new ModelBuilder();
        var x = builder.AddReal("x", (0, 1));
        builder.AddConstraint("need", 2 * x >= 3);
        var found = Assert.Single(Solver.FindConflict(builder.Build(), weight: limit => limit.IsVariable ? 1 : null).Limits);
        Assert.Equal(("x", 0.5001), (found.Limit.Name, found.Ease));
    }

    [Fact]
    public void ACancelledSearchSaysSo()
    {
        var conflict = Solver.FindConflict(RandomModel(new Random(1)), cancellationToken: new CancellationToken(canceled: true));
        Assert.True(conflict.IsCutShort);
    }

    [Fact]
    public void EasingMakesRandomModelsOfEveryKindOfConstraintFeasible()
    {
        var random = new Random(7);
        var parts = new HashSet<LimitPart>();
        for (int trial = 0; trial < 25; trial++)
        {
            var model = RandomModel(random);
            var conflict = Solver.FindConflict(model, new() { Threads = 1 });
            foreach (var found in conflict.Limits.Where(found => found.Ease > 0))
            {
                model = Eased(model, found.Limit, found.Ease);
                parts.Add(found.Limit.Part);
            }

            Assert.InRange(model.Check(conflict.Point).MaxViolation, 0, 1e-6);
        }

        Assert.Equal(Enum.GetValues<LimitPart>(), parts.Order());
    }

    private static Model Eased(Model model, ModelLimit limit, double amount)
    {
        var constraint = model.GetConstraint(limit.Name);
        Interval Wider(Interval range) =>
            limit.IsUpper ? range with { Upper = range.Upper + amount } : range with { Lower = range.Lower - amount };
        return limit.Part == LimitPart.Imaginary
            ? model.WithRange(limit.Name, constraint.Range, Wider(constraint.ImaginaryRange))
            : model.WithRange(limit.Name, Wider(constraint.Range));
    }

    private static Model RandomModel(Random random)
    {
        Complex Next() => new((4 * random.NextDouble()) - 2, (4 * random.NextDouble()) - 2);
        var builder = new ModelBuilder();
        var u = builder.AddComplex("u", magnitude: (1, 1.5), phase: (0, 0.5));
        var v = builder.AddComplex("v", magnitude: (0.5, 1), phase: (-0.5, 0));
        var on = builder.AddBinary("on");
        builder.AddConstraint("row", (Next() * u * v).Real + on >= 2);
        builder.AddEquality("box", (Next() * u) + on, Next());
        builder.AddDisc("disc", (u * v.Conjugate()) - Next(), 0.5);
        double start = Next().Real;
        builder.AddPhaseDifference("arc", u, v, (start, start + 0.2));
        return builder.Build();
    }
}

using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Small models in integers, with the optimum that enumeration finds, or none if they are infeasible.</summary>
internal static class IntegerModels
{
    public const string OpenRange = "open range";
    public const string BesideComplex = "beside a complex variable";
    public const string FixedCharge = "fixed charge";

    public static (Model Model, Complex[]? Optimum) Any(Draw draw)
    {
        var builder = new ModelBuilder();
        var ranges = new Interval[draw.Integer(2, 5)];
        var x = new Variable[ranges.Length];
        for (int k = 0; k < x.Length; k++)
        {
            int lower = draw.Integer(-4, 2);
            ranges[k] = draw.Chance(0.3) ? new(0, 1) : new(lower, lower + draw.Integer(0, 5));
            x[k] = AddInteger(draw, builder, $"x{k}", ranges[k]);
        }

        double density = draw.OneOf(0, 0.3, 1);
        bool isWhole = draw.Chance(0.5);
        Complex[] inside = [.. ranges.Select(range => new Complex(draw.Integer((int)range.Lower, (int)range.Upper), 0))];
        for (int row = draw.Integer(0, 3); row > 0; row--)
        {
            var function = Function(draw, x, draw.Chance(0.5) ? density : 0, isWhole);
            double value = builder.Build().WithObjective(Sense.Minimize, function).Check(inside).Objective;

            // Sides keep clear of the tolerance: a point misses them by nothing or by an eighth at least.
            value += draw.Chance(0.1) ? draw.Integer(-8, 8) / 2.0 : 0;
            var range = draw.OneOf(Interval.AtMost(value), Interval.AtLeast(value), Interval.Exactly(value));
            builder.AddConstraint($"row{row}", function, draw.Chance(0.2) ? new(value - 1.5, value + 0.5) : range);
        }

        var (rest, best) = Continuous(draw, builder, x[0], ranges[0]);
        builder.Minimize(Function(draw, x, density, isWhole) + rest);
        var model = draw.NoteModel("model", builder.Build());
        var feasible = Grid(ranges).Select(point => (Complex[])[.. point, .. best(point[0].Real)])
            .Where(point => model.Check(point).MaxViolation < 1e-9);
        return (model, feasible.MinBy(point => model.Check(point).Objective));
    }

    /// <summary>A dense cost without rows, which may stand behind a variable of its own.</summary>
    public static (Model Model, Complex[] Optimum) Unconstrained(Draw draw)
    {
        var builder = new ModelBuilder();
        Interval[] ranges = [.. Enumerable.Range(0, 6).Select(k => new Interval(k % 3 == 0 ? -2 : 0, draw.Integer(1, 2)))];
        Variable[] x = [.. ranges.Select((range, k) => builder.AddInteger($"x{k}", range))];
        var cost = Function(draw, x, density: 1, isWhole: draw.Chance(0.7));
        builder.Minimize(cost);
        var plain = builder.Build();
        var optimum = Grid(ranges).MinBy(point => plain.Check(point).Objective)!;
        if (draw.Chance(0.5))
        {
            draw.Label(Statement.ObjectiveVariable);
            var top = builder.AddReal("top");
            builder.AddConstraint("cost", cost <= top);
            builder.Minimize(top);
            optimum = [.. optimum, plain.Check(optimum).Objective];
        }

        return (draw.NoteModel("model", builder.Build()), optimum);
    }

    /// <summary>Rows that binaries switch off, in numbers that are exact, and a grid over the variables' bounds.</summary>
    public static (Model Model, IEnumerable<Complex[]> Grid) Switched(Draw draw)
    {
        var builder = new ModelBuilder();
        Variable[] switches = [.. builder.AddBinaryVector("z", draw.Integer(1, 4))];
        Variable[] others = [builder.AddInteger("n", (-2, 2)), builder.AddReal("x", (0, 4)), builder.AddReal("y", (-1, 3))];
        Variable[] all = [.. switches, .. others];
        for (int row = draw.Integer(1, 5); row > 0; row--)
        {
            Variable[] some = Array.FindAll(all, _ => draw.Chance(0.4));
            var relief = draw.OneOf(0, 3, 10, 1e4) * (draw.Integer(0, 1) - draw.OneOf(switches)) * draw.OneOf(-1, 1);
            double side = draw.Integer(-6, 6) / 2.0;
            var range = draw.OneOf(Interval.AtMost(side + 2), Interval.AtLeast(side - 2), new Interval(side - 4, side + 4));
            builder.AddConstraint($"row{row}", Function(draw, some, draw.OneOf(0, 0, 0.3), draw.Chance(0.5)) + relief, range);
        }

        builder.Minimize(Function(draw, all, 0.3, isWhole: true));
        var model = draw.NoteModel("model", builder.Build());
        return (model, Grid([.. all.Select(variable => variable.RealRange)]));
    }

    /// <summary>The range is stated as bounds, with fractions or without, or by a row on a variable that has none.</summary>
    private static Variable AddInteger(Draw draw, ModelBuilder builder, string name, Interval range)
    {
        if (!draw.Chance(0.2))
        {
            double extra = draw.OneOf(0, 0.5);
            return range == new Interval(0, 1) && draw.Chance(0.7)
                ? builder.AddBinary(name)
                : builder.AddInteger(name, (range.Lower - extra, range.Upper + extra));
        }

        draw.Label(OpenRange);
        var open = builder.AddInteger(name);
        builder.AddConstraint($"{name}_range", (open - range.Lower + 0.5) * (range.Upper + 0.5 - open), Interval.AtLeast(0));
        return open;
    }

    private static Expression Function(Draw draw, Variable[] x, double density, bool isWhole)
    {
        double Coefficient() => Math.Round(5 * draw.Signed()) / (isWhole ? 1 : draw.OneOf(1, 2, 8));
        return Expression.Sum(x.Select(variable => Coefficient() * variable).Concat(
            from first in x
            from second in x
            where first.Index <= second.Index && draw.Chance(density)
            select Coefficient() * first * second));
    }

    /// <summary>Adds variables whose best values follow from one integer. Returns their cost, and that rule.</summary>
    private static (Expression Cost, Func<double, Complex[]> Best) Continuous(
        Draw draw, ModelBuilder builder, Variable integer, Interval range)
    {
        double price = draw.Between(0.5, 3);
        switch (draw.Integer(0, 3))
        {
            case 1:
                draw.Label(BesideComplex);
                var z = builder.AddComplex("z", magnitude: (1, 3));
                builder.AddConstraint("tie", z.AbsSquared() - integer, Interval.Exactly(1 - range.Lower));
                return (price * z.Real, value => [-Math.Sqrt(value + 1 - range.Lower)]);
            case 2:
                var t = builder.AddReal("t", (-1, 2));
                return (price * t * (integer - 0.5), value => [value > 0.5 ? -1 : 2]);
            case 3:
                draw.Label(FixedCharge);
                var flow = builder.AddReal("flow", (0, 1.5));
                builder.AddConstraint("switch", flow <= draw.OneOf(2, 1e3) * (integer - range.Lower));
                return (-price * flow, value => [value > range.Lower ? 1.5 : 0]);
            default:
                return (0, _ => []);
        }
    }

    private static IEnumerable<Complex[]> Grid(Interval[] ranges) => ranges.Aggregate(
        (IEnumerable<Complex[]>)[[]],
        (points, range) => points.SelectMany(
            _ => Enumerable.Range((int)range.Lower, (int)range.Width + 1), (point, value) => (Complex[])[.. point, value]));
}

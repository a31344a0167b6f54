using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Everyday real models with missing bounds or large coefficients, each built around an optimum.</summary>
internal static class OrdinaryModels
{
    public const string Expanded = "expanded";

    /// <summary>A demand that the cheapest of several sources meets alone. A big M switches each one on.</summary>
    public static (Model Model, Complex[] Optimum) FixedCharges(Draw draw)
    {
        var statement = new Statement(draw);
        double demand = draw.Integer(1, 60);
        double big = Math.Pow(10, draw.Integer(3, 9));
        (int Price, int Charge)[] sources = Many(draw.Integer(1, 5), () => (draw.Integer(1, 9), draw.Integer(20, 200)));
        int best = sources.Index().MinBy(source => (source.Item.Price * demand) + source.Item.Charge).Index;
        Expression supply = 0;
        Expression cost = 0;
        foreach (var (index, (price, charge)) in sources.Index())
        {
            var amount = statement.Real(index == best ? demand : 0, Interval.AtLeast(0));
            var isOpen = statement.Binary(index == best);
            statement.Row(amount - (big * isOpen), Interval.AtMost(0));
            supply += amount;
            cost += (price * amount) + (charge * isOpen);
        }

        statement.Row(supply, Interval.AtLeast(demand));
        return (statement.Minimize(cost), statement.Point);
    }

    /// <summary>
    /// The cost is a combination of the rows and bounds that bind. Few of them have a multiplier, so the optima often run off
    /// along a ray. An infeasible one also has a row that asks for less than that optimum.
    /// </summary>
    public static (Model Model, Complex[] Optimum) LinearProgram(Draw draw, bool isInfeasible)
    {
        var statement = new Statement(draw);
        Expression cost = 0;
        var x = Many(draw.Integer(2, 20), () =>
        {
            double value = draw.Integer(-5, 5);
            var range =
                draw.OneOf(Interval.All, Interval.AtLeast(value), Interval.AtLeast(value - 2), Interval.AtMost(value + 3));
            var variable = statement.Real(value, range);
            cost += (range.Lower == value ? draw.Integer(0, 2) : 0) * variable;
            return variable;
        });
        for (int rows = draw.Integer(1, x.Length + 2); rows > 0; rows--)
        {
            var row = Combination(x, () => draw.Integer(-9, 9) * draw.Integer(0, 1));
            double value = statement.ValueOf(row);
            var range = draw.OneOf(Interval.AtLeast(value), Interval.Exactly(value), Interval.AtLeast(value - 4));
            statement.Row(row, range);
            cost += (range.Lower == value ? draw.Integer(0, 3) : 0) * row;
        }

        if (isInfeasible)
        {
            statement.Row(cost, Interval.AtMost(statement.ValueOf(cost) - 1));
        }

        return (statement.Minimize(cost), statement.Point);
    }

    /// <summary>Fewer residuals than variables, all zero at the optimum. Its terms are squares, or come expanded.</summary>
    public static (Model Model, Complex[] Optimum) LeastSquares(Draw draw)
    {
        var statement = new Statement(draw);
        var range = draw.OneOf(Interval.All, Interval.AtLeast(0));
        var x = Many(draw.Integer(2, 12), () => statement.Real(draw.Integer(0, 3), range));
        bool isExpanded = draw.Chance(0.5);
        draw.Label(Expanded, isExpanded);
        Expression cost = draw.Integer(0, 1);
        for (int residuals = draw.Integer(1, x.Length - 1); residuals > 0; residuals--)
        {
            var terms = Array.ConvertAll(x, variable => Math.Round(3 * draw.Signed(), 2) * variable);
            terms = [.. terms, -statement.ValueOf(Expression.Sum(terms))];
            var residual = Expression.Sum(terms);
            cost += isExpanded ? Expression.Sum(terms.Select(term => term * residual)) : residual * residual;
        }

        return (statement.Minimize(cost), statement.Point);
    }

    /// <summary>Squares that equalities define, and a cost that is concave only across a plane that an equality holds.</summary>
    public static (Model Model, Complex[] Optimum) HiddenConvexity(Draw draw)
    {
        var statement = new Statement(draw);
        var x = Many(draw.Integer(2, 5), () => statement.Real(draw.Integer(-8, 8), Interval.All));
        bool definesSquares = draw.Chance(0.5);
        Expression cost = 0;
        foreach (var variable in x)
        {
            double centre = statement.ValueOf(variable);
            var square = variable * variable;
            if (definesSquares)
            {
                var defined = statement.Real(centre * centre, Interval.AtLeast(draw.OneOf(double.NegativeInfinity, 0, -1)));
                statement.Row(square - defined, Interval.Exactly(0));
                square = defined;
            }

            cost += draw.Integer(1, 4) * (square - (2 * centre * variable));
        }

        var plane = Combination(x, () => draw.Integer(1, 4));
        plane -= statement.ValueOf(plane);
        statement.Row(plane, Interval.Exactly(0));
        return (statement.Minimize(definesSquares ? cost : cost - (draw.Integer(2, 9) * plane * plane)), statement.Point);
    }

    /// <summary>Products of variables that nothing bounds, and a point that is feasible but need not be optimal.</summary>
    public static (Model Model, Complex[] Point) WithoutBounds(Draw draw)
    {
        var statement = new Statement(draw);
        var x = Many(draw.Integer(2, 3), () =>
        {
            double value = draw.Integer(-9, 9) * draw.OneOf(1, 32);
            return statement.Real(value, draw.OneOf(Interval.All, Interval.AtLeast(value - 3), Interval.AtMost(value + 20)));
        });
        var row = (x[0] * x[1]) + (draw.Integer(-2, 2) * x[^1] * x[^1]) + Combination(x, () => draw.Integer(-3, 3));
        statement.Row(row, Interval.Exactly(statement.ValueOf(row)));
        var distance = x[0] - draw.Integer(-9, 9);
        return (statement.Minimize((distance * distance) + (draw.Integer(0, 1) * x[1])), statement.Point);
    }

    private static T[] Many<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];

    private static Expression Combination(Variable[] x, Func<double> coefficient) =>
        Expression.Sum(x.Select(variable => coefficient() * variable));
}

using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Formulation;

/// <summary>Adds up rows of cost tables, with auxiliary variables for whatever is not quadratic.</summary>
internal sealed class CostModel(ModelBuilder builder, double baseMva)
{
    private const int HighestDegree = 10;
    private const int MostPoints = 1000;

    /// <summary>A curve counts as convex while its segments' lines pass no point by this share of its largest cost.</summary>
    private const double Rounding = 1e-4;

    private readonly List<string> _nonconvex = [];

    public Expression Total { get; private set; } = 0.0;

    public void Add(Table table, int row, Variable power, Interval range)
    {
        table.RequireColumns(CostColumn.First, "the number of coefficients or points");
        double model = table.Limit(row, CostColumn.Model, "the model");
        if (model is not (1 or 2))
        {
            throw table.Error(row, $"the model is {Wording.Number(model)}, but must be 1 (piecewise linear) or 2 (polynomial).");
        }

        long count = table.Id(row, CostColumn.Count, "n");
        long room = (table.Columns - CostColumn.First) / (model == 1 ? 2 : 1);
        if (count < (model == 1 ? 1 : 0) || count > room)
        {
            string entries = model == 1 ? "points" : "coefficients";
            throw table.Error(row, $"n is {Wording.Number(count)}, but the row holds {room} {entries}.");
        }

        Total += model == 1
            ? Piecewise(ReadPoints(table, row, (int)count), power, range)
            : Polynomial(ReadCoefficients(table, row, (int)count), power, range);
    }

    public void Describe(List<string> notes)
    {
        if (_nonconvex.Count > 0)
        {
            notes.Add(
                $"The piecewise linear cost of {Wording.List("variable", "variables", _nonconvex)} is not convex. "
                    + "It is modelled exactly, where MATPOWER would take the maximum of its segments' lines.");
        }
    }

    private static Interval PowerRange(Interval range, int exponent)
    {
        double atLower = Math.Pow(range.Lower, exponent);
        double atUpper = Math.Pow(range.Upper, exponent);
        bool touchesZero = exponent % 2 == 0 && range is ( < 0, > 0);
        double lower = touchesZero ? 0 : Math.Min(atLower, atUpper);
        double upper = Math.Max(atLower, atUpper);
        return new(lower - (1e-14 * Math.Abs(lower)), upper + (1e-14 * Math.Abs(upper)));
    }

    private static double Highest(List<Line> lines, double x) => lines.Max(line => line.At(x));

    /// <summary>Per-unit coefficients, lowest power first, without leading zeros.</summary>
    private List<double> ReadCoefficients(Table table, int row, int count)
    {
        var coefficients = new List<double>();
        for (int column = 0; column < count; column++)
        {
            double coefficient = table.Finite(row, CostColumn.First + column, "a coefficient");
            int degree = count - 1 - column;
            if (coefficient != 0 && degree > HighestDegree)
            {
                throw table.Error(row, $"the cost has degree {degree}, above the limit of {HighestDegree}.");
            }

            if (coefficient != 0 || coefficients.Count > 0)
            {
                coefficients.Insert(0, coefficient * Math.Pow(baseMva, degree));
            }
        }

        return coefficients;
    }

    private List<(double X, double Y)> ReadPoints(Table table, int row, int count)
    {
        if (count > MostPoints)
        {
            throw table.Error(row, $"the cost has {count} points, above the limit of {MostPoints}.");
        }

        var points = new List<(double X, double Y)>();
        for (int k = 0; k < count; k++)
        {
            int column = CostColumn.First + (2 * k);
            var point = (X: table.Finite(row, column, "a power") / baseMva, Y: table.Finite(row, column + 1, "a cost"));
            if (k > 0 && point == points[^1])
            {
                continue;
            }

            if (k > 0 && point.X <= points[^1].X)
            {
                throw table.Error(row, $"the power must rise from point to point, but does not at point {k + 1}.");
            }

            points.Add(point);
        }

        return points;
    }

    private Expression Polynomial(List<double> coefficients, Variable power, Interval range)
    {
        Expression cost = coefficients.Count == 0 ? 0 : coefficients[0];
        Expression below = 1.0;
        for (int degree = 1; degree < coefficients.Count; degree++)
        {
            if (degree > 2)
            {
                var next = builder.AddReal($"{power.Name}_power{degree - 1}", PowerRange(range, degree - 1));
                builder.AddConstraint($"{next.Name}_definition", (below * power) - next, Interval.Exactly(0));
                below = next;
            }
            else if (degree == 2)
            {
                below = power;
            }

            cost += coefficients[degree] * below * power;
        }

        return cost;
    }

    private Expression Piecewise(List<(double X, double Y)> points, Variable power, Interval range)
    {
        if (points.Count == 1)
        {
            return points[0].Y;
        }

        var lines = points.Zip(points.Skip(1), (a, b) => Line.Through(a.X, a.Y, b.X, b.Y)).ToList();
        double allowed = Rounding * points.Max(point => Math.Abs(point.Y));
        if (points.TrueForAll(point => Highest(lines, point.X) - point.Y <= allowed))
        {
            return Maximum(lines, points, power, range);
        }

        // The curve is a convex one minus drop · max(0, p - x) for each point x where the slope drops,
        // and -max(0, u) is the least of -z·u over z in [0, 1].
        _nonconvex.Add(power.Name);
        Expression concave = 0.0;
        List<Line> convex = [lines[0]];
        for (int k = 1; k < lines.Count; k++)
        {
            double rise = lines[k].Slope - lines[k - 1].Slope;
            double x = points[k].X;
            if (rise > 0)
            {
                convex.Add(new(convex[^1].Intercept - (rise * x), convex[^1].Slope + rise));
            }
            else if (rise < 0 && x < range.Upper)
            {
                Expression isPast = x <= range.Lower ? 1.0 : builder.AddReal($"{power.Name}_past{k + 1}", (0, 1));
                concave += rise * isPast * (power - x);
            }
        }

        return Maximum(convex, points, power, range) + concave;
    }

    private Expression Maximum(List<Line> lines, List<(double X, double Y)> points, Variable power, Interval range)
    {
        lines = [.. lines.Distinct()];
        if (lines is [var only])
        {
            return only.Intercept + (only.Slope * power);
        }

        if (range.Lower == range.Upper)
        {
            return Highest(lines, range.Lower);
        }

        // Each line alone bounds the maximum from below; so does the cheapest point, as the maximum passes over the curve.
        double leastOfLines = lines.Max(line => Math.Min(line.At(range.Lower), line.At(range.Upper)));
        double least = Math.Max(leastOfLines, LeastOfCurve(points, range));
        double most = Math.Max(Highest(lines, range.Lower), Highest(lines, range.Upper));

        // In units of the steepest slope, a violation of these rows costs no more than the same one of a balance.
        double unit = Math.Max(lines.Max(line => Math.Abs(line.Slope)), 1e-9);
        const double margin = 1e-3;
        var level = builder.AddReal($"{power.Name}_cost", ((least / unit) - margin, (most / unit) + margin));
        for (int k = 0; k < lines.Count; k++)
        {
            var height = level - (lines[k].Slope / unit * power);
            builder.AddConstraint($"{level.Name}{k + 1}", height, Interval.AtLeast(lines[k].Intercept / unit));
        }

        return unit * level;
    }

    /// <summary>The least value of the curve through the points, with its end segments extended to cover the range.</summary>
    private static double LeastOfCurve(List<(double X, double Y)> points, Interval range)
    {
        var first = Line.Through(points[0].X, points[0].Y, points[1].X, points[1].Y);
        var last = Line.Through(points[^2].X, points[^2].Y, points[^1].X, points[^1].Y);
        double extended = Math.Min(first.At(Math.Min(range.Lower, points[0].X)), last.At(Math.Max(range.Upper, points[^1].X)));
        return Math.Min(extended, points.Min(point => point.Y));
    }
}

using System.Numerics;
using FsCheck;
using FsCheck.Fluent;

namespace Cqcqp.Tests.Core.Real;

/// <summary>A random real model around a feasible point, which it can evaluate without any of the solver's code.</summary>
internal sealed class RealCase
{
    private readonly List<(double[,] Matrix, Interval Range)> _rows = [];
    private readonly double[,] _cost;

    /// <param name="random">The source of all choices.</param>
    /// <param name="size">The number of variables.</param>
    /// <param name="rowCount">The number of constraints.</param>
    /// <param name="isRoomy">Leaves out equalities and tight rows, so that a grid finds feasible points near the optimum.</param>
    public RealCase(Random random, int size, int rowCount, bool isRoomy = false)
    {
        Random = random;
        IsBinary = [.. Enumerable.Range(0, size).Select(_ => random.Next(6) == 0)];
        Ranges = Array.ConvertAll(IsBinary, isBinary => isBinary ? new Interval(0, 1) : Range());
        Point = [.. Enumerable.Range(0, size).Select(k => IsBinary[k] ? random.Next(2) : In(Ranges[k]))];
        _cost = Function(random.Next(1, 4));
        for (int row = 0; row < rowCount; row++)
        {
            var matrix = Function(random.Next(4));
            double value = Evaluate(matrix, Point);
            double room = isRoomy ? 0.2 + random.NextDouble() : random.Next(2) * random.NextDouble();
            _rows.Add((matrix, random.Next(4) switch
            {
                0 => new(value - room, value + room),
                1 => Interval.AtLeast(value - room),
                _ => Interval.AtMost(value + room),
            }));
        }

        Interval Range()
        {
            double lower = random.Next(3) == 0 ? 0 : 2 * Signed();
            return new(lower, lower + (random.Next(12) == 0 ? 0 : 0.2 + (2 * random.NextDouble())));
        }
    }

    public Random Random { get; }

    public bool[] IsBinary { get; }

    public Interval[] Ranges { get; }

    /// <summary>Feasible, to rounding.</summary>
    public double[] Point { get; }

    public static void ForAll(int count, Action<Random> property)
    {
        var config = Config.QuickThrowOnFailure.WithQuietOnSuccess(true).WithMaxTest(count).WithReplay(20_170, 3);
        Prop.ForAll(Gen.Choose(0, int.MaxValue - 1).ToArbitrary(), seed => property(new Random(seed))).Check(config);
    }

    public static Complex[] AsPoint(double[] values) => Array.ConvertAll(values, value => (Complex)value);

    public double Signed() => (2 * Random.NextDouble()) - 1;

    /// <summary>A value in a range, and often one of its ends.</summary>
    public double In(Interval range) => Random.Next(4) switch
    {
        0 => range.Lower,
        1 => range.Upper,
        _ => Math.Min(range.Upper, range.Lower + (Random.NextDouble() * range.Width)),
    };

    public double Cost(double[] point) => Evaluate(_cost, point);

    /// <summary>The cheapest feasible point among the planted one and those of a grid.</summary>
    public double[] BruteForce(int steps)
    {
        double[] best = Point;
        var point = new double[Point.Length];
        for (int code = 0; code < Math.Pow(steps + 1, point.Length); code++)
        {
            for (int k = 0, rest = code; k < point.Length; k++, rest /= steps + 1)
            {
                double share = (double)(rest % (steps + 1)) / steps;
                point[k] = IsBinary[k]
                    ? Math.Round(share)
                    : Math.Min(Ranges[k].Upper, Ranges[k].Lower + (share * Ranges[k].Width));
            }

            if (Cost(point) < Cost(best) && _rows.TrueForAll(row => row.Range.Distance(Evaluate(row.Matrix, point)) == 0))
            {
                best = [.. point];
            }
        }

        return best;
    }

    /// <summary>
    /// The model, in which, if asked, variables and rows are shuffled and scaled by up to the given power of ten.
    /// </summary>
    /// <param name="exponent">That power.</param>
    /// <param name="boundsAsRows">States some bounds only through a quadratic row, so that they must be inferred.</param>
    public Model ToModel(int exponent = 0, bool boundsAsRows = false)
    {
        double Scale() => Math.Pow(10, Random.Next(-exponent, exponent + 1));
        int[] Order(int count) => [.. Enumerable.Range(0, count).OrderBy(k => exponent == 0 ? k : Random.Next())];
        var builder = new ModelBuilder();
        var values = new Expression[Point.Length + 1];
        values[0] = 1.0;
        foreach (int k in Order(Point.Length))
        {
            double scale = IsBinary[k] ? 1 : Scale();
            var (lower, upper) = Ranges[k];
            bool isOpen = boundsAsRows && !IsBinary[k] && upper > lower && Random.Next(2) == 0;
            var range = isOpen ? Interval.All : new(lower * scale, upper * scale);
            values[k + 1] = (IsBinary[k] ? builder.AddBinary($"x{k}") : builder.AddReal($"x{k}", range)) / scale;
            if (isOpen)
            {
                builder.AddConstraint($"range{k}", (values[k + 1] - lower) * (values[k + 1] - upper), Interval.AtMost(0));
            }
        }

        Expression Write(double[,] matrix) => Expression.Sum(
            from i in Enumerable.Range(0, values.Length)
            from j in Enumerable.Range(0, values.Length)
            where matrix[i, j] != 0
            select matrix[i, j] * values[i] * values[j]);

        foreach (int row in Order(_rows.Count))
        {
            double scale = Scale();
            var (matrix, (lower, upper)) = _rows[row];
            builder.AddConstraint($"row{row}", scale * Write(matrix), (scale * lower, scale * upper));
        }

        builder.Minimize(Write(_cost));
        return builder.Build();
    }

    private static double Evaluate(double[,] matrix, double[] point)
    {
        double sum = 0;
        for (int i = 0; i <= point.Length; i++)
        {
            for (int j = 0; j <= point.Length; j++)
            {
                sum += matrix[i, j] * (i == 0 ? 1 : point[i - 1]) * (j == 0 ? 1 : point[j - 1]);
            }
        }

        return sum;
    }

    /// <summary>The form of (1, x): linear for kind 0, then a sum of squares, a few products, and all products.</summary>
    private double[,] Function(int kind)
    {
        int order = Point.Length + 1;
        var matrix = new double[order, order];
        for (int square = kind == 1 ? Random.Next(1, order + 1) : 0; square > 0; square--)
        {
            double[] form = [.. Enumerable.Range(0, order).Select(_ => Random.Next(3) == 0 ? 0 : Signed())];
            for (int place = 0; place < order * order; place++)
            {
                matrix[place / order, place % order] += form[place / order] * form[place % order];
            }
        }

        for (int i = 0; i < order; i++)
        {
            for (int j = i; j < order; j++)
            {
                matrix[i, j] += (i == 0 ? Random.Next(5) > 0 : kind == 3 || (kind == 2 && Random.Next(order) == 0))
                    ? Signed()
                    : 0;
            }
        }

        return matrix;
    }
}

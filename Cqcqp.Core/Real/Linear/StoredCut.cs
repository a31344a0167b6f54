using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// A function of the model's variables and lifted products that is nonnegative in a node and all below it. It is kept as data,
/// since no key could hold it. Its key is a hash, so a clash can only lose a cut.
/// </summary>
internal sealed class StoredCut
{
    public StoredCut(double constant, ConicTerm[] linear, RealProduct[] products)
    {
        Row = new(new(constant, linear, products), Interval.AtLeast(0), products, []);
        ulong hash = 0;
        foreach (double number in Pack())
        {
            hash = (hash ^ (hash >> 29) ^ (ulong)BitConverter.DoubleToInt64Bits(number)) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }

        Key = RowKey.Of(RowKind.Stored, 0) | (long)(hash >> 5);
    }

    public SplitRow Row { get; }

    public long Key { get; }

    /// <summary>An inequality in a frame's columns of variables and products, loosened by the rounding on the way.</summary>
    public static StoredCut Of(BoxFrame frame, LiftedRow row, Func<int, int> productOfColumn)
    {
        var linear = new SortedDictionary<int, double>();
        var products = new List<RealProduct>();
        double constant = row.Constant;
        double size = Math.Abs(constant);
        void AddLinear(int variable, double slope) => linear[variable] = linear.GetValueOrDefault(variable) + slope;
        double Extent(int variable) => (2 * Math.Abs(frame.Centre[variable])) + frame.Reach[variable];
        foreach (var (column, coefficient) in row.Terms)
        {
            if (column < frame.FreeVariables.Count)
            {
                int variable = frame.FreeVariables[column];
                double slope = coefficient / frame.Scale[variable];
                AddLinear(variable, slope);
                constant -= slope * frame.Centre[variable];
                size += Math.Abs(slope) * Extent(variable);
                continue;
            }

            var (first, second) = frame.Lifting.Pattern[productOfColumn(column)];
            double weight = coefficient / (frame.Scale[first] * frame.Scale[second]);
            products.Add(new(first, second, weight));
            AddLinear(first, -weight * frame.Centre[second]);
            AddLinear(second, -weight * frame.Centre[first]);
            constant += weight * frame.Centre[first] * frame.Centre[second];
            size += Math.Abs(weight) * Extent(first) * Extent(second);
        }

        return new(
            constant + (Rounded.Sum(2 * row.Terms.Length) * size),
            [.. linear.Where(term => term.Value != 0).Select(term => new ConicTerm(term.Key, term.Value))],
            [.. products]);
    }

    public static StoredCut Unpack(double[] numbers, ref int place)
    {
        double constant = numbers[place++];
        var linear = new ConicTerm[(int)numbers[place++]];
        var products = new RealProduct[(int)numbers[place++]];
        for (int term = 0; term < linear.Length; term++)
        {
            linear[term] = new((int)numbers[place++], numbers[place++]);
        }

        for (int term = 0; term < products.Length; term++)
        {
            products[term] = new((int)numbers[place++], (int)numbers[place++], numbers[place++]);
        }

        return new(constant, linear, products);
    }

    /// <summary>Its value at a point of a frame's relaxation, given the variables there.</summary>
    public double Evaluate(BoxFrame frame, ReadOnlySpan<double> columns, double[] point)
    {
        double value = Row.Function.Evaluate(point);
        foreach (var (first, second, coefficient) in Row.Lifted)
        {
            if (frame.ProductColumn(first, second) is >= 0 and int column)
            {
                double error = columns[column] - (columns[frame.Columns[first]] * columns[frame.Columns[second]]);
                value += coefficient * frame.Scale[first] * frame.Scale[second] * error;
            }
        }

        return value;
    }

    public List<double> Pack()
    {
        var function = Row.Function;
        List<double> numbers = [function.Constant, function.Linear.Length, function.Products.Length];
        Array.ForEach(function.Linear, term => numbers.AddRange(term.Variable, term.Coefficient));
        Array.ForEach(function.Products, term => numbers.AddRange(term.First, term.Second, term.Coefficient));
        return numbers;
    }
}

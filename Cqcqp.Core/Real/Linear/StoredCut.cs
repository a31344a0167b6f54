using Cqcqp.Conic;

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

    public List<double> Pack()
    {
        var function = Row.Function;
        List<double> numbers = [function.Constant, function.Linear.Length, function.Products.Length];
        Array.ForEach(function.Linear, term => numbers.AddRange(term.Variable, term.Coefficient));
        Array.ForEach(function.Products, term => numbers.AddRange(term.First, term.Second, term.Coefficient));
        return numbers;
    }
}

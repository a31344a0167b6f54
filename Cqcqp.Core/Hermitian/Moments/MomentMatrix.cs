using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>The products of a few coordinates, each as a row over the columns. Row 0 has the coordinates themselves.</summary>
internal sealed class MomentMatrix
{
    private readonly LiftedRow[,] _entries;

    public MomentMatrix(int order)
    {
        _entries = new LiftedRow[order, order];
        _entries[0, 0] = new([], 1) { Size = 1 };
    }

    public int Order => _entries.GetLength(0);

    public LiftedRow this[int i, int j]
    {
        get => _entries[i, j];
        set => _entries[i, j] = _entries[j, i] = value;
    }

    /// <summary>A combination of rows, whose factors may each be the result of a few operations.</summary>
    public static LiftedRow Sum(params IEnumerable<(double Factor, LiftedRow Row)> parts)
    {
        var sums = new Dictionary<int, double>();
        double constant = 0;
        double size = 0;
        double error = 0;
        int count = 0;
        foreach (var (factor, row) in parts)
        {
            Array.ForEach(row.Terms, term =>
                sums[term.Variable] = sums.GetValueOrDefault(term.Variable) + (factor * term.Coefficient));
            constant += factor * row.Constant;
            size += Math.Abs(factor) * row.Size;
            error += Math.Abs(factor) * row.Error;
            count++;
        }

        ConicTerm[] terms = [.. sums.Where(sum => sum.Value != 0).Select(sum => new ConicTerm(sum.Key, sum.Value))];
        return new(terms, constant) { Size = size, Error = error + (Rounded.Sum(count) * size) };
    }

    public Affine Coordinate(int index) => Affine.Coordinate(index, Order);

    /// <summary>The product of the real parts of two functions.</summary>
    public LiftedRow Product(Affine x, Affine y)
    {
        var parts = new List<(double, LiftedRow)>();
        for (int i = 0; i < Order; i++)
        {
            for (int j = 0; j < Order && x.Coefficients[i].Real != 0; j++)
            {
                if (y.Coefficients[j].Real != 0)
                {
                    parts.Add((x.Coefficients[i].Real * y.Coefficients[j].Real, _entries[i, j]));
                }
            }
        }

        var sum = Sum(parts);
        return sum with { Error = sum.Error + (x.Error * (y.Reach + y.Error)) + (y.Error * x.Reach) };
    }

    /// <summary>Re(x·conj(y)).</summary>
    public LiftedRow Inner(Affine x, Affine y) => Sum((1, Product(x, y)), (1, Product(x.Imaginary, y.Imaginary)));
}

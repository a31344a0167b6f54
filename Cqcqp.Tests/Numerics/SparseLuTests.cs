using Cqcqp.Numerics.Lu;

namespace Cqcqp.Tests.Numerics;

public sealed class SparseLuTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 7, 7)]
    [InlineData(70, 70, 3)]
    [InlineData(130, 60, 4)]
    [InlineData(130, 300, 4)]
    [InlineData(65, 65, 40)]
    public void SolvesBothWaysAcrossReplacements(int order, int candidates, int rowLength)
    {
        var factors = new SparseLu();
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var matrix = RandomMatrix(random, order, 2 * candidates, rowLength);
            int[] rows = [.. Enumerable.Range(0, matrix.RowCount).OrderBy(_ => random.Next()).Take(candidates)];
            var basis = new int[order];
            factors.Factor(matrix, rows, basis);
            Assert.Equal(order, basis.Distinct().Count());
            int[] first = [.. basis];
            double growth = 1;
            for (int step = 0; step < 20; step++)
            {
                int row = random.Next(matrix.RowCount);
                var weights = AssertSolves(factors, matrix, basis, row, random, ref growth);
                int position = weights.Indices.ToArray().MaxBy(index => Math.Abs(weights.Values[index]));
                factors.Replace(position, weights);
                basis[position] = row;
            }

            factors.KeepUpdates(0);
            AssertSolves(factors, matrix, first, matrix.RowCount - 1, random, ref growth);
        }
    }

    [Fact]
    public void DependentRowsGiveWayToUnitRows()
    {
        var matrix = RandomMatrix(new(0), 3, 0, 0);
        foreach (double[] row in (double[][])[[1, 2, 3], [2, 4, 6], [1, 1, 1], [2, 3, 4]])
        {
            Enumerable.Range(0, 3).ToList().ForEach(column => matrix.Add(column, row[column]));
            matrix.EndRow();
        }

        var factors = new SparseLu();
        var basis = new int[3];
        factors.Factor(matrix, [3, 4, 5, 6], basis);
        Assert.Equal(1, basis.Count(row => row < 3));
        double growth = 1;
        AssertSolves(factors, matrix, basis, 6, new(0), ref growth);
    }

    [Fact]
    public void RowsThatAreKeptStillMultiplyByColumns()
    {
        var matrix = RandomMatrix(new(1), 9, 20, 4);
        double[] x = [.. Enumerable.Range(1, 9).Select(value => (double)value)];
        int[] kept = [12, 13, 20, 28];
        double[] expected = [.. Enumerable.Range(0, 10).Concat(kept).Select(row => matrix.Dot(row, x))];
        matrix.Keep(10, kept);
        var (vector, product) = (new SparseVector(), new SparseVector());
        vector.Reset(9);
        Enumerable.Range(0, 9).ToList().ForEach(column => vector.Add(column, x[column]));
        vector.Gather();
        matrix.Multiply(vector, product);
        Assert.Equal(expected, product.Values[..matrix.RowCount]);
    }

    /// <summary>An update inherits the rounding of the bases before it, which grows with the largest weight so far.</summary>
    private static SparseVector AssertSolves(
        SparseLu factors, RowMatrix matrix, int[] basis, int row, Random random, ref double growth)
    {
        var (weights, sides, x) = (new SparseVector(), new SparseVector(), new SparseVector());
        factors.Express(matrix.Columns(row), matrix.Values(row), weights);
        double[] probe = [.. basis.Select(_ => random.NextDouble())];
        double sum = basis.Select((member, position) => weights.Values[position] * matrix.Dot(member, probe)).Sum();
        growth = Math.Max(growth, weights.Values.Max(Math.Abs));
        Assert.Equal(matrix.Dot(row, probe), sum, 1e-11 * growth);

        double[] wanted = [.. basis.Select(_ => random.Next(4) == 0 ? random.NextDouble() : 0)];
        sides.Reset(basis.Length);
        Enumerable.Range(0, basis.Length).Where(place => wanted[place] != 0).ToList().ForEach(at => sides.Add(at, wanted[at]));
        factors.Solve(sides, x);
        Assert.All(sides.Values, value => Assert.Equal(0, value));
        double tolerance = 1e-11 * Math.Max(growth, x.Values.Max(Math.Abs));
        Assert.All(basis, (member, position) => Assert.Equal(wanted[position], matrix.Dot(member, x.Values), tolerance));
        return weights;
    }

    private static RowMatrix RandomMatrix(Random random, int order, int rows, int rowLength)
    {
        var matrix = new RowMatrix();
        matrix.Reset(order);
        for (int row = 0; row < order + rows; row++)
        {
            foreach (int column in row < order ? [row] : Enumerable.Range(0, order).OrderBy(_ => random.Next()).Take(rowLength))
            {
                matrix.Add(column, row < order ? 1 : random.Next(1, 4) * (1 - (2 * random.Next(2))));
            }

            matrix.EndRow();
        }

        return matrix;
    }
}

using Cqcqp.Numerics;
using Cqcqp.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Tests.Numerics;

public class SparseLdlTests
{
    public static TheoryData<int, double> Shapes => new()
    {
        { 1, 1 }, { 2, 1 }, { 7, 0 }, { 13, 0.3 }, { 33, 1 }, { 60, 0.05 }, { 131, 0.02 }, { 150, 0.1 }, { 141, 1 },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void QuasiDefiniteSolvesAndInertiaAgreeWithMathNet(int n, double density)
    {
        var random = new Random(n);
        var matrix = RandomSymmetric(n, density, random, _ => (random.Next(2) == 0 ? -1 : 1) * (1 + (n * density)));
        var lower = new Lower(matrix);
        var ldl = lower.Analyse();
        AssertAgrees(matrix, ldl, ldl.Factor(lower.Values), 1e-12);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void PivotingAgreesWithMathNetOnWeakDiagonals(int n, double density)
    {
        var random = new Random(n);
        var matrix = RandomSymmetric(n, density, random, _ => 0.02 * (random.NextDouble() + 1) * (random.Next(2) - 0.5));
        var lower = new Lower(matrix);
        var ldl = lower.Analyse();
        AssertAgrees(matrix, ldl, ldl.FactorWithPivoting(lower.Values), 1e-8);
    }

    [Theory]
    [InlineData(1, 1, 2)]
    [InlineData(40, 1, 2)]
    [InlineData(131, 0.01, 2)]
    [InlineData(200, 0.01, 3)]
    [InlineData(300, 0.005, 4)]
    public void ATeamFactorsAndSolvesAsOneThreadDoes(int n, double density, int size)
    {
        var random = new Random(n);
        var matrix = RandomSymmetric(n, density, random, _ => (random.Next(2) == 0 ? -1 : 1) * (3 + (n * density)));
        var lower = new Lower(matrix);
        using var team = new Team(size);
        var ldl = new SparseLdl(lower.Analyse().Symbolic, new() { Team = team }, size);
        AssertAgrees(matrix, ldl, ldl.Factor(lower.Values), 1e-11);
        AssertAgrees(matrix, ldl, ldl.FactorWithPivoting(lower.Values), 1e-11);
        Assert.Throws<OperationCanceledException>(() => ldl.Factor(lower.Values, new CancellationToken(canceled: true)));
        Assert.False(ldl.Factor([.. lower.Values.Select(_ => double.NaN)]).IsFinite);
    }

    [Fact]
    public void PairsWithZeroDiagonalsNeedNoRegularisation()
    {
        const int Order = 120;
        var matrix = RandomSymmetric(Order, 0.02, new Random(1), _ => 0);
        bool[] withNext = new bool[Order];
        for (int j = 0; j < Order; j += 2)
        {
            matrix[j, j + 1] = matrix[j + 1, j] = 10;
            withNext[j] = true;
        }

        var lower = new Lower(matrix);
        var ldl = new SparseLdl(SymbolicLdl.Analyse(Order, lower.Starts, lower.Rows, [.. Enumerable.Range(0, Order)], withNext));
        AssertAgrees(matrix, ldl, ldl.FactorWithPivoting(lower.Values), 1e-12);
    }

    [Fact]
    public void RepeatedEntriesAreSummedAndWrongSignsReplaced()
    {
        var ldl = new SparseLdl(SymbolicLdl.Analyse(3, [0, 2, 3, 3], [0, 0, 1]));
        Assert.Equal(new Inertia(2, 1, 2, true), ldl.Factor([1, 3, 5], [1, -1, 1], 1e-9, 0.5));
        double[] x = [1, 1, 1];
        ldl.Solve(x);
        Assert.Equal([0.25, -2, 2], x);
    }

    [Fact]
    public void PanelLayoutAgreesAndThresholdsFollowTheSizes()
    {
        var matrix = 1e-9 * RandomSymmetric(90, 0.06, new Random(5), _ => 9);
        var lower = new Lower(matrix);
        var ldl = lower.Analyse();
        double[] panels = new double[ldl.Symbolic.PanelValuesLength];
        foreach (var (entry, place) in ldl.Symbolic.PanelPlaces().Index())
        {
            panels[place] += lower.Values[entry];
        }

        Assert.Equal(90, ldl.FactorPanels(panels, [], [], 1e-6, 1).Regularised);
        AssertAgrees(matrix, ldl, ldl.FactorPanels(panels, [], matrix.Diagonal().ToArray(), 1e-6, 1), 1e-12);
    }

    [Fact]
    public void AFailedFactorisationLeavesNoTrace()
    {
        var matrix = RandomSymmetric(50, 0.1, new Random(2), _ => 9);
        var lower = new Lower(matrix);
        var ldl = lower.Analyse();
        Assert.False(ldl.Factor([double.NaN, .. lower.Values[1..]]).IsFinite);
        Assert.Throws<OperationCanceledException>(() => ldl.Factor(lower.Values, new CancellationToken(true)));
        AssertAgrees(matrix, ldl, ldl.Factor(lower.Values), 1e-12);
    }

    [Fact]
    public void FactoringAndSolvingAllocateNothing()
    {
        var lower = new Lower(RandomSymmetric(200, 0.2, new Random(3), _ => 50));
        var ldl = lower.Analyse();
        double[] x = new double[200];
        ldl.Factor(lower.Values);
        ldl.Solve(x);
        long before = GC.GetAllocatedBytesForCurrentThread();
        ldl.Factor(lower.Values);
        ldl.Solve(x);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void SupernodesAreTheMaximalCliquesOfPlainElimination(int n, double density)
    {
        var matrix = RandomSymmetric(n, density, new Random(n), _ => 1);
        var lower = new Lower(matrix);
        int[] order = MinimumDegree.Order(n, lower.Starts, lower.Rows);
        var columns = Enumerable.Range(0, n)
            .Select(j => Enumerable.Range(j, n - j).Where(i => matrix[order[i], order[j]] != 0).ToHashSet())
            .ToArray();
        for (int j = 0; j < n; j++)
        {
            int[] later = [.. columns[j].Where(i => i > j)];
            columns[later.DefaultIfEmpty(j).Min()].UnionWith(later);
        }

        var maximal =
            columns.Where(column => !columns.Any(column.IsProperSubsetOf)).Select(column => string.Join(' ', column.Order()));
        var tree = new SupernodeTree(n, lower.Starts, lower.Rows, order);
        Assert.Equal(
            maximal.Order(), Enumerable.Range(0, tree.Count).Select(s => string.Join(' ', tree.Clique(s).ToArray())).Order());
        Assert.All(Enumerable.Range(0, tree.Count), s => Assert.True(tree.Parent(s) == -1 || tree.Parent(s) > s));
    }

    [Fact]
    public void ATreeWithADenseRowIsOrderedWithoutFill()
    {
        const int Order = 3000;
        var random = new Random(4);
        var edges = Enumerable.Range(2, Order - 2).Select(i => (i, random.Next(1, i)))
            .Concat(Enumerable.Range(1, Order - 1).Select(i => (i, 0)));
        var pattern = new MergedPattern(Order, [.. edges]);
        Assert.Equal(Order + pattern.Rows.Length, EntriesOfFactor(Order, pattern));
    }

    [Fact]
    public void AGridFillsFarLessThanItsBand()
    {
        const int Side = 60;
        var down = Enumerable.Range(Side, Side * (Side - 1)).Select(i => (i, i - Side));
        var across = Enumerable.Range(0, Side * Side).Where(i => i % Side > 0).Select(i => (i, i - 1));
        Assert.InRange(
            EntriesOfFactor(Side * Side, new MergedPattern(Side * Side, [.. down, .. across])), 0, Side * Side * Side / 3);
    }

    private static int EntriesOfFactor(int n, MergedPattern pattern)
    {
        var tree =
            new SupernodeTree(n, pattern.ColumnStarts, pattern.Rows, MinimumDegree.Order(n, pattern.ColumnStarts, pattern.Rows));
        return Enumerable.Range(0, tree.Count)
            .Sum(s => tree.PivotCount(s) * (tree.PivotCount(s) + 1 + (2 * tree.SeparatorSize(s))) / 2);
    }

    private static void AssertAgrees(Matrix<double> matrix, SparseLdl ldl, Inertia inertia, double tolerance)
    {
        int n = matrix.RowCount;
        int positive = matrix.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real > 0);
        Assert.Equal(new Inertia(positive, n - positive, 0, true), inertia);
        var right = Matrix<double>.Build.Random(n, 2, seed: n);
        var expected = matrix.Solve(right);
        double[] x = right.Column(0).ToArray();
        double[] y = right.Column(1).ToArray();
        ldl.Solve(x, y);
        Assert.InRange(
            (Matrix<double>.Build.DenseOfColumnArrays(x, y) - expected).InfinityNorm(), 0, tolerance * expected.InfinityNorm());
    }

    private static Matrix<double> RandomSymmetric(int n, double density, Random random, Func<int, double> diagonal)
    {
        var upper = Matrix<double>.Build.Dense(
            n, n, (i, j) => i < j && random.NextDouble() < density ? (2 * random.NextDouble()) - 1 : 0);
        return upper + upper.Transpose() + Matrix<double>.Build.DenseDiagonal(n, n, diagonal);
    }

    private sealed class Lower
    {
        public Lower(Matrix<double> matrix)
        {
            var entries = matrix.EnumerateIndexed().Where(entry => entry.Item1 >= entry.Item2 && entry.Item3 != 0)
                .OrderBy(entry => entry.Item2).ToArray();
            Starts = [.. Enumerable.Range(0, matrix.RowCount + 1).Select(j => entries.Count(entry => entry.Item2 < j))];
            Rows = [.. entries.Select(entry => entry.Item1)];
            Values = [.. entries.Select(entry => entry.Item3)];
        }

        public int[] Starts { get; }

        public int[] Rows { get; }

        public double[] Values { get; }

        public SparseLdl Analyse() => new(SymbolicLdl.Analyse(Starts.Length - 1, Starts, Rows));
    }
}

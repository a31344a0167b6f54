using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Chordal;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Tests.Conic;

public sealed class ChordalTests
{
    [Fact]
    public void CliquesCoverTheGraphAndFormACliqueTree() => Seeds.ForAll(40, seed =>
    {
        (int count, (int First, int Second)[] edges) = Graph(new Random(seed));
        CliqueTree plain = CliqueTree.Build(count, edges);
        foreach (CliqueTree tree in (CliqueTree[])[plain, plain.MergeForSharedEntries(true),
            plain.Merge(size => 50 + (size.Order * size.Order))])
        {
            int[][] cliques = tree.Cliques;
            Assert.All(
                edges, edge => Assert.Contains(cliques, clique => clique.Contains(edge.First) && clique.Contains(edge.Second)));
            Assert.All(cliques, clique => Assert.Single(cliques, other => !clique.Except(other).Any()));
            Assert.All(cliques, clique => Assert.Equal(clique.Distinct().Order(), clique));
            Assert.All(tree.Parents, (parent, clique) => Assert.True(parent < 0 || parent > clique));

            // A vertex's cliques are connected exactly when one of them has it outside its separator.
            Assert.Equal(
                Enumerable.Range(0, count), cliques.SelectMany((clique, index) => clique.Except(tree.Separator(index))).Order());
        }
    });

    [Fact]
    public void OnlyBlocksThatLieInNoOtherAreMaximal() =>
        Assert.Equal([[0, 1, 2], [2, 3]], ThinCover.Maximal(4, [[1, 2], [0, 1, 2], [], [2, 3], [3], [2, 3]]));

    [Fact]
    public void RankOneCliquesOrThinBlocksCompleteToTheirVector() => Seeds.ForAll(60, seed =>
    {
        var random = new Random(seed);
        (int count, (int First, int Second)[] edges) = Graph(random);
        Complex[] x = [.. Enumerable.Range(0, count).Select(
            _ => Complex.FromPolarCoordinates(0.1 + random.NextDouble(), 7 * random.NextDouble()))];
        int largestOrder = seed % 2 == 0 ? int.MaxValue : 3 + (seed % 3);
        var weighted = edges.Where(edge => edge.First != edge.Second)
            .Select(edge => new WeightedEdge(edge.First, edge.Second, random.Next(3)));
        int[][] blocks = ThinCover.Of(CliqueTree.Build(count, edges), weighted, largestOrder);
        Assert.All(blocks, block => Assert.InRange(block.Length, 1, largestOrder));
        Assert.All(edges, edge => Assert.Contains(blocks, block => block.Contains(edge.First) && block.Contains(edge.Second)));
        Complex[] found = RankOneCompletion.Complete(count, blocks, (i, j) => x[i] * Complex.Conjugate(x[j]));
        foreach ((int i, int j) in edges.Concat(Enumerable.Range(0, count).Select(vertex => (vertex, vertex))))
        {
            Assert.InRange(((found[i] * Complex.Conjugate(found[j])) - (x[i] * Complex.Conjugate(x[j]))).Magnitude, 0, 1e-12);
        }
    });

    [Fact]
    public void AConvertedProblemAgreesWithTheDenseOne() => Seeds.ForAll(2, seed =>
    {
        var random = new Random(seed);
        foreach (bool hermitian in (bool[])[false, true])
        {
            int order = hermitian ? 80 : 130;
            ConicProblem problem = BandedProblem(random, order, hermitian);
            Assert.True(ChordalConversion.TryCreate(problem)?.Problem.BlockCount > 2);
            ConicResult converted = new ConicSolver().Solve(problem);
            ConicResult dense = new ConicSolver().Solve(problem, new ConicOptions { ChordalConversion = false });
            Assert.Equal((ConicStatus.Optimal, ConicStatus.Optimal), (converted.Status, dense.Status));
            Assert.NotEqual(dense.Work, converted.Work);
            Assert.Equal(dense.Objective, converted.Objective, 1e-6 * Math.Abs(dense.Objective));
            Assert.Equal(dense.Objective, converted.DualObjective, 1e-6 * Math.Abs(dense.Objective));
            Assert.InRange(converted.DualResidual, 0, 1e-7);
            var multiplier =
                Matrix<Complex>.Build.Dense(order, order, (i, j) => converted.BlockMultiplier(1, i, j) + (i == j ? 1e-9 : 0));
            Assert.All(multiplier.Cholesky().Factor.Diagonal(), pivot =>
                Assert.True(pivot.Real > 1e-6 && Math.Abs(pivot.Imaginary) < 1e-6));
        }
    });

    private static (int Count, (int First, int Second)[] Edges) Graph(Random random)
    {
        int count = random.Next(1, 70);
        int edgeCount = random.Next(8) == 0 ? 2 * count * count : random.Next(3 * count);
        return (count, [.. Enumerable.Range(0, edgeCount).Select(_ => (random.Next(count), random.Next(count)))]);
    }

    /// <summary>
    /// The least trace of a diagonal that makes a random banded matrix semidefinite, beside cones that stay whole.
    /// </summary>
    private static ConicProblem BandedProblem(Random random, int order, bool hermitian)
    {
        var builder = new ConicProblemBuilder();
        int small = builder.AddSymmetricBlock(2);
        int block = hermitian ? builder.AddHermitianBlock(order) : builder.AddSymmetricBlock(order);
        for (int i = 0; i < order; i++)
        {
            builder.AddToBlock(block, i, i, [new(builder.AddVariable(1), 1)]);
            for (int j = Math.Max(0, i - random.Next(1, 4)); j < i; j++)
            {
                builder.AddToBlock(block, i, j, [new(j, 0.1)], random.NextDouble() - 0.5);
                if (hermitian)
                {
                    builder.AddToBlockImaginary(block, i, j, [], random.NextDouble() - 0.5);
                }
            }
        }

        builder.AddToBlock(small, 0, 0, [new(0, 1)]);
        builder.AddToBlock(small, 1, 1, [new(order - 1, 1)]);
        builder.AddToBlock(small, 0, 1, [], 3);
        builder.AddEquality([new(5, 1), new(20, -1)]);
        builder.AddInequality([new(9, 1)], -2);
        int cone = builder.AddSecondOrderCone(2);
        builder.AddToCone(cone, 0, [new(30, 1)]);
        builder.AddToCone(cone, 1, [new(40, 2)]);
        return builder.Build();
    }
}

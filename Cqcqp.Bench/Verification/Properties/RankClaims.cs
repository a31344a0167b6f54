using System.Numerics;
using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>Rank one can be read from pairs, and from cliques.</summary>
internal static class RankClaims
{
    public static Claim[] All =>
    [
        new("proposition-6", 200, PairsTellTheRank, "rank one", "higher rank", "zero entry"),
        new("proposition-7", 200, CliquesCompleteToRankOne, "several cliques", "zero entry"),
    ];

    private static void PairsTellTheRank(Draw draw)
    {
        int order = draw.Integer(2, 6);
        double scale = draw.Scale(4);
        var factor = Matrix<Complex>.Build.Dense(order, draw.Integer(1, 3), (_, _) => scale * Entry(draw));
        var matrix = draw.Note("matrix", factor * factor.ConjugateTranspose());
        double second = matrix.Evd(Symmetricity.Hermitian).EigenValues.Real().Order().ElementAt(order - 2);
        double tolerance = 1e-12 * matrix.Trace().Real;
        double greatest = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double violation = PairHull.Violation(matrix[i, i].Real, matrix[j, j].Real, matrix[i, j].Magnitude);
                var block = Matrix<Complex>.Build.DenseOfRowArrays([matrix[i, i], matrix[i, j]], [matrix[j, i], matrix[j, j]]);
                Require.Near(
                    violation, block.Evd(Symmetricity.Hermitian).EigenValues.Real().Minimum(), tolerance, "A pair's violation");
                greatest = Math.Max(greatest, violation);
            }
        }

        // By interlacing no pair exceeds the second eigenvalue; and the Schur complement of the largest diagonal entry, whose
        // trace is at least that eigenvalue, has diagonal entries of at most twice a violation.
        Require.AtMost(greatest, second, tolerance, "The greatest violation, against the second eigenvalue");
        Require.AtMost(second, 2 * order * greatest, tolerance, "The second eigenvalue, against the violations");
        draw.Label(second > tolerance ? "higher rank" : "rank one");
    }

    private static void CliquesCompleteToRankOne(Draw draw)
    {
        int order = draw.Integer(1, 14);
        double scale = draw.Scale(4);
        Complex[] vector = [.. Enumerable.Range(0, order).Select(_ => scale * Entry(draw))];
        (int, int)[] edges =
        [
            .. Enumerable.Range(0, draw.Integer(0, 2 * order)).Select(
                _ => (draw.Integer(0, order - 1), draw.Integer(0, order - 1))),
        ];
        draw.Note("vector", string.Join(' ', vector));
        draw.Note("edges", string.Join(' ', edges));
        var tree = CliqueTree.Build(order, edges);
        tree = draw.Chance(0.5) ? tree.MergeForSharedEntries(hermitian: true) : tree;
        draw.Label("several cliques", tree.Cliques.Length > 2);

        bool IsKnown(int i, int j) => tree.Cliques.Any(clique => clique.Contains(i) && clique.Contains(j));

        Require.That(edges.All(edge => IsKnown(edge.Item1, edge.Item2)), $"An edge lies in no clique.");
        var completed =
            RankOneCompletion.Complete(tree.VertexCount, tree.Cliques, (i, j) =>
                IsKnown(i, j) ? vector[i] * Complex.Conjugate(vector[j]) : Complex.NaN);
        foreach (var (i, j) in tree.Cliques.SelectMany(clique => clique.SelectMany(i => clique.Select(j => (i, j)))))
        {
            var error = (completed[i] * Complex.Conjugate(completed[j])) - (vector[i] * Complex.Conjugate(vector[j]));
            Require.AtMost(error.Magnitude, 0, 1e-10 * scale * scale, "The error of a completed entry");
        }
    }

    private static Complex Entry(Draw draw)
    {
        var entry = draw.Chance(0.85) ? draw.Number() : Complex.Zero;
        draw.Label("zero entry", entry == Complex.Zero);
        return entry;
    }
}

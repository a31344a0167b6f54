using System.Numerics;

namespace Cqcqp.Conic.Chordal;

/// <summary>Finds a vector x whose product xx* is close to a positive semidefinite matrix that is known on cliques.</summary>
internal static class RankOneCompletion
{
    private const int PowerSteps = 60;

    /// <summary>
    /// Turns each clique's leading eigenvector to agree with the later cliques', as with its parent's. The result is exact when
    /// every clique has rank one, and real for a real matrix. Each connected part is free up to a common phase.
    /// </summary>
    /// <param name="vertexCount">The order of the matrix.</param>
    /// <param name="cliques">Those of a <see cref="CliqueTree"/> or a <see cref="ThinCover"/>.</param>
    /// <param name="entry">The entry (i, j), which stands for x_i·conj(x_j). Only asked for i ≥ j in one clique.</param>
    public static Complex[] Complete(int vertexCount, int[][] cliques, Func<int, int, Complex> entry)
    {
        var x = new Complex[vertexCount];
        bool[] known = new bool[vertexCount];
        for (int clique = cliques.Length - 1; clique >= 0; clique--)
        {
            int[] vertices = cliques[clique];
            Complex[] leading = LeadingFactor(vertices, entry);
            Complex agreement = 0;
            for (int i = 0; i < vertices.Length; i++)
            {
                agreement += x[vertices[i]] * Complex.Conjugate(leading[i]);
            }

            Complex turn = agreement.Magnitude > 0 ? agreement / agreement.Magnitude : 1;
            for (int i = 0; i < vertices.Length; i++)
            {
                if (!known[vertices[i]])
                {
                    x[vertices[i]] = turn * leading[i];
                    known[vertices[i]] = true;
                }
            }
        }

        return x;
    }

    /// <summary>The leading eigenvector times the root of its eigenvalue, by the power method from the heaviest column.</summary>
    private static Complex[] LeadingFactor(int[] vertices, Func<int, int, Complex> entry)
    {
        int order = vertices.Length;
        var matrix = new Complex[order * order];
        int heaviest = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                matrix[(i * order) + j] = entry(vertices[i], vertices[j]);
                matrix[(j * order) + i] = Complex.Conjugate(matrix[(i * order) + j]);
            }

            heaviest = matrix[i * (order + 1)].Real > matrix[heaviest * (order + 1)].Real ? i : heaviest;
        }

        var vector = new Complex[order];
        var image = new Complex[order];
        vector[heaviest] = 1;
        double value = 0;
        for (int step = 0; step < PowerSteps; step++)
        {
            double squares = 0;
            for (int i = 0; i < order; i++)
            {
                Complex sum = 0;
                for (int j = 0; j < order; j++)
                {
                    sum += matrix[(i * order) + j] * vector[j];
                }

                image[i] = sum;
                squares += (sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary);
            }

            double previous = value;
            value = Math.Sqrt(squares);
            if (!(value > 0 && double.IsFinite(value)))
            {
                return new Complex[order];
            }

            for (int i = 0; i < order; i++)
            {
                vector[i] = image[i] / value;
            }

            if (Math.Abs(value - previous) <= 1e-14 * value)
            {
                break;
            }
        }

        return Array.ConvertAll(vector, component => component * Math.Sqrt(value));
    }
}

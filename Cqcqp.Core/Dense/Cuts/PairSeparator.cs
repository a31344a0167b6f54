using System.Numerics;

namespace Cqcqp.Core.Dense;

/// <summary>Finds, for each pair of domains with a circle in it, the most violated cut of each family.</summary>
internal sealed class PairSeparator(NodeMoments moments, Techniques omitted)
{
    /// <summary>Squarings of a matrix, which leave its leading eigenvector even where the next eigenvalue is near.</summary>
    private const int Squarings = 10;

    private readonly NodeFrame _frame = moments.Frame;

    private readonly (int Number, Facet Facet)[][] _sides = [.. moments.Frame.Domains.Select((domain, index) =>
        Sides(domain, moments.Frame.Ranges[index]))];

    public void Find(CutCandidates found)
    {
        Span<double> block = stackalloc double[9];
        foreach (var (place, first) in _frame.Free.Index().Where(free => _frame.Shapes[free.Item] >= Shape.Arc))
        {
            foreach (int second in _frame.Free.AsSpan(0, place + 1))
            {
                moments.ReadPair(first, second, block);
                if (!omitted.HasFlag(Techniques.SideProducts))
                {
                    FindProduct(first, second, block, found);
                }

                if (first == second || _frame.Shapes[second] < Shape.Arc)
                {
                    continue;
                }

                if (!omitted.HasFlag(Techniques.CircleSquares))
                {
                    FindSquare(first, second, block, found);
                }

                if (!omitted.HasFlag(Techniques.ProductPolygons))
                {
                    FindPolygonEdges(first, second, block, found);
                }
            }
        }
    }

    private static (int, Facet)[] Sides(Domain domain, Interval range) =>
        [.. Enumerable.Range(0, domain.FacetCount(range)).Select(index => domain.FacetNumber(range, index))
            .Select(number => (number, domain.Facet(range, number)))];

    private void FindProduct(int first, int second, ReadOnlySpan<double> block, CutCandidates found)
    {
        (double Violation, int First, int Second) best = (found.Threshold, 0, 0);
        foreach (var (number, facet) in _sides[first])
        {
            var (mass, moment) = Weigh(facet, block, termStep: 3, lineStep: 1);
            foreach (var (otherNumber, other) in _sides[second])
            {
                double violation = -((mass * other.Constant) + moment.Dot(other.Slope));
                best = violation > best.Violation ? (violation, number, otherNumber) : best;
            }

            if (IsRound(second) && moment.Length - mass is var excess && excess > found.Threshold)
            {
                found.Add(new DiscCut(first, number, second), excess);
            }
        }

        foreach (var (number, facet) in IsRound(first) && first != second ? _sides[second] : [])
        {
            var (mass, moment) = Weigh(facet, block, termStep: 1, lineStep: 3);
            if (moment.Length - mass is var excess && excess > found.Threshold)
            {
                found.Add(new DiscCut(second, number, first), excess);
            }
        }

        if (best.Violation > found.Threshold)
        {
            found.Add(new ProductCut(first, best.First, second, best.Second), best.Violation);
        }
    }

    /// <summary>The means of a side of one domain times the terms of the other.</summary>
    private static (double Mass, Place Moment) Weigh(Facet facet, ReadOnlySpan<double> block, int termStep, int lineStep)
    {
        Span<double> means = stackalloc double[3];
        for (int line = 0; line < 3; line++)
        {
            int start = line * lineStep;
            means[line] =
                (facet.Constant * block[start]) + facet.Slope.Dot(new(block[start + termStep], block[start + (2 * termStep)]));
        }

        return (means[0], new(means[1], means[2]));
    }

    private bool IsRound(int domain) => _frame.Domains[domain].IsRound(_frame.Ranges[domain]);

    /// <summary>The mean of 4(u⊗v)(u⊗v)ᵀ has trace 4, so its least eigenvector is the leading one of 4I less it.</summary>
    private static void FindSquare(int first, int second, ReadOnlySpan<double> block, CutCandidates found)
    {
        Span<float> m = stackalloc float[9];
        for (int entry = 0; entry < 9; entry++)
        {
            m[entry] = (float)block[entry];
        }

        var mean = new Matrix4x4(
            1 + m[1] + m[3] + m[4], m[2] + m[5], m[6] + m[7], m[8],
            m[2] + m[5], 1 - m[1] + m[3] - m[4], m[8], m[6] - m[7],
            m[6] + m[7], m[8], 1 + m[1] - m[3] - m[4], m[2] - m[5],
            m[8], m[6] - m[7], m[2] - m[5], 1 - m[1] - m[3] + m[4]);
        if (IsDefinite(mean + (Matrix4x4.Identity * (float)found.Threshold)))
        {
            return;
        }

        var power = (Matrix4x4.Identity * 4) - mean;
        for (int squaring = 0; squaring < Squarings; squaring++)
        {
            power *= 1 / (power.M11 + power.M22 + power.M33 + power.M44);
            power *= power;
        }

        var vector = power.X;
        foreach (var row in (ReadOnlySpan<Vector4>)[power.Y, power.Z, power.W])
        {
            vector = row.LengthSquared() > vector.LengthSquared() ? row : vector;
        }

        vector = Vector4.Normalize(vector);
        double violation = -Vector4.Dot(vector, Vector4.Transform(vector, mean));
        if (violation > found.Threshold)
        {
            found.Add(new SquareCut(first, second, vector), violation);
        }
    }

    private static bool IsDefinite(in Matrix4x4 matrix)
    {
        var first = matrix.X / matrix.M11;
        var second = matrix.Y - (matrix.M21 * first);
        var third = matrix.Z - (matrix.M31 * first);
        var fourth = matrix.W - (matrix.M41 * first);
        third -= third.Y / second.Y * second;
        fourth -= fourth.Y / second.Y * second;
        return matrix.M11 > 0 && second.Y > 0 && third.Z > 0 && third.Z * fourth.W > third.W * fourth.Z;
    }

    private void FindPolygonEdges(int first, int second, ReadOnlySpan<double> block, CutCandidates found)
    {
        if (_frame.Domains[first] is not Polygon left || _frame.Domains[second] is not Polygon right || left.Count != right.Count)
        {
            return;
        }

        double step = Math.Tau / left.Count;
        double apothem = Math.Cos(step / 2) + left.Irregularity + right.Irregularity;
        for (int sign = -1; sign <= 1; sign += 2)
        {
            var product = new Place(block[4] - (sign * block[8]), block[7] + (sign * block[5]));
            double length = product.Length;
            if (length - apothem > found.Threshold)
            {
                double steps = (Circle.AngleOf(product) - left.Angles[0] - (sign * right.Angles[0])) / step;
                double violation = (length * Math.Cos((steps - Math.Floor(steps) - 0.5) * step)) - apothem;
                int edge = ((int)Math.Floor(steps) + (2 * left.Count)) % left.Count;
                found.Add(new PolygonCut(first, second, sign < 0, edge), violation);
            }
        }
    }
}

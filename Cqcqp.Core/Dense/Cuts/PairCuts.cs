using System.Numerics;
using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>A cut on two domains, or twice on one, that is linear in the terms 1, y₁, y₂ of each.</summary>
internal abstract record PairCut(int First, int Second) : DenseCut
{
    /// <summary>Far more than the rounding of coefficients of size one that come from angles of a few turns.</summary>
    protected const double Margin = 2e-13;

    /// <summary>Clique cuts serve pairs in which neither is on a circle.</summary>
    public override DenseCut? Within(NodeFrame frame, Ranges parent) =>
        frame.Shapes[First] >= Shape.Arc || frame.Shapes[Second] >= Shape.Arc ? this : null;

    public override double Write(NodeFrame frame, int row, EntryRows rows)
    {
        Span<double> block = stackalloc double[9];
        Coefficients(frame, row, block);
        Substitute(frame, First, block, termStep: 3, lineStep: 1);
        Substitute(frame, Second, block, termStep: 1, lineStep: 3);
        if (First == Second)
        {
            // On a circle X₁₁ + X₂₂ = 1, so their common part is a constant and would only dilute the row.
            double common = frame.Shapes[First] == Shape.Circle ? 0.5 * (block[4] + block[8]) : 0;
            (block[0], block[4], block[8]) = (block[0] + common, block[4] - common, block[8] - common);
            (block[1], block[2], block[5]) = (block[1] + block[3], block[2] + block[6], block[5] + block[7]);
            block[3] = block[6] = block[7] = 0;
        }

        for (int entry = 1; entry < 9; entry++)
        {
            if (block[entry] != 0)
            {
                rows.AddTerm(frame[First].IndexOf(entry / 3), frame[Second].IndexOf(entry % 3), block[entry]);
            }
        }

        return block[0] + (row == 0 ? Margin : 0);
    }

    /// <summary>Entry 3a + b is that of term a of the first domain times term b of the second.</summary>
    protected abstract void Coefficients(NodeFrame frame, int row, Span<double> block);

    /// <summary>Turns one domain's terms into the node's.</summary>
    private static void Substitute(NodeFrame frame, int index, Span<double> block, int termStep, int lineStep)
    {
        ref readonly var substitution = ref frame[index];
        for (int line = 0; line < 3 && frame.Shapes[index] != Shape.Circle; line++)
        {
            var terms = block[(line * lineStep)..];
            var slope = new Place(terms[termStep], terms[2 * termStep]);
            terms[0] += slope.Dot(substitution.Centre);
            terms[termStep] = slope.Dot(substitution.FirstAxis);
            terms[2 * termStep] = slope.Dot(substitution.SecondAxis);
        }
    }
}

/// <summary>
/// A side of one domain times the disc of a circle, ‖y‖ ≤ 1. On arcs this implies the McCormick inequalities in the arcs' own
/// frames, and makes the relaxation exact around an optimum while the arcs are still wide.
/// </summary>
internal sealed record DiscCut(int First, int Side, int Second) : PairCut(First, Second)
{
    public override bool IsCone => true;

    protected override void Coefficients(NodeFrame frame, int row, Span<double> block)
    {
        var side = frame.Facet(First, Side);
        block.Clear();
        for (int term = 0; term < 3; term++)
        {
            block[(3 * term) + row] = side[term];
        }
    }
}

/// <summary>One half of the equation ‖y‖² = 1, which ties the two scalars of a narrow arc.</summary>
internal sealed record RadiusCut(int Domain, int Sign) : PairCut(Domain, Domain)
{
    public override DenseCut? Within(NodeFrame frame, Ranges parent) => frame.Shapes[Domain] == Shape.Arc ? this : null;

    protected override void Coefficients(NodeFrame frame, int row, Span<double> block)
    {
        block.Clear();
        (block[0], block[4], block[8]) = (Sign, -Sign, -Sign);
    }
}

/// <summary>The product of two sides (RLT).</summary>
internal sealed record ProductCut(int First, int FirstSide, int Second, int SecondSide) : PairCut(First, Second)
{
    protected override void Coefficients(NodeFrame frame, int row, Span<double> block)
    {
        var (left, right) = (frame.Facet(First, FirstSide), frame.Facet(Second, SecondSide));
        for (int entry = 0; entry < 9; entry++)
        {
            block[entry] = left[entry / 3] * right[entry % 3];
        }
    }
}

/// <summary>
/// A second-order moment cut. With u = (cos θ/2, sin θ/2), 2uuᵀ = I + y₁Z + y₂X for the Pauli matrices Z and X, and likewise v
/// for the second circle. So the square 4(uᵀPv)² is linear in the lifting, for any 2×2 matrix P. These give the hull of two
/// circles.
/// </summary>
internal sealed record SquareCut(int First, int Second, Vector4 Matrix) : PairCut(First, Second)
{
    protected override void Coefficients(NodeFrame frame, int row, Span<double> block)
    {
        (double p, double q, double r, double s) = (Matrix.X, Matrix.Y, Matrix.Z, Matrix.W);
        ReadOnlySpan<double> traces =
        [
            (p * p) + (q * q) + (r * r) + (s * s), (p * p) - (q * q) + (r * r) - (s * s), 2 * ((p * q) + (r * s)),
            (p * p) + (q * q) - (r * r) - (s * s), (p * p) - (q * q) - (r * r) + (s * s), 2 * ((p * q) - (r * s)),
            2 * ((p * r) + (q * s)), 2 * ((p * r) - (q * s)), 2 * ((p * s) + (q * r)),
        ];
        for (int entry = 0; entry < 9; entry++)
        {
            block[entry] = traces[entry] / traces[0];
        }
    }
}

/// <summary>
/// On two regular polygons of one order, x·conj(y) and x·y lie on such a polygon too. This is one of its edges.
/// </summary>
internal sealed record PolygonCut(int First, int Second, bool IsConjugated, int Edge) : PairCut(First, Second)
{
    protected override void Coefficients(NodeFrame frame, int row, Span<double> block)
    {
        var (first, second) = ((Polygon)frame.Domains[First], (Polygon)frame.Domains[Second]);
        int sign = IsConjugated ? -1 : 1;
        double from = first.Angles[0] + (sign * second.Angles[0]) + (Math.Tau * Edge / first.Count);
        var (constant, (cosine, sine)) = Circle.Beside(from, from + (Math.Tau / first.Count));
        ReadOnlySpan<double> entries =
            [constant + first.Irregularity + second.Irregularity, 0, 0, 0, cosine, sign * sine, 0, sine, -sign * cosine];
        entries.CopyTo(block);
    }
}

using Cqcqp.Conic.LowRank;

namespace Cqcqp.Core.Dense;

/// <summary>The relaxation's values for the products of a node's coordinates. They guide choices, and prove nothing.</summary>
internal sealed class NodeMoments(NodeFrame frame)
{
    private readonly float[] _entries = new float[frame.Order * frame.Order];

    public NodeFrame Frame => frame;

    public ReadOnlySpan<float> Row(int index) => _entries.AsSpan(index * frame.Order, frame.Order);

    public void Read(ILowRankSolver solver) => solver.ReadMoments(_entries);

    /// <summary>
    /// Entry 3a + b is the mean product of term a of one domain and term b of another, of the terms 1, y₁ and y₂.
    /// </summary>
    public void ReadPair(Domain first, Domain second, Span<double> block)
    {
        block.Clear();
        for (int a = 0; a <= first.Width; a++)
        {
            var left = frame[a == 0 ? 0 : first.Start + a - 1];
            var row = Row(left.Index);
            for (int b = 0; b <= second.Width; b++)
            {
                var right = frame[b == 0 ? 0 : second.Start + b - 1];
                block[(3 * a) + b] = (left.Offset * (right.Offset + (right.Scale * _entries[right.Index])))
                    + (left.Scale * ((right.Offset * row[0]) + (right.Scale * row[right.Index])));
            }
        }
    }

    public (Place Mean, PlaceFunction Covariance) Spread(Domain domain)
    {
        Span<double> block = stackalloc double[9];
        ReadPair(domain, domain, block);
        var mean = new Place(block[1], block[2]);
        double Covariance(double product, int a, int b) => product - (mean[a] * mean[b]);
        return (mean, new(0, default, Covariance(block[4], 0, 0), Covariance(block[5], 0, 1), Covariance(block[8], 1, 1)));
    }
}

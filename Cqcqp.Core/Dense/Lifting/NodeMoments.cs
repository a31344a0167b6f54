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
    public void ReadPair(int first, int second, Span<double> block)
    {
        ref readonly var left = ref frame[first];
        ref readonly var right = ref frame[second];
        block.Clear();
        for (int a = 0; a <= left.Count; a++)
        {
            var row = Row(left.IndexOf(a));
            Place mean = default;
            for (int b = 0; b <= right.Count; b++)
            {
                mean += row[right.IndexOf(b)] * right[b];
            }

            for (int term = a == 0 ? 0 : 1; term < 3; term++)
            {
                double weight = term == 0 ? 1 : left[a][term - 1];
                block[3 * term] += weight * row[0];
                block[(3 * term) + 1] += weight * mean.First;
                block[(3 * term) + 2] += weight * mean.Second;
            }
        }
    }

    public (Place Mean, PlaceFunction Covariance) Spread(int domain)
    {
        Span<double> block = stackalloc double[9];
        ReadPair(domain, domain, block);
        var mean = new Place(block[1], block[2]);
        double Covariance(double product, int a, int b) => product - (mean[a] * mean[b]);
        return (mean, new(default, Covariance(block[4], 0, 0), Covariance(block[5], 0, 1), Covariance(block[8], 1, 1)));
    }
}


using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Dense;

/// <summary>Finds violated clique cuts: triangles by enumeration, and larger ones by local search from cuts that bind.</summary>
internal sealed class CliqueSeparator
{
    private readonly NodeMoments _moments;
    private readonly int _count;
    private readonly int _stride;
    private readonly float[] _products;
    private readonly float[] _field;
    private readonly float[] _masked;

    public CliqueSeparator(NodeMoments moments)
    {
        _moments = moments;
        _count = moments.Frame.Scalars.Length;
        _stride = Packed<float>.Pad(_count);
        _products = new float[_count * _stride];
        _field = new float[_stride];
        _masked = new float[_stride];
    }

    /// <summary>Takes the present moments.</summary>
    public void Refresh()
    {
        for (int index = 0; index < _count; index++)
        {
            _moments.Row(index)[.._count].CopyTo(Row(index));

            // So that a triangle with a repeated corner is never violated.
            Row(index)[index] = 1;
        }
    }

    /// <summary>For each pair and its sign, the third corner that violates most.</summary>
    public void FindTriangles(CutCandidates found)
    {
        for (int first = 0; first < _count; first++)
        {
            for (int second = first + 1; second < _count - 1; second++)
            {
                int start = Packed<float>.Pad(second + 2) - Packed<float>.Pad(1);
                var left = Row(first)[start..];
                var right = Row(second)[start..];
                var (sum, difference) = Packed<float>.LargestSumAndDifference(left, right);
                float product = Row(first)[second];
                int sign = sum - product > difference + product ? 1 : -1;
                double violation = (sign > 0 ? sum - product : difference + product) - 1;
                if (violation > found.Threshold)
                {
                    var field = _field.AsSpan(start);
                    Packed<float>.AddScaled(left, sign, right, field);
                    int third = start + Packed<float>.LargestMagnitude(field);
                    Offer([first + 1, sign * (second + 1), (_field[third] > 0 ? -1 : 1) * (third + 1)], violation, found);
                }
            }
        }
    }

    /// <summary>Adds two members to a cut, or none, and swaps each for the best outsider while that helps.</summary>
    public void SearchFrom(CliqueCut start, bool grows, Random random, CutCandidates found)
    {
        Span<int> members = stackalloc int[CliqueCut.MostMembers];
        int size = 0;
        Array.Clear(_field);
        foreach (int member in start.Members(members))
        {
            int index = _moments.Frame.ScalarOf(Math.Abs(member) - 1);
            if (size == 0 || Math.Abs(members[size - 1]) != index + 1)
            {
                members[size++] = Math.Sign(member) * (index + 1);
                Add(members[size - 1], 1);
            }
        }

        int wanted = Math.Clamp((size | 1) + (grows ? 2 : 0), 5, CliqueCut.MostMembers);
        if (wanted > _count)
        {
            return;
        }

        for (int outsider = 1 + random.Next(_count); size < wanted; size++)
        {
            bool isRandom = size < wanted - 1 && !members[..size].ContainsAny(outsider, -outsider);
            members[size] = isRandom ? (_field[outsider - 1] > 0 ? -outsider : outsider) : BestOutsider(members[..size]);
            Add(members[size], 1);
        }

        members = members[..size];
        for (int place = 0, unchanged = 0, steps = 0; unchanged < size && steps < 4 * size; place = (place + 1) % size, steps++)
        {
            int old = members[place];
            Add(old, -1);
            members[place] = members[(place + 1) % size];
            members[place] = BestOutsider(members);
            Add(members[place], 1);
            unchanged = members[place] == old ? unchanged + 1 : 1;
        }

        // With ones on the diagonal this is the mean square of the members' sum, which is at least one at every point.
        double square = 0;
        foreach (int member in members)
        {
            square += Math.Sign(member) * _field[Math.Abs(member) - 1];
        }

        Offer(members, (1 - square) / 2, found);
    }

    private Span<float> Row(int index) => _products.AsSpan(index * _stride, _stride);

    /// <summary>The field is the sum of the members' rows. Here a member is its index plus one, with its sign.</summary>
    private void Add(int member, int times) =>
        Packed<float>.AddScaled(_field, times * Math.Sign(member), Row(Math.Abs(member) - 1), _field);

    private int BestOutsider(ReadOnlySpan<int> members)
    {
        _field.CopyTo(_masked, 0);
        foreach (int member in members)
        {
            _masked[Math.Abs(member) - 1] = 0;
        }

        int best = Packed<float>.LargestMagnitude(_masked);
        return _masked[best] > 0 ? -(best + 1) : best + 1;
    }

    private void Offer(ReadOnlySpan<int> members, double violation, CutCandidates found)
    {
        if (!(violation > found.Threshold))
        {
            return;
        }

        Span<int> named = stackalloc int[members.Length];
        for (int place = 0; place < members.Length; place++)
        {
            int index = Math.Abs(members[place]) - 1;
            if (members[..place].ContainsAny(members[place], -members[place]))
            {
                return;
            }

            named[place] = Math.Sign(members[place]) * (_moments.Frame.Scalars[index] + 1);
        }

        found.Add(CliqueCut.Of(named), violation);
    }
}

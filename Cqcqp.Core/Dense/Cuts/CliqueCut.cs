using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>
/// The sum of an odd number k of signs is not zero, so Σ s_i·s_j over their pairs is at least −(k − 1)/2: the triangle,
/// pentagonal and heptagonal inequalities. Being linear in each, it holds on [−1, 1] too, and with the constant among three it is
/// McCormick's.
/// </summary>
/// <param name="Key">Its members in ascending order, <see cref="Bits"/> bits each.</param>
internal sealed record CliqueCut(UInt128 Key) : DenseCut
{
    public const int MostMembers = 7;

    /// <summary>The member for the constant. Coordinate c is c + 1, and a member is negated to change its sign.</summary>
    public const int Constant = 1;

    private const int Bits = 14;

    /// <summary>The cut on the given members, of which only the constant may repeat. They are reordered.</summary>
    public static CliqueCut Of(Span<int> members)
    {
        for (int sorted = 1; sorted < members.Length; sorted++)
        {
            for (int place = sorted; place > 0 && Math.Abs(members[place - 1]) > Math.Abs(members[place]); place--)
            {
                (members[place - 1], members[place]) = (members[place], members[place - 1]);
            }
        }

        UInt128 key = 0;
        foreach (int member in members)
        {
            key = (key << Bits) | (uint)((2 * Math.Abs(member)) + (member < 0 == members[0] < 0 ? 0 : 1));
        }

        return new(key);
    }

    /// <summary>Writes the members, and returns them.</summary>
    public Span<int> Members(Span<int> buffer)
    {
        int count = 0;
        for (var rest = Key; rest != 0; rest >>= Bits)
        {
            int code = (int)(ushort)rest & ((1 << Bits) - 1);
            buffer[count++] = (code & 1) == 0 ? code >> 1 : -(code >> 1);
        }

        return buffer[..count];
    }

    /// <summary>A member that has been fixed joins the constant, on the side of the end at which it was.</summary>
    public override DenseCut? Within(NodeFrame frame, Ranges parent)
    {
        var members = Members(stackalloc int[MostMembers]);
        int free = 0;
        int constant = 0;
        bool isChanged = false;
        foreach (int member in members)
        {
            int domain = frame.Model.DomainOf[Math.Abs(member) - 1];
            if (frame.ScalarOf(Math.Abs(member) - 1) > 0)
            {
                members[free++] = member;
            }
            else
            {
                isChanged |= domain >= 0;
                constant += Math.Sign(member) * (domain < 0 || frame.Ranges[domain].Lower > parent[domain].Middle ? 1 : -1);
            }
        }

        members.Slice(free, Math.Abs(constant)).Fill(Math.Sign(constant) * Constant);
        return !isChanged ? this : Math.Abs(constant) < free ? Of(members[..(free + Math.Abs(constant))]) : null;
    }

    public override double Write(NodeFrame frame, int row, EntryRows rows)
    {
        var members = Members(stackalloc int[MostMembers]);
        Span<int> indices = stackalloc int[MostMembers];
        int free = 0;
        int constant = 0;
        foreach (int member in members)
        {
            int index = frame.ScalarOf(Math.Abs(member) - 1);
            if (index == 0)
            {
                constant += Math.Sign(member);
            }
            else
            {
                indices[free++] = Math.Sign(member) * index;
            }
        }

        for (int first = 0; first < free; first++)
        {
            if (constant != 0)
            {
                rows.AddTerm(0, Math.Abs(indices[first]), constant * Math.Sign(indices[first]));
            }

            for (int second = 0; second < first; second++)
            {
                rows.AddTerm(Math.Abs(indices[first]), Math.Abs(indices[second]), Math.Sign(indices[first] * indices[second]));
            }
        }

        return ((constant * constant) + free - 1) / 2.0;
    }
}

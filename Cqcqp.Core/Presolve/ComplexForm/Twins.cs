using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Finds which real variables could be the two parts of one complex variable. In a function of products x·conj(y), the parts of
/// a variable have the same coefficient on their squares, and the same magnitudes on their other products.
/// </summary>
internal static class Twins
{
    /// <summary>
    /// Each candidate's twin, or -1 for a variable that has none or is no candidate. Null if that is ambiguous.
    /// </summary>
    public static int[]? Find(IEnumerable<QuadraticFunction> functions, bool[] isCandidate)
    {
        // Sums of hashes do not depend on the order of the terms.
        var ofSquares = new ulong[isCandidate.Length];
        var ofProducts = new ulong[isCandidate.Length];
        foreach (var (row, function) in functions.Index())
        {
            foreach (var (first, second, coefficient) in function.Hermitian)
            {
                if (first == second)
                {
                    ofSquares[first] += Hash(row, coefficient.Real);
                    continue;
                }

                ofProducts[first] += Hash(row, Math.Abs(coefficient.Real));
                ofProducts[second] += Hash(row, Math.Abs(coefficient.Real));
            }
        }

        // Squares decide where they can, since a part that was fixed at zero and left out takes its products with it.
        int[] twins = [.. isCandidate.Select(_ => -1)];
        var groups = Enumerable.Range(0, isCandidate.Length).Where(variable => isCandidate[variable])
            .GroupBy(variable => ofSquares[variable])
            .SelectMany(alike => alike.Count() > 2 ? alike.GroupBy(variable => ofProducts[variable]) : [alike]);
        foreach (int[] group in groups.Select(group => group.ToArray()))
        {
            if (group.Length > 2)
            {
                return null;
            }

            if (group is [int first, int second])
            {
                (twins[first], twins[second]) = (second, first);
            }
        }

        return twins;
    }

    /// <summary>In single precision, so that coefficients that were summed in another order still agree.</summary>
    private static ulong Hash(int row, double coefficient)
    {
        ulong mixed = (((ulong)row << 32) | BitConverter.SingleToUInt32Bits((float)coefficient)) * 0x9E3779B97F4A7C15;
        return (mixed ^ (mixed >> 31)) * 0xD6E8FEB86659FD93;
    }
}

namespace Cqcqp.Core.Real;

/// <summary>
/// Lifts a few products that the model does not have, where a linear equality times a variable lacks only one. That row then ties
/// the model's own products together, as a flow balance times a concentration does.
/// </summary>
internal static class PatternCompletion
{
    private const int Passes = 2;
    private const int LongestEquality = 100;

    /// <summary>Adds at most as many keys as there are.</summary>
    public static void Complete(SplitModel presolved, HashSet<long> keys)
    {
        int count = presolved.Bounds.Length;
        int limit = 2 * keys.Count;
        bool IsUsable(int variable) => presolved.IsLifted[variable] && presolved.Bounds[variable].IsBounded;
        var equalities = presolved.Rows
            .Where(row => row.Range.Width == 0 && row.Function is { Products: [], Linear.Length: <= LongestEquality })
            .Select(row => Array.FindAll(row.Function.Variables, variable => presolved.Bounds[variable].Width > 0))
            .Where(members => members.Length > 1 && Array.TrueForAll(members, IsUsable))
            .ToList();
        for (int pass = 0; pass < Passes && equalities.Count > 0; pass++)
        {
            int[][] neighbours = new ProductPattern(count, keys).Neighbours;
            foreach (int[] members in equalities)
            {
                // With one product missing, the other factor is a neighbour of one of any two members.
                foreach (int factor in neighbours[members[0]].Union(neighbours[members[1]]).Where(IsUsable))
                {
                    var wanted = members.Select(member => ProductPattern.Key(count, member, factor));
                    if (keys.Count < limit && wanted.Where(key => !keys.Contains(key)).Take(2).ToArray() is [long missing])
                    {
                        keys.Add(missing);
                    }
                }
            }
        }
    }
}

using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>A linear row, or the entries of a second-order cone, and the place of its first multiplier.</summary>
internal sealed record OpenCondition(LiftedRow[] Entries, int Row)
{
    public bool IsEquality => Entries[0].IsEquality;

    /// <summary>How far rounding may have moved it, at a point whose stretch is one.</summary>
    public double Allowance => IsEquality ? Entries[0].Error : Entries[0].Loosening;
}

/// <summary>Sorts out the rows and cones of a problem whose columns lack sides.</summary>
internal static class OpenConditions
{
    /// <summary>
    /// All conditions but those that an open column can meet at no cost. Such a condition cannot help the bound, and would let
    /// that column run off. Dropping one may free another column, so this repeats until nothing changes.
    /// </summary>
    public static List<OpenCondition> ThatCanBind(BoxProblem problem, LiftedRow cost, CancellationToken token)
    {
        List<OpenCondition> conditions =
        [
            .. problem.Rows.Select((row, place) => new OpenCondition([row], place)),
            .. problem.Relaxation.Cones.Zip(
                problem.Conic.SecondOrderCones, (cone, shape) => new OpenCondition(cone, shape.Offset)),
        ];
        var costly = cost.Terms.Select(term => term.Variable).ToHashSet();
        var usesByColumn = conditions.SelectMany(Uses)
            .Where(use => problem.Relaxation.Frame.IsOpen(use.Column) && !costly.Contains(use.Column))
            .ToLookup(use => use.Column);
        var dropped = new HashSet<OpenCondition>();
        int before;
        do
        {
            token.ThrowIfCancellationRequested();
            before = dropped.Count;
            foreach (var uses in usesByColumn)
            {
                List<Use> left = [.. uses.Where(use => !dropped.Contains(use.Condition))];
                if (CanMeetAll(left))
                {
                    dropped.UnionWith(left.Select(use => use.Condition));
                }
            }
        }
        while (dropped.Count > before);

        conditions.RemoveAll(dropped.Contains);
        return conditions;
    }

    /// <summary>A column meets a single row whatever its sides, or any conditions that all gain as it goes one way.</summary>
    private static bool CanMeetAll(List<Use> uses)
    {
        bool AllGain(int way) => uses.TrueForAll(use => !use.Condition.IsEquality && way * use.InFirst >= use.InOthers);
        return uses is [{ Condition.Entries.Length: 1 }] || AllGain(1) || AllGain(-1);
    }

    private static IEnumerable<Use> Uses(OpenCondition condition) => condition.Entries
        .SelectMany((row, entry) => row.Terms.Select(term => (IsFirst: entry == 0, term.Variable, term.Coefficient)))
        .GroupBy(term => term.Variable, (column, terms) => new Use(
            condition,
            column,
            terms.Sum(term => term.IsFirst ? term.Coefficient : 0),
            terms.Sum(term => term.IsFirst ? 0 : Math.Abs(term.Coefficient))));

    /// <summary>A column's coefficient in a condition's first entry, and the sum of its magnitudes in the others.</summary>
    private sealed record Use(OpenCondition Condition, int Column, double InFirst, double InOthers);
}

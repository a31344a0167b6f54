namespace Cqcqp.Core.Search;

/// <summary>Spaces local solves further and further apart while they find nothing better.</summary>
internal sealed class LocalSolveSchedule(bool everyNode)
{
    private const double Growth = 1.4;

    private double _spacing = 1;
    private int _sinceLast;

    public bool IsDue(Node node, bool hasIncumbent)
    {
        _sinceLast++;
        if (!everyNode && _sinceLast < Math.Floor(_spacing) && node is not { Depth: 0, Round: 0 })
        {
            return false;
        }

        _sinceLast = 0;
        _spacing = Math.Min(_spacing * Growth, hasIncumbent ? 40 : 5);
        return true;
    }

    public void Record(bool improved) => _spacing = improved ? 1 : _spacing;
}

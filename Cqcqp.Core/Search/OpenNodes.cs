namespace Cqcqp.Core.Search;

/// <summary>The nodes that wait, by best bound or depth first. Ties go to the newest, so the order is reproducible.</summary>
/// <param name="depthFirst">Whether all are taken depth first.</param>
/// <param name="memoryBudget">Past this size new nodes are taken depth first, so that memory stops growing.</param>
internal sealed class OpenNodes(bool depthFirst, double memoryBudget = double.PositiveInfinity)
{
    private readonly PriorityQueue<Node, Rank> _byBound = new();
    private readonly Stack<(Node Node, double LeastBound)> _dive = new();
    private long _pushed;
    private long _bytes;

    public int Count => _byBound.Count + _dive.Count;

    public double LeastBound => Math.Min(_byBound.Count > 0 ? _byBound.Peek().Bound : double.PositiveInfinity, LeastDiveBound);

    /// <summary>In an order that pushing them again preserves.</summary>
    public IEnumerable<Node> All => _byBound.UnorderedItems
        .OrderBy(item => item.Priority.Serial)
        .Select(item => item.Element)
        .Concat(_dive.Reverse().Select(item => item.Node));

    private double LeastDiveBound => _dive.Count > 0 ? _dive.Peek().LeastBound : double.PositiveInfinity;

    public void Push(Node node)
    {
        bool isFull = _bytes > memoryBudget;
        _bytes += node.Bytes;
        if (depthFirst || isFull)
        {
            _dive.Push((node, Math.Min(node.Bound, LeastDiveBound)));
        }
        else
        {
            _byBound.Enqueue(node, new(node.Bound, _pushed++));
        }
    }

    public Node Pop()
    {
        var node = _dive.Count > 0 ? _dive.Pop().Node : _byBound.Dequeue();
        _bytes -= node.Bytes;
        return node;
    }

    private readonly record struct Rank(double Bound, long Serial) : IComparable<Rank>
    {
        public int CompareTo(Rank other) => Bound != other.Bound ? Bound.CompareTo(other.Bound) : other.Serial.CompareTo(Serial);
    }
}

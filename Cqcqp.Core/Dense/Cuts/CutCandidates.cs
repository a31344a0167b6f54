namespace Cqcqp.Core.Dense;

/// <summary>Keeps the most violated of the cuts that are offered and not yet known.</summary>
internal sealed class CutCandidates(int capacity, double leastViolation, HashSet<DenseCut> known)
{
    private readonly PriorityQueue<DenseCut, double> _best = new();

    /// <summary>The violation that a further cut must pass.</summary>
    public double Threshold { get; private set; } = leastViolation;

    public int Count => _best.Count;

    public IEnumerable<DenseCut> Cuts => _best.UnorderedItems.Select(item => item.Element);

    public void Add(DenseCut cut, double violation)
    {
        if (!(violation > Threshold) || !known.Add(cut))
        {
            return;
        }

        _best.Enqueue(cut, violation);
        if (_best.Count > capacity && _best.TryDequeue(out _, out double least))
        {
            Threshold = least;
        }
    }
}

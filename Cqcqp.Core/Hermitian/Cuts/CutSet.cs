namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The flows and pairs whose cuts a node writes. The cuts themselves follow from the node's ranges, so they get stronger as
/// those shrink. A key is the index of the pair's sector, of the flow's real part, or of the squared magnitude at the hub of
/// a star with moments. A negative key is a limit on the order of the cliques.
/// </summary>
internal sealed class CutSet(HermitianFormulation formulation, long[] keys)
{
    private readonly PolarModel _model = formulation.Model;
    private readonly bool[] _isKey = Mark(keys, formulation.Model.RangeCount);

    public long[] Keys =>
    [
        .. OrderLimit == formulation.BasePattern.OrderLimit ? [] : new long[] { -OrderLimit },
        .. Enumerable.Range(0, _isKey.Length).Where(range => _isKey[range]).Select(range => (long)range),
    ];

    public int OrderLimit { get; set; } =
        keys is [< 0 and var limit, ..] ? (int)-limit : formulation.BasePattern.OrderLimit;

    /// <summary>The hubs whose stars have moments.</summary>
    public int[] Stars => [.. formulation.Stars.Keys.Where(hub => _isKey[_model.SquareRange(hub)]).Order()];

    /// <summary>Adds a star with the cuts of its flow, which bring in the entries that it needs.</summary>
    public void AddStar(Star star)
    {
        _isKey[_model.SquareRange(star.Hub)] = true;
        if (star.Flow >= 0)
        {
            AddFlow(star.Flow);
        }
    }

    /// <summary>Tells whether there were any.</summary>
    public bool RemoveStars()
    {
        bool hadStars = Stars.Length > 0;
        _isKey.AsSpan(_model.SquareRange(0), _model.PhasorCount).Clear();
        return hadStars;
    }

    public CutSet Clone() => new(formulation, Keys);

    /// <summary>
    /// Whether a pair gets its two cuts. Beside flows, which mostly say more, it must first have violated them.
    /// </summary>
    public bool HasPairCuts(int pair) => _model.Flows.Count == 0 || _isKey[_model.SectorRange(pair)];

    /// <summary>Whether a pair gets any rows.</summary>
    public bool HasPair(int pair) => !formulation.HasLazyPairs || _isKey[_model.SectorRange(pair)];

    public bool HasFlow(int flow) => _isKey[_model.FlowRange(flow, false)];

    public void SetPair(int pair, bool isCut) => _isKey[_model.SectorRange(pair)] =
        isCut && (formulation.HasLazyPairs || _model.Flows.Count > 0);

    /// <summary>Adds a flow unless its squared current would make a clique too large, and tells whether that is new.</summary>
    public bool AddFlow(int flow)
    {
        bool isNew = !HasFlow(flow) && formulation.CanCut(flow);
        _isKey[_model.FlowRange(flow, false)] |= isNew;
        return isNew;
    }

    /// <summary>Makes sure that the relaxation will notice a change of a range.</summary>
    public void Watch(int range)
    {
        if (_model.IsSector(range))
        {
            SetPair(range - _model.SectorRange(0), true);
        }
        else if (range >= _model.FlowRange(0, false))
        {
            AddFlow((range - _model.FlowRange(0, false)) / 2);
        }
    }

    private static bool[] Mark(long[] keys, int count)
    {
        bool[] isKey = new bool[count];
        Array.ForEach(Array.FindAll(keys, key => key >= 0), key => isKey[key] = true);
        return isKey;
    }
}

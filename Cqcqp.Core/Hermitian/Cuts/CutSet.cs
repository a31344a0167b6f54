namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The flows and pairs whose cuts a node writes. The cuts themselves follow from the node's ranges, so they get stronger as
/// those shrink. A key is the index of the pair's sector or of the flow's real part.
/// </summary>
internal sealed class CutSet(HermitianFormulation formulation, long[] keys)
{
    private readonly PolarModel _model = formulation.Model;
    private readonly bool[] _isKey = Mark(keys, formulation.Model.RangeCount);

    public long[] Keys => [.. Enumerable.Range(0, _isKey.Length).Where(range => _isKey[range]).Select(range => (long)range)];

    public bool HasPair(int pair) => !formulation.HasLazyPairs || _isKey[_model.SectorRange(pair)];

    public bool HasFlow(int flow) => _isKey[_model.FlowRange(flow, false)];

    public void SetPair(int pair, bool isCut) => _isKey[_model.SectorRange(pair)] = isCut && formulation.HasLazyPairs;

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
        Array.ForEach(keys, key => isKey[key] = true);
        return isKey;
    }
}

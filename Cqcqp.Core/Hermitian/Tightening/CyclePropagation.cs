using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The paper's tightening on cycles: phase differences add to zero, modulo a full turn, so each sector of a triangle lies in
/// the sum of the other two. On a chordal pattern, repeating this on triangles covers every cycle.
/// </summary>
internal sealed class CyclePropagation
{
    // A dense model has a cubic number of triangles. Leaving some out only tightens less.
    private const int MostTriangles = 1 << 21;

    private readonly PolarModel _model;
    private readonly List<(int Low, int High, int Across)> _triangles = [];

    public CyclePropagation(PolarModel model)
    {
        _model = model;
        var pairsFrom = Enumerable.Range(0, model.Pairs.Count).ToLookup(pair => model.Pairs[pair].First);
        for (int low = 0; low < model.Pairs.Count && _triangles.Count < MostTriangles; low++)
        {
            foreach (int high in pairsFrom[model.Pairs[low].Second])
            {
                if (model.FindPair(model.Pairs[low].First, model.Pairs[high].Second) is >= 0 and int across)
                {
                    _triangles.Add((low, high, across));
                }
            }
        }
    }

    public void Apply(RangeEditor editor)
    {
        // For phasors i < j < k the pairs are low = (i, j), high = (j, k) and across = (i, k).
        foreach (var (low, high, across) in _triangles)
        {
            Tighten(editor, across, low, high, 1, through: _model.Pairs[low].Second);
            Tighten(editor, low, across, high, -1, through: _model.Pairs[high].Second);
            Tighten(editor, high, across, low, -1, through: _model.Pairs[low].First);
        }
    }

    private void Tighten(RangeEditor editor, int target, int first, int second, int sign, int through)
    {
        var firstSector = editor.Ranges[_model.SectorRange(first)];
        var secondSector = editor.Ranges[_model.SectorRange(second)];

        // A phasor that may be zero has no phase, and breaks the cycle.
        if (firstSector.Width + secondSector.Width < Math.Tau && editor.Ranges[_model.SquareRange(through)].Lower > 0)
        {
            var sum = firstSector.Plus(sign > 0 ? secondSector : Intervals.Negate(secondSector));
            sum = sum.Widen(firstSector.LargestMagnitude + secondSector.LargestMagnitude);
            editor.Tighten(_model.SectorRange(target), sum, Reason.Cycle(first, second));
        }
    }
}

using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Finds the parts of a model that a common rotation leaves unchanged. A lone phase bound in such a part only picks one of
/// the rotations, so the lifting drops it, and guesses are turned to meet it.
/// </summary>
internal sealed class PhaseReferences
{
    private readonly int[] _partOf;
    private readonly Dictionary<int, (int Phasor, double Phase)> _references = [];

    public PhaseReferences(Model model, PolarModel polar)
    {
        var parts = new DisjointSets(polar.PhasorCount);
        polar.Pairs.ForEach(pair => parts.Join(pair.First, pair.Second));
        _partOf = parts.Roots();

        Variable? VariableOf(int phasor) => phasor == polar.Anchor ? null : model.Variables[polar.PhasorVariables[phasor]];
        bool IsBounded(int phasor) => VariableOf(phasor) is { } variable && !Arc.IsCircle(variable.PhaseRange);
        var bounded = Enumerable.Range(0, polar.PhasorCount).Where(IsBounded);
        foreach (var part in bounded.GroupBy(phasor => _partOf[phasor]))
        {
            if (part.Count() == 1 && (polar.Anchor < 0 || _partOf[polar.Anchor] != part.Key))
            {
                _references[part.Key] = (part.First(), VariableOf(part.First())!.PhaseRange.Middle);
            }
            else
            {
                BoundToAnchor.AddRange(part.Select(phasor => VariableOf(phasor)!));
            }
        }
    }

    /// <summary>The variables whose phase bounds really restrict the model.</summary>
    public List<Variable> BoundToAnchor { get; } = [];

    /// <summary>Turns each free part so that its reference has the middle of its phase range.</summary>
    public void Align(Complex[] phasors)
    {
        var turns = _references.ToDictionary(
            reference => reference.Key,
            reference => Complex.FromPolarCoordinates(1, reference.Value.Phase - phasors[reference.Value.Phasor].Phase));
        for (int phasor = 0; phasor < _partOf.Length; phasor++)
        {
            phasors[phasor] *= turns.GetValueOrDefault(_partOf[phasor], Complex.One);
        }
    }
}

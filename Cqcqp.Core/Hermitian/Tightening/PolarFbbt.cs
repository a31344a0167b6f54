using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>FBBT for the Hermitian lifting: rows, flows and cycles in turn, until they stop paying. One thread.</summary>
internal sealed class PolarFbbt
{
    private const int MostRounds = 6;

    private readonly PolarModel _model;
    private readonly ConstraintPropagation _constraints;
    private readonly CyclePropagation _cycles;
    private readonly FlowPropagation _flows;

    public PolarFbbt(PolarModel model, CyclePropagation cycles)
    {
        _model = model;
        _cycles = cycles;
        _constraints = new ConstraintPropagation(model);
        _flows = new FlowPropagation(model, _constraints);
    }

    /// <summary>Tightens in place for the points that cost at most the cutoff. False when there are none.</summary>
    public bool Tighten(Ranges ranges, double cutoff)
    {
        var editor = new RangeEditor(_model, ranges) { HasChanged = true };
        for (int round = 0; round < MostRounds && editor.HasChanged && !editor.IsEmpty; round++)
        {
            editor.HasChanged = false;
            _constraints.Apply(_model.Cost, Interval.AtMost(cutoff), editor);
            foreach (var constraint in _model.Constraints)
            {
                _constraints.Apply(constraint.Function, constraint.Range, editor);
            }

            foreach (var (pair, arc) in _model.WideArcs)
            {
                editor.Tighten(_model.SectorRange(pair), arc);
            }

            _flows.Apply(editor);
            _cycles.Apply(editor);
        }

        return !editor.IsEmpty;
    }
}

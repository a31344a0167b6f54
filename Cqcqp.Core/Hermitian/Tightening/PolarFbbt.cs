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
    public bool Tighten(Ranges ranges, double cutoff, PolarLog? proof = null)
    {
        var editor = new RangeEditor(_model, ranges, proof) { HasChanged = true };
        for (int round = 0; round < MostRounds && editor.HasChanged && !editor.IsEmpty; round++)
        {
            editor.HasChanged = false;
            _constraints.Apply(_model.Cost, Interval.AtMost(cutoff), editor, Reason.Cost);
            for (int row = 0; row < _model.Constraints.Count; row++)
            {
                var (function, range, _) = _model.Constraints[row];
                _constraints.Apply(function, range, editor, Reason.Constraint(row));
            }

            foreach (var (pair, arc, stated) in _model.WideArcs)
            {
                editor.Tighten(_model.SectorRange(pair), arc, Reason.Arc(stated));
            }

            _flows.Apply(editor);
            _cycles.Apply(editor);
        }

        return !editor.IsEmpty;
    }
}

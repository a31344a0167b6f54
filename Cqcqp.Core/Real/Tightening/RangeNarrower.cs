using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>What tightening did to a node.</summary>
internal enum TighteningResult
{
    /// <summary>No range shrank enough to solve again.</summary>
    Unchanged,
    Narrowed,

    /// <summary>No point of the node costs at most the cutoff.</summary>
    Empty,
}

/// <summary>Carries what has been proven of a frame's columns over to the node's ranges.</summary>
internal sealed class RangeNarrower(BoxFrame frame, Ranges ranges, BoxProof? proof = null)
{
    // Shares of its width that a range must lose for the change to be kept, and to be worth another solve.
    private const double LeastShrink = 1e-3;
    private const double ShrinkWorthASolve = 0.1;

    private readonly SplitModel _model = frame.Lifting.Presolved;
    private readonly Ranges _before = ranges.Clone();

    public bool IsEmpty { get; private set; }

    /// <summary>Whether a variable whose range the cuts depend on has shrunk much.</summary>
    public TighteningResult Result => IsEmpty ? TighteningResult.Empty
        : frame.FreeVariables.Exists(HasShrunk) ? TighteningResult.Narrowed
        : TighteningResult.Unchanged;

    public int[] Changed => Array.ConvertAll(ranges.ChangesFrom(_before), change => change.Index);

    public bool Narrows(int variable, Interval span) =>
        Narrowed(variable, span) is var range && (range.IsEmpty || range.Width < (1 - LeastShrink) * ranges[variable].Width);

    public void Narrow(int variable, Interval span)
    {
        proof?.Narrow(variable, ToRange(variable, span));
        var range = Narrowed(variable, span);
        IsEmpty |= range.IsEmpty;
        ranges[variable] = range.IsEmpty ? ranges[variable] : range;
    }

    /// <summary>
    /// Fixing a variable at the end where a vertex has it leaves that vertex, so only blocks gain from another solve.
    /// </summary>
    private bool HasShrunk(int variable) =>
        (_model.AtEnds[variable] ? frame.Lifting.Cliques.Length > 0 : _model.IsLifted[variable])
        && ranges[variable].Width < (1 - ShrinkWorthASolve) * _before[variable].Width;

    private Interval Narrowed(int variable, Interval span)
    {
        var range = ranges[variable].Intersect(ToRange(variable, span));
        return range.IsEmpty ? range
            : _model.AtEnds[variable] ? Intervals.KeepEnds(ranges[variable], range)
            : _model.Model.Variables[variable].IsInteger ? range.WholePart()
            : range;
    }

    private Interval ToRange(int variable, Interval span) => proof is null
        ? frame.ToRange(variable, span)
        : ProofLog.WithMargin(frame.ToRange(variable, span), Math.Abs(frame.Centre[variable]) + frame.Scale[variable]);
}

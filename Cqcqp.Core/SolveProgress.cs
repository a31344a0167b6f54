namespace Cqcqp;

/// <summary>What the solver is working on.</summary>
public enum SolvePhase
{
    /// <summary>Looking for a first point.</summary>
    Local,

    /// <summary>Solving the root relaxation and adding cuts.</summary>
    Root,

    /// <summary>Tightening ranges.</summary>
    Tightening,

    /// <summary>Branching.</summary>
    Tree,
}

/// <summary>The state of a run at one moment. Values are in the model's own sense.</summary>
public sealed record SolveProgress
{
    internal SolveProgress()
    {
    }

    /// <summary>What the solver is working on.</summary>
    public SolvePhase Phase { get; internal init; }

    /// <summary>Wall-clock time since the run began.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The number of nodes solved.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The number of nodes waiting.</summary>
    public long OpenNodes { get; internal init; }

    /// <summary>The objective of the best point so far.</summary>
    public double? Objective { get; internal init; }

    /// <summary>The proven bound so far.</summary>
    public double? Bound { get; internal init; }

    /// <summary>|objective - bound| / |objective|.</summary>
    public double? Gap => RelativeGap(Objective, Bound);

    internal static double? RelativeGap(double? objective, double? bound)
    {
        if (objective is not double value || bound is not double limit)
        {
            return null;
        }

        double gap = value == limit ? 0 : Math.Abs(value - limit) / Math.Abs(value);
        return double.IsFinite(gap) ? gap : null;
    }
}

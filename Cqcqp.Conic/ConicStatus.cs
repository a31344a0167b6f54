namespace Cqcqp.Conic;

/// <summary>How a conic solve ended.</summary>
public enum ConicStatus
{
    /// <summary>The point and the multipliers are feasible, and their values agree, within the tolerances.</summary>
    Optimal,

    /// <summary>No point satisfies the constraints. The multipliers are the certificate.</summary>
    Infeasible,

    /// <summary>The dual is infeasible: the point is a direction that keeps the constraints and lowers the objective.</summary>
    Unbounded,

    /// <summary>Rounding errors stopped the progress short of the tolerances. The result holds the best iterate.</summary>
    Stalled,

    /// <summary>The iteration limit was reached. The result holds the best iterate.</summary>
    IterationLimit,

    /// <summary>The solve was cancelled. The result holds the best iterate.</summary>
    Cancelled,
}

/// <summary>A status that only the internal options can bring about, and that users therefore never see.</summary>
internal static class InternalStatus
{
    /// <summary>The solve ended early because a goal that the caller set on the bound was decided.</summary>
    public const ConicStatus Stopped = (ConicStatus)(-1);
}

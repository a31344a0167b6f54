namespace Cqcqp.Core;

/// <summary>A step that a test can make slightly too strong.</summary>
internal enum FaultSite
{
    None,
    CurrentCut,
    TriangleCut,
    Obbt,
    Tangent,
    CycleCut,
    RoundingCut,

    /// <summary>Kron reductions go on along a chain without regard to their errors, to which the share is added.</summary>
    Kron,
}

/// <summary>A deliberate fault, by which the tests show that the checks on the solver can fail. Users cannot set one.</summary>
/// <param name="Site">The step.</param>
/// <param name="Share">By how much it goes too far, relative to its own size.</param>
internal readonly record struct InjectedFault(FaultSite Site, double Share)
{
    public double At(FaultSite site) => site == Site ? Share : 0;
}

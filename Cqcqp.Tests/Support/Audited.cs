namespace Cqcqp.Tests.Support;

/// <summary>Solves in the mode in which a false proof shows.</summary>
internal static class Audited
{
    /// <summary>Solves, and then again with the audit following the point that was found. Returns the first result.</summary>
    public static SolveResult Solve(Model model, SolveOptions? options = null)
    {
        options ??= new();
        var result = Solver.Solve(model, options);
        if (result.Point is not null)
        {
            AssertSound(Solver.Solve(model, options with { AuditPoint = result.Point }));
        }

        return result;
    }

    public static void AssertSound(SolveResult result)
    {
        Assert.Empty(result.AuditFindings);
        Assert.True(result.AuditChecks > 0 || result.Status == SolveStatus.Unbounded, "The audit checked nothing.");
    }
}

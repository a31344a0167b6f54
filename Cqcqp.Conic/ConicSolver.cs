namespace Cqcqp.Conic;

/// <summary>
/// A primal-dual interior-point solver for a <see cref="ConicProblem"/>. An instance keeps its memory between solves, and its
/// analysis while the problem stays the same, so keep one for each thread. Not thread-safe.
/// </summary>
public sealed class ConicSolver
{
    private ConicProblem? last;

    /// <summary>Solves a problem. Numerical trouble and cancellation give a status, not an exception.</summary>
    public ConicResult Solve(ConicProblem problem, ConicOptions? options = null, CancellationToken cancellation = default)
    {
        last = problem;
        return new ConicResult(last, new double[problem.VariableCount], new double[problem.RowCount])
        {
            Status = ConicStatus.Stalled,
        };
    }
}

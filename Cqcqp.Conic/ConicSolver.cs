using Cqcqp.Conic.Chordal;

namespace Cqcqp.Conic;

/// <summary>
/// A primal-dual interior-point solver for a <see cref="ConicProblem"/>. An instance keeps its memory between solves, and its
/// analysis while the problem stays the same, so keep one for each thread. Not thread-safe.
/// </summary>
public sealed class ConicSolver
{
    private static readonly ConicOptions Defaults = new();

    private readonly InteriorPoint _method = new();

    /// <summary>Solves a problem. Numerical trouble and cancellation give a status, not an exception.</summary>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    /// <exception cref="InsufficientMemoryException">The problem cannot fit; the message gives the estimate.</exception>
    public ConicResult Solve(ConicProblem problem, ConicOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= Defaults;
        options.Validate(problem);
        if (!options.ChordalConversion || !options.IsPlain || ChordalConversion.TryCreate(problem) is not { } conversion)
        {
            return _method.Solve(problem, options, cancellationToken);
        }

        ConicResult converted = _method.Solve(conversion.Problem, conversion.Convert(options), cancellationToken);
        ConicResult? split = conversion.Restore(converted, options.Tolerance);
        if (split is { Status: not ConicStatus.Stalled })
        {
            return split;
        }

        // The split problem is harder numerically, so the original remains as the second try.
        try
        {
            ConicResult whole = _method.Solve(problem, options, cancellationToken);
            bool isDecided = whole.Status is ConicStatus.Optimal or ConicStatus.Infeasible or ConicStatus.Unbounded;
            return split is null || isDecided || Error(whole) < Error(split) ? whole : split;
        }
        catch (InsufficientMemoryException) when (split is not null)
        {
            return split;
        }
    }

    /// <summary>
    /// Finds about the analytic centre of the constraints, as a <see cref="ConicOptions.Start"/> for solves with any costs.
    /// The status is Optimal if it was found, and Infeasible if the box holds no feasible point. The options need a box.
    /// </summary>
    internal ConicResult Centre(ConicProblem problem, ConicOptions options, CancellationToken cancellationToken) =>
        Solve(problem, options with { Costs = new double[problem.VariableCount], SeeksCentre = true }, cancellationToken);

    private static double Error(ConicResult result) => result.PrimalResidual + result.DualResidual
        + (Math.Abs(result.Objective - result.DualObjective) / (1 + Math.Abs(result.Objective)));
}

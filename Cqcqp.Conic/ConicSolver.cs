using Cqcqp.Conic.Chordal;

namespace Cqcqp.Conic;

/// <summary>
/// A primal-dual interior-point solver for a <see cref="ConicProblem"/>. An instance keeps its memory between solves, and its
/// analysis while the problem stays the same, so keep one for each thread. Not thread-safe.
/// </summary>
public sealed class ConicSolver
{
    private static readonly ConicOptions Defaults = new();

    private readonly InteriorPoint method = new();

    /// <summary>Solves a problem. Numerical trouble and cancellation give a status, not an exception.</summary>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public ConicResult Solve(ConicProblem problem, ConicOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= Defaults;
        options.Validate(problem);
        Tuning.Hook?.Invoke(problem, options);
        if (options.ChordalConversion && options.IsPlain && ChordalConversion.TryCreate(problem) is { } conversion)
        {
            // The split problem is harder numerically, so the original remains as the second try.
            ConicResult split = method.Solve(conversion.Problem, conversion.Convert(options), cancellation);
            if (split.Status != ConicStatus.Stalled && conversion.Restore(split, options.Tolerance) is { } restored)
            {
                return restored;
            }
        }

        return method.Solve(problem, options, cancellation);
    }

    /// <summary>
    /// Finds about the analytic centre of the constraints, as a <see cref="ConicOptions.Start"/> for solves with any costs.
    /// The status is Optimal if it was found, and Infeasible if the box holds no feasible point. The options need a box.
    /// </summary>
    internal ConicResult Centre(ConicProblem problem, ConicOptions options, CancellationToken cancellation) =>
        Solve(problem, options with { Costs = new double[problem.VariableCount], SeeksCentre = true }, cancellation);
}

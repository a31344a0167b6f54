namespace Cqcqp.NlpLocal;

/// <summary>
/// A primal-dual interior-point solver for one problem. It analyses the sparsity once and can then solve any number of times,
/// from other starts and with other bounds; no solve depends on an earlier one. Use one solver for each thread.
/// </summary>
public sealed class NlpSolver
{
    private readonly InteriorPoint _method;
    private readonly int _variableCount;

    /// <summary>Reads the patterns, and chooses an elimination order from the Jacobian at a point within the bounds.</summary>
    /// <exception cref="ArgumentException">A pattern has an entry out of range, or a range holds no number.</exception>
    public NlpSolver(INonlinearProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var scaled = new ScaledProblem(problem);
        _variableCount = scaled.VariableCount;
        _method = new InteriorPoint(scaled);
    }

    /// <summary>The operations that an iteration takes, roughly.</summary>
    internal double IterationWork => _method.IterationWork;

    /// <summary>Looks for a local minimum. Cancellation ends the solve with a result, not an exception.</summary>
    /// <param name="start">A finite value for each variable. It need not be feasible or within the bounds.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <param name="cancellationToken">Checked at every iteration and inside the factorisation.</param>
    /// <exception cref="ArgumentException">The start or an option is invalid, or a range holds no number.</exception>
    public NlpResult Solve(ReadOnlySpan<double> start, NlpOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new NlpOptions();
        options.Validate();
        if (start.Length != _variableCount)
        {
            throw new ArgumentException($"The start has {start.Length} values for {_variableCount} variables.", nameof(start));
        }

        for (int j = 0; j < start.Length; j++)
        {
            if (!double.IsFinite(start[j]))
            {
                throw new ArgumentException($"The start of variable {j} is not finite.", nameof(start));
            }
        }

        return _method.Solve(start, options, cancellationToken);
    }
}

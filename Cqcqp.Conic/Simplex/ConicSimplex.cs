namespace Cqcqp.Conic.Simplex;

/// <summary>
/// The simplex method for a <see cref="ConicProblem"/> without cones, in a finite box. Asked for the same problem with other
/// costs, it goes on from the last vertex. Keep one for each thread.
/// </summary>
internal sealed class ConicSimplex
{
    private readonly SimplexSolver _solver = new();
    private readonly ProblemRows _rows = new();
    private ConicProblem? _feasibleFor;

    /// <summary>Minimises over the rows and the options' box, with the options' costs if it has any.</summary>
    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken token)
    {
        var program = _solver.Program;
        double workBefore = _feasibleFor == problem ? _solver.Work : 0;
        if (_feasibleFor != problem)
        {
            program.Load(problem, options.Lower.Span, options.Upper.Span, _rows);
            _solver.Start([]);
        }

        (options.Costs.IsEmpty ? problem.Costs : options.Costs.Span).CopyTo(program.Costs);
        program.CostConstant = options.Costs.IsEmpty ? problem.CostConstant : 0;
        var status = _solver.Solve(new(double.PositiveInfinity, Accuracy: 1e-8), token);
        double objective = _solver.Objective;
        double allowed = (1e-6 * Numerics.Dense.Vectors.NormInf(program.Costs)) + (1e-10 * Math.Abs(objective)) + 1e-200;
        bool isOptimal = status == ConicStatus.Optimal && Math.Abs(objective - _solver.Bound) <= allowed;
        _feasibleFor = isOptimal ? problem : null;
        return new(problem, [.. _solver.Point], [.. _solver.Multipliers[problem.VariableCount..]])
        {
            Status = isOptimal || status == ConicStatus.Infeasible ? status : ConicStatus.Stalled,
            Objective = objective,
            SafeBound = _solver.Bound,
            Work = _solver.Work - workBefore,
        };
    }
}

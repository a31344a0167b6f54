using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Dualisation;

/// <summary>
/// Solves a relaxation whose variables are the entries of its blocks by the interior-point method, as it stands or dualised,
/// whichever has the smaller system. The result is always in the terms of the problem as given. Keep one for each thread.
/// </summary>
internal sealed class DualisingSolver(ConicSolver? shared = null)
{
    private readonly ConicSolver _solver = shared ?? new();
    private readonly ConicProblemBuilder _builder = new();
    private readonly SafeBound _safeBound = new();

    /// <summary>As <see cref="ConicSolver.Solve"/>. Only a problem with a box and without a monitor is dualised.</summary>
    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken token) =>
        !options.Lower.IsEmpty && options.Monitor is null && EntryMap.Of(problem) is { } map && IsDualCheaper(problem, map)
            ? SolveDualised(problem, map, options, token)
            : _solver.Solve(problem, options, token);

    /// <summary>Solves the dual whatever the cost.</summary>
    public ConicResult SolveDualised(ConicProblem problem, EntryMap map, ConicOptions options, CancellationToken token)
    {
        double[] costs = options.Costs.IsEmpty ? problem.Costs : options.Costs.ToArray();
        double constant = options.Costs.IsEmpty ? problem.CostConstant : 0;
        var dual = new DualisedProblem(problem, map, costs, _builder);
        var reducedCosts = new double[problem.VariableCount];
        double Bound(double[] multipliers) =>
            _safeBound.Bound(problem, options.Costs.Span, multipliers, options.Lower.Span, options.Upper.Span, reducedCosts);

        // The dual's objective lacks the constant, so its own relative gap can be far from the one that is asked for.
        bool isClosed = false;
        bool IsDecided(in ConicProgress progress, ReadOnlySpan<double> point)
        {
            double bound = constant - progress.Objective;
            double value = constant - progress.DualObjective;
            isClosed = Math.Max(progress.PrimalResidual, progress.DualResidual) <= options.Tolerance
                && Math.Abs(value - bound) <= options.Tolerance * Math.Max(1, Math.Abs(bound));
            return isClosed
                || (progress.DualResidual <= 1e-6 && value < options.UsefulBound)
                || (bound >= options.Cutoff && Bound(dual.Multipliers(point, costs)) >= options.Cutoff);
        }

        var dualOptions = new ConicOptions
        {
            Tolerance = Math.Max(1e-12, 1e-3 * options.Tolerance),
            IterationLimit = options.IterationLimit,
            Threads = options.Threads,
            MemoryLimit = options.MemoryLimit,
            ChordalConversion = false,
            Monitor = IsDecided,
        };
        var result = _solver.Solve(dual.Problem, dualOptions, token);
        bool isRay = result.Status == ConicStatus.Unbounded;
        double[] multipliers = dual.Multipliers(result.Point.AsSpan(), isRay ? [] : costs);
        double safeBound = Bound(multipliers);
        bool isInfeasible = !isClosed
            && _safeBound.InfeasibilityMargin(problem, multipliers, options.Lower.Span, options.Upper.Span) > 0;
        double[] point = dual.Point(result);
        return new(problem, point, multipliers)
        {
            Status = result.Status switch
            {
                _ when isInfeasible => ConicStatus.Infeasible,
                InternalStatus.Stopped when isClosed => ConicStatus.Optimal,
                ConicStatus.Infeasible => ConicStatus.Unbounded,
                ConicStatus.Unbounded => ConicStatus.Stalled,
                _ => result.Status,
            },
            Objective = constant + Vectors.Dot<double>(costs, point),
            DualObjective = constant - result.Objective,
            PrimalResidual = result.DualResidual,
            DualResidual = result.PrimalResidual,
            Iterations = result.Iterations,
            SafeBound = isInfeasible ? double.PositiveInfinity : safeBound,
            ReducedCosts = reducedCosts,
            Work = result.Work,
        };
    }

    /// <summary>Compares the time of one iteration, counting an operation outside the dense kernels as twenty inside.</summary>
    private static bool IsDualCheaper(ConicProblem problem, EntryMap map)
    {
        double direct = 0;
        double products = 0;
        foreach (var block in problem.Blocks)
        {
            double order = block.Count + problem.EqualityCount;
            direct += (order * order * order / 3) + (40.0 * block.Count * block.Count);
            products += (block.IsHermitian ? 16 : 4) * Math.Pow(block.Order, 3);
        }

        double unknowns = map.FirstBlockRow + map.VariableOf.Count(variable => variable < 0) + map.RowOf.Count(row => row < 0);
        double terms = problem.ColumnStarts[problem.VariableCount] - map.VariableOf.Length;
        double assembly = Math.Min(40 * terms * terms, unknowns * (products + (10 * terms)));
        return (unknowns * unknowns * unknowns / 3) + assembly + 1e5 < direct;
    }
}

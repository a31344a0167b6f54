using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Relaxation.Box;

/// <summary>A solve of a <see cref="BoxProblem"/>.</summary>
/// <param name="Problem">What was solved.</param>
/// <param name="Result">The engine's answer.</param>
/// <param name="Bound">Proven for the points of the node; +∞ if there are none.</param>
internal sealed record BoxSolution(BoxProblem Problem, ConicResult Result, double Bound)
{
    public double[] Columns => ImmutableCollectionsMarshal.AsArray(Result.Point)!;

    /// <summary>Whether the columns are a point worth looking at.</summary>
    public bool HasPoint => Result.Status is not (ConicStatus.Infeasible or ConicStatus.Unbounded) && Array.TrueForAll(Columns, double.IsFinite);
}

/// <summary>One thread's solvers for the box formulation. It picks among them, and turns their answers into proven bounds.</summary>
internal sealed class BoxEngine
{
    /// <summary>How many times further out than the solution the residual of a column with a missing side is charged.</summary>
    private const double OpenSideFactor = 1e3;

    private readonly SafeBound _safeBound = new();
    private RelaxationSolver? _interior;
    private SimplexSolver? _simplex;
    private FirstOrderSolver? _firstOrder;

    public ConicProblemBuilder Builder { get; } = new();

    /// <summary>The operations spent since this was last set.</summary>
    public double Work { get; set; }

    public static bool SuitsSimplex(BoxProblem problem) => problem.IsBounded
        && problem.Conic is { BlockCount: 0, SecondOrderConeCount: 0, VariableCount: <= SimplexSolver.MostVariables };

    /// <summary>Solves by the simplex or the interior-point method. The options need no box.</summary>
    public BoxSolution Solve(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        if (!problem.IsBounded)
        {
            return SolveOpen(problem, options, token);
        }

        // The allowance for rounding comes off afterwards, and must not take the bound back below the cutoff.
        options = options with { Lower = problem.Lower, Upper = problem.Upper, Cutoff = options.Cutoff + (1e-9 * Math.Abs(options.Cutoff)) };
        if (SuitsSimplex(problem))
        {
            var solution = Prove(problem, (_simplex ??= new()).Solve(problem.Conic, options, token));
            if (solution.Result.Status == ConicStatus.Optimal || solution.Bound >= options.Cutoff || problem.Conic.VariableCount == 0)
            {
                return solution;
            }
        }

        return Prove(problem, (_interior ??= new()).Solve(problem.Conic, options, token));
    }

    /// <summary>Runs some iterations of the first-order method.</summary>
    public BoxSolution Iterate(BoxProblem problem, ConicOptions options, FirstOrderState state, double[] multipliers, CancellationToken token)
    {
        options = options with { Lower = problem.Lower, Upper = problem.Upper };
        return Prove(problem, (_firstOrder ??= new()).Run(problem.Conic, options, state, multipliers, token));
    }

    /// <summary>The bound that some multipliers prove on a problem with finite sides, and its reduced costs.</summary>
    public double Bound(BoxProblem problem, double[] multipliers, double[] reducedCosts) => Rounded.Down(
        _safeBound.Bound(problem.Conic, [], multipliers, problem.Lower, problem.Upper, reducedCosts) - problem.Allowance(multipliers));

    private BoxSolution Prove(BoxProblem problem, ConicResult result)
    {
        Work += result.Work;
        double allowance = problem.Allowance(result.Multipliers);
        if (double.IsPositiveInfinity(result.SafeBound) && allowance > 0
            && _safeBound.InfeasibilityMargin(problem.Conic, result.Multipliers, problem.Lower, problem.Upper) <= allowance)
        {
            return new(problem, result, double.NegativeInfinity);
        }

        double bound = Rounded.Down(result.SafeBound - allowance);
        return new(problem, result, double.IsNaN(bound) ? double.NegativeInfinity : bound);
    }

    /// <summary>
    /// A column without a side proves a bound only if its reduced cost has the right sign, which for a free column means exactly
    /// zero. So the problem is solved to full accuracy, and what is left of a wrong sign is charged far beyond the solution. By
    /// convexity, a point k times further out again could gain at most k times that charge.
    /// </summary>
    private BoxSolution SolveOpen(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        var exact = new ConicOptions { Tolerance = 1e-11, Costs = options.Costs, Threads = options.Threads };
        var result = (_interior ??= new()).Solve(problem.Conic, exact, token);
        Work += result.Work;
        bool isInfeasible = result.Status == ConicStatus.Infeasible;
        bool isAccurate = result.Status != ConicStatus.Unbounded && Math.Max(result.PrimalResidual, result.DualResidual) <= 1e-8;
        double[] lower = [.. problem.Lower];
        double[] upper = [.. problem.Upper];
        for (int column = 0; column < lower.Length && (isInfeasible || isAccurate); column++)
        {
            double reach = isInfeasible ? 1e8 : OpenSideFactor * (1 + Math.Abs(result.Point[column]));
            lower[column] = double.IsFinite(lower[column]) ? lower[column] : Math.Min(0, upper[column]) - reach;
            upper[column] = double.IsFinite(upper[column]) ? upper[column] : Math.Max(0, lower[column]) + reach;
        }

        double allowance = problem.Allowance(result.Multipliers);
        double bound = isInfeasible && _safeBound.InfeasibilityMargin(problem.Conic, result.Multipliers, lower, upper) > allowance
            ? double.PositiveInfinity
            : _safeBound.Bound(problem.Conic, options.Costs.Span, result.Multipliers, isAccurate && !isInfeasible ? lower : problem.Lower,
                isAccurate && !isInfeasible ? upper : problem.Upper, []);
        return new(problem, result, double.IsNaN(bound - allowance) ? double.NegativeInfinity : Rounded.Down(bound - allowance));
    }
}

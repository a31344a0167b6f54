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
    /// <summary>Whether the problem was solved to the accuracy asked for, and no cut is violated.</summary>
    public bool IsExact { get; init; }

    public double[] Columns => ImmutableCollectionsMarshal.AsArray(Result.Point)!;

    /// <summary>Whether the columns are a point worth looking at.</summary>
    public bool HasPoint =>
        Result.Status is not (ConicStatus.Infeasible or ConicStatus.Unbounded) && Array.TrueForAll(Columns, double.IsFinite);
}

/// <summary>
/// One thread's solvers for the box formulation. It picks among them, and turns their answers into proven bounds.
/// </summary>
internal sealed class BoxEngine
{
    /// <summary>How many times further out than the solution the residual of a column with a missing side is charged.</summary>
    private const double OpenSideFactor = 1e3;

    /// <summary>
    /// The relative charge above which such a problem does not count as solved, and the missing sides stay missing.
    /// </summary>
    private const double LargestCharge = 1e-5;

    /// <summary>How far out a certificate of infeasibility must hold along a column with a missing side.</summary>
    private const double FarSide = 1e9;

    /// <summary>
    /// The simplex method keeps a dense inverse, so beyond this many columns the interior-point method is faster.
    /// </summary>
    private const int MostSimplexColumns = 200;

    private readonly SafeBound _safeBound = new();
    private RelaxationSolver? _interior;
    private SimplexSolver? _simplex;
    private FirstOrderSolver? _firstOrder;

    public ConicProblemBuilder Builder { get; } = new();

    /// <summary>The operations spent since this was last set.</summary>
    public double Work { get; set; }

    /// <summary>Whether the simplex method suits a relaxation, once any cones are replaced by planes.</summary>
    public static bool SuitsSimplex(BoxRelaxation relaxation) =>
        relaxation.Blocks.Length == 0 && relaxation.Frame.ColumnCount <= MostSimplexColumns && relaxation.Frame.IsBounded;

    /// <summary>Solves by the simplex or the interior-point method. The options need no box.</summary>
    public BoxSolution Solve(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        if (!problem.IsBounded)
        {
            return SolveOpen(problem, options, token);
        }

        // The allowance for rounding comes off afterwards, and must not take the bound back below the cutoff.
        options = options with
        {
            Lower = problem.Lower,
            Upper = problem.Upper,
            Cutoff = options.Cutoff + (1e-9 * Math.Abs(options.Cutoff)),
        };
        if (problem.Conic is { BlockCount: 0, SecondOrderConeCount: 0 } && problem.Conic.VariableCount <= MostSimplexColumns)
        {
            var solution = Prove(problem, (_simplex ??= new()).Solve(problem.Conic, options, token));
            if (solution.Result.Status == ConicStatus.Optimal || solution.Bound >= options.Cutoff
                || problem.Conic.VariableCount == 0)
            {
                return solution;
            }
        }

        return Prove(problem, (_interior ??= new()).Solve(problem.Conic, options, token));
    }

    /// <summary>Runs some iterations of the first-order method.</summary>
    public BoxSolution Iterate(
        BoxProblem problem, ConicOptions options, FirstOrderState state, double[] multipliers, CancellationToken token)
    {
        options = options with { Lower = problem.Lower, Upper = problem.Upper };
        return Prove(problem, (_firstOrder ??= new()).Run(problem.Conic, options, state, multipliers, token));
    }

    /// <summary>The bound that some multipliers prove on a problem with finite sides, and its reduced costs.</summary>
    public double Bound(BoxProblem problem, double[] multipliers, double[] reducedCosts) => Rounded.Down(
        _safeBound.Bound(problem.Conic, [], multipliers, problem.Lower, problem.Upper, reducedCosts)
        - problem.Allowance(multipliers));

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
        double allowance = problem.Allowance(result.Multipliers);
        if (result.Status == ConicStatus.Infeasible)
        {
            var (farLower, farUpper) = Close(problem, _ => FarSide);
            bool isEmpty = _safeBound.InfeasibilityMargin(problem.Conic, result.Multipliers, farLower, farUpper) > allowance;
            return new(problem, result, isEmpty ? double.PositiveInfinity : double.NegativeInfinity);
        }

        var (lower, upper) = Close(problem, column => OpenSideFactor * (1 + Math.Abs(result.Point[column])));
        double bound = _safeBound.Bound(problem.Conic, options.Costs.Span, result.Multipliers, lower, upper, []);
        bool isSolved = result.Status != ConicStatus.Unbounded && result.PrimalResidual <= 1e-8
            && Math.Abs(result.Objective - bound) <= LargestCharge * (1 + Math.Abs(bound));
        bound = isSolved
            ? bound
            : _safeBound.Bound(problem.Conic, options.Costs.Span, result.Multipliers, problem.Lower, problem.Upper, []);
        return new(problem, result, double.IsNaN(bound - allowance) ? double.NegativeInfinity : Rounded.Down(bound - allowance));
    }

    /// <summary>The problem's box, with each missing side put at a distance beyond zero and the other side.</summary>
    private static (double[] Lower, double[] Upper) Close(BoxProblem problem, Func<int, double> distance)
    {
        double[] lower = [.. problem.Lower];
        double[] upper = [.. problem.Upper];
        for (int column = 0; column < lower.Length; column++)
        {
            lower[column] = double.IsFinite(lower[column]) ? lower[column] : Math.Min(0, upper[column]) - distance(column);
            upper[column] = double.IsFinite(upper[column]) ? upper[column] : Math.Max(0, lower[column]) + distance(column);
        }

        return (lower, upper);
    }
}

using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Conic.Admm;
using Cqcqp.Conic.Bounds;
using Cqcqp.Conic.Dualisation;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>A solve of a <see cref="BoxProblem"/>.</summary>
/// <param name="Problem">What was solved.</param>
/// <param name="Result">The engine's answer.</param>
/// <param name="Bound">Proven for the points of the node; +∞ if there are none.</param>
internal sealed record BoxSolution(BoxProblem Problem, ConicResult Result, double Bound)
{
    /// <summary>Whether the problem was solved to the accuracy asked for, and no cut is violated.</summary>
    public bool IsExact { get; init; }

    /// <summary>Whether the engine converged. With a missing side, that counts only if the proof comes as near.</summary>
    public bool IsSolved => Problem.IsBounded
        ? Result.Status == ConicStatus.Optimal
        : Result.PrimalResidual <= 1e-7 && Math.Abs(Result.Objective - Bound) <= 1e-5 * (1 + Math.Abs(Result.Objective));

    public double[] Columns => ImmutableCollectionsMarshal.AsArray(Result.Point)!;

    /// <summary>Whether the columns are a point worth looking at.</summary>
    public bool HasPoint =>
        Result.Status is not (ConicStatus.Infeasible or ConicStatus.Unbounded) && Array.TrueForAll(Columns, double.IsFinite);
}

/// <summary>
/// One thread's solvers for the real lifting. It picks among them, and turns their answers into proven bounds.
/// </summary>
internal sealed class BoxEngine
{
    /// <summary>
    /// Here the simplex method has no basis to start from, so beyond this many columns the interior-point method is faster.
    /// </summary>
    private const int MostSimplexColumns = 1000;

    /// <summary>A bound within this share of the solution's cost is not worth a second proof.</summary>
    private const double TightGap = 1e-6;

    /// <summary>As far out as the simplex method's absolute tolerances still mean something.</summary>
    private const double MadeUpSide = 1e6;

    /// <summary>
    /// An open column needs a reduced cost of the right sign in a proof, and an iterate this far inside has one.
    /// </summary>
    private const double OpenProofTolerance = 1e-7;

    private readonly SafeBound _safeBound = new();
    private DualisingSolver? _interior;
    private ConicSimplex? _simplex;
    private AdmmSolver? _admm;

    public ConicProblemBuilder Builder { get; } = new();

    /// <summary>The operations spent since this was last set.</summary>
    public double Work { get; set; }

    /// <summary>The solve with the best bound on a problem's own cost, since this was last cleared.</summary>
    public BoxSolution? Best { get; set; }

    /// <summary>Whether the simplex method suits a relaxation, once any cones are replaced by planes; a proof has none.</summary>
    public static bool SuitsSimplex(BoxRelaxation relaxation) =>
        relaxation.Blocks.Length == 0 && relaxation.Frame.ColumnCount <= MostSimplexColumns && relaxation.Frame.IsBounded
        && !(relaxation.Cones.Count > 0 && relaxation.Frame.Lifting.Presolved.WritesProof);

    /// <summary>Solves by the simplex or the interior-point method. The options need no box.</summary>
    public BoxSolution Solve(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        var solution = problem.IsBounded ? SolveBounded(problem, options, token)
            : problem.Relaxation.Frame.Lifting.Presolved.WritesProof ? SolveOpenForProof(problem, options, token)
            : SolveOpen(problem, options, token);
        return options.Costs.IsEmpty ? Remember(solution) : solution;
    }

    /// <summary>Runs some iterations of ADMM.</summary>
    public BoxSolution Iterate(
        BoxProblem problem, ConicOptions options, AdmmState state, double[] multipliers, CancellationToken token)
    {
        options = options with { Lower = problem.Lower, Upper = problem.Upper };
        return Remember(Prove(problem, (_admm ??= new()).Run(problem.Conic, options, state, multipliers, token)));
    }

    /// <summary>The bound that some multipliers prove on a problem with finite sides, and its reduced costs.</summary>
    public double Bound(BoxProblem problem, double[] multipliers, double[] reducedCosts) => Rounded.Down(
        _safeBound.Bound(problem.Conic, [], multipliers, problem.Lower, problem.Upper, reducedCosts)
        - problem.Allowance(multipliers));

    /// <summary>
    /// The exact proof holds for any multipliers, so those of a vertex in a made-up box will do as a second try.
    /// </summary>
    private BoxSolution ProveExactly(BoxSolution solution, CancellationToken token)
    {
        var problem = solution.Problem;
        var proof = new ExactDualBound(problem);
        solution = solution with { Bound = Math.Max(solution.Bound, proof.From(solution.Result, token)) };
        if (!IsSmallAndLinear(problem) || IsTight(solution) || token.IsCancellationRequested)
        {
            return solution;
        }

        var box = new ConicOptions
        {
            Lower = Array.ConvertAll(problem.Lower, side => double.IsFinite(side) ? side : -MadeUpSide),
            Upper = Array.ConvertAll(problem.Upper, side => double.IsFinite(side) ? side : MadeUpSide),
        };
        var vertex = (_simplex ??= new()).Solve(problem.Conic, box, token);
        Work += vertex.Work;
        double bound = proof.From(vertex, token);
        var result = solution.Result.Status == ConicStatus.Optimal ? solution.Result : vertex;
        return bound > solution.Bound ? new(problem, result, bound) : solution;
    }

    private BoxSolution SolveBounded(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        // The allowance for rounding comes off afterwards, and must not take the bound back below the cutoff.
        options = options with
        {
            Lower = problem.Lower,
            Upper = problem.Upper,
            Cutoff = options.Cutoff + (1e-9 * Math.Abs(options.Cutoff)),
        };
        if (IsSmallAndLinear(problem))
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

    private BoxSolution Remember(BoxSolution solution)
    {
        Best = Best?.Bound > solution.Bound ? Best : solution;
        return solution;
    }

    private BoxSolution SolveOpenForProof(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        var rough = new ConicOptions { Tolerance = OpenProofTolerance, Costs = options.Costs, Threads = options.Threads };
        var result = (_interior ??= new()).Solve(problem.Conic, rough, token);
        Work += result.Work;
        var certificate = new BoxCertifier(problem)
            .Of(result, options.Costs.ToArray(), 0, result.Status == ConicStatus.Infeasible);
        return new(problem, result, certificate.Bound);
    }

    private static bool IsSmallAndLinear(BoxProblem problem) =>
        problem.Conic is { BlockCount: 0, SecondOrderConeCount: 0, VariableCount: <= MostSimplexColumns };

    private static bool IsTight(BoxSolution solution) => double.IsPositiveInfinity(solution.Bound)
        || (solution.IsSolved && solution.Result.Objective - solution.Bound <= TightGap * Math.Abs(solution.Result.Objective));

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

    /// <summary>Residuals are charged far along a missing side, so the problem is solved to full accuracy.</summary>
    private BoxSolution SolveOpen(BoxProblem problem, ConicOptions options, CancellationToken token)
    {
        ConicResult Run(ConicProblem conic, ReadOnlyMemory<double> costs)
        {
            var exact = new ConicOptions { Tolerance = 1e-11, Costs = costs, Threads = options.Threads };
            var answer = (_interior ??= new()).Solve(conic, exact, token);
            Work += answer.Work;
            return answer;
        }

        BoxSolution Proven(BoxProblem open)
        {
            var result = Run(open.Conic, options.Costs);

            // A ray along which the cost falls says nothing of whether there is a point to start from.
            bool mayBeEmpty = result.Status == ConicStatus.Unbounded && options.Costs.IsEmpty;
            var costless = mayBeEmpty ? Run(open.Conic, new double[open.Conic.VariableCount]) : null;
            result = costless?.Status == ConicStatus.Infeasible ? costless : result;
            var proof = new OpenSideBound(open, conic => Run(conic, default), token);
            return new(open, result, proof.From(result, options.Costs.ToArray()));
        }

        var solution = Proven(problem);
        if (options.Costs.IsEmpty && solution.Result.Status != ConicStatus.Unbounded && !IsTight(solution))
        {
            solution = ProveExactly(solution, token);
        }

        if (solution.Bound > double.NegativeInfinity || solution.Result.Status == ConicStatus.Unbounded || !options.Costs.IsEmpty
            || token.IsCancellationRequested)
        {
            return solution;
        }

        var part = BindingPart.Of(solution);
        double bound = Proven(new(part, new(part, eliminate: true), Builder)).Bound;
        bool hasCost = solution.Result.Status != ConicStatus.Infeasible;
        return hasCost || double.IsPositiveInfinity(bound) ? solution with { Bound = bound } : solution;
    }
}

using Cqcqp.Conic;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Search;

namespace Cqcqp;

/// <summary>Solves models. Calls share nothing, so any number may run at once.</summary>
/// <remarks>
/// Cancellation does not throw: the run ends as <see cref="SolveStatus.Interrupted"/>, with the best point and bound so far.
/// The same model, options and thread count give the same result unless a time limit or cancellation strikes.
/// </remarks>
public static class Solver
{
    /// <summary>Finds a global optimum and proves it.</summary>
    /// <exception cref="ModelException">A named relaxation lacks a bound that it needs, or is too large.</exception>
    /// <exception cref="CheckpointException">A checkpoint cannot be read or written, or belongs to another model.</exception>
    /// <exception cref="ProofWriteException">The proof cannot be written.</exception>
    public static SolveResult Solve(
        Model model,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var run = new Run(model, options, progress, cancellationToken);
        return new BranchAndCut(run).Solve();
    }

    /// <summary>
    /// Solves the chosen relaxation once, on the model's own bounds, and reports its proven value as the bound.
    /// </summary>
    /// <exception cref="ModelException">A named relaxation lacks a bound that it needs, or is too large.</exception>
    public static SolveResult Relax(
        Model model,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var run = new Run(model, options, progress, cancellationToken);
        run.Report(SolvePhase.Root, double.NegativeInfinity);
        if (Formulations.CreateUnlessStopped(run, double.PositiveInfinity) is not IFormulation formulation)
        {
            return run.Result(run.StopStatus ?? SolveStatus.Interrupted, double.NegativeInfinity);
        }

        var request = new NodeRequest(formulation.InitialRanges.Clone(), double.PositiveInfinity)
        {
            Purpose = NodePurpose.Relax,
            Threads = run.Options.Threads,
            ReportBound = bound => run.Report(SolvePhase.Root, bound),
        };
        var solution = run.RelaxationTime.Measure(() => formulation.CreateNodeSolver().Solve(request, run.Token));
        var status = double.IsPositiveInfinity(solution.Bound) ? SolveStatus.Infeasible
            : solution.Converged ? SolveStatus.Optimal
            : run.StopStatus ?? SolveStatus.Stalled;
        run.Report(SolvePhase.Root, solution.Bound, nodes: 1);
        return run.Result(status, solution.Bound) with { Nodes = 1, RootBound = run.InModelSense(solution.Bound) };
    }

    /// <summary>Runs the local solver alone. Its point is feasible, and nothing is proven about other points.</summary>
    public static SolveResult SolveLocally(
        Model model,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var run = new Run(model, options, progress, cancellationToken);
        run.Report(SolvePhase.Local, double.NegativeInfinity);
        run.Incumbent.Offer(new PointFinder(run).SolveFrom([.. run.Options.Start ?? []], thorough: true));
        var status = run.Incumbent.Best is { Multipliers: not null } ? SolveStatus.LocallyOptimal
            : run.StopStatus ?? (run.Incumbent.Best is null ? SolveStatus.NoSolution : SolveStatus.Stalled);
        run.Report(SolvePhase.Local, double.NegativeInfinity);
        return run.Result(status, double.NegativeInfinity);
    }

    /// <summary>A model as its proofs state it. Given this, the checker also confirms that a proof is about that model.</summary>
    public static byte[] EncodeForProof(Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new ModelStatement(model).Bytes.ToArray();
    }

    /// <summary>The chosen relaxation on the model's own bounds, as a conic problem that minimises the cost.</summary>
    internal static ConicProblem RootRelaxation(Model model, SolveOptions options) =>
        Formulations.Create(model, EffectiveOptions.For(model, options), double.PositiveInfinity, keepsCostUnit: true)
            .RootRelaxation();
}

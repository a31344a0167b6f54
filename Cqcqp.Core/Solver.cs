using Cqcqp.Conic;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Search;
using Cqcqp.Core.Search.Conflicts;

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
        return new BranchAndCut(run).Solve().Of(model);
    }

    /// <summary>As <see cref="Solve"/>, on a thread of its own. Cancellation gives a result, and not a cancelled task.</summary>
    /// <param name="model">The model.</param>
    /// <param name="options">The settings.</param>
    /// <param name="progress">Receives the state of the search.</param>
    /// <param name="points">Receives each point that becomes the best so far.</param>
    /// <param name="cancellationToken">Ends the run early.</param>
    public static Task<SolveResult> SolveAsync(
        Model model,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        IProgress<FoundPoint>? points = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Task.Factory.StartNew(Search, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        SolveResult Search()
        {
            var reporter = new PointReporter(progress, points);
            using var run = new Run(model, options, reporter, cancellationToken);
            reporter.Incumbent = run.Incumbent;
            return new BranchAndCut(run).Solve().Of(model);
        }
    }

    /// <summary>Says why a model is infeasible: names limits that cannot hold together, and how far to ease them.</summary>
    /// <param name="model">A model that <see cref="Solve"/> has proven infeasible.</param>
    /// <param name="options">Of these, the time limit, the tolerance, the threads and the seed apply.</param>
    /// <param name="weight">
    /// The price per unit of easing a limit, or null for one that must hold. By default every constraint can be eased, and no
    /// bound of a variable. Of those bounds, only a real variable's range and a magnitude can be; a magnitude by half at most.
    /// </param>
    /// <param name="cancellationToken">Cuts the work short.</param>
    public static Conflict FindConflict(
        Model model,
        SolveOptions? options = null,
        Func<ModelLimit, double?>? weight = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new ConflictFinder(model, options ?? new(), weight).Find(
            (elastic, settings) => SolveLocally(elastic, settings, null, cancellationToken),
            (elastic, settings) => Solve(elastic, settings, null, cancellationToken));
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
        var finder = new PointFinder(run);
        run.Incumbent.Offer(finder.SolveFrom([.. run.Options.Start ?? []], thorough: true));
        if (run.Incumbent.Best is null && run.PrimalForm is { HasIntegers: true } form
            && new PrimalHeuristics(run, form, finder).Start([], null) is { } found)
        {
            run.Incumbent.Offer(FeasiblePoint.Better(finder.SolveFrom(found.Values, thorough: true), found));
        }

        var status = run.Incumbent.Best is { Multipliers: not null } ? SolveStatus.LocallyOptimal
            : run.StopStatus ?? (run.Incumbent.Best is null ? SolveStatus.NoSolution : SolveStatus.Stalled);
        run.Report(SolvePhase.Local, double.NegativeInfinity);
        return run.Result(status, double.NegativeInfinity).Of(model);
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

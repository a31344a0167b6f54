using System.Numerics;
using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>Turns guesses into checked points, on one thread.</summary>
internal sealed class PointFinder(Run run)
{
    private const int QuickIterations = 120;

    private LocalSolver? _solver;

    public FeasiblePoint? Check(Complex[] guess) => FeasiblePoint.Check(run.Model, guess, run.Options.FeasibilityTolerance);

    /// <summary>Solves locally from a guess, or from the default start when it is empty.</summary>
    public FeasiblePoint? SolveFrom(Complex[] guess, bool thorough) => run.LocalTime.Measure(() =>
    {
        _solver ??= new LocalSolver(run.Model);
        var settings = new LocalSettings { FeasibilityTolerance = run.Options.FeasibilityTolerance };
        var result = _solver.Solve(guess, thorough ? settings : settings with { IterationLimit = QuickIterations }, run.Token);
        var multipliers = result.Converged ? result.Multipliers : null;
        return FeasiblePoint.Check(run.Model, result.Point, run.Options.FeasibilityTolerance, multipliers);
    });
}

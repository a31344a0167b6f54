using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>Turns guesses into checked points, on one thread.</summary>
internal sealed class PointFinder(Run run)
{
    private const int QuickIterations = 120;

    /// <summary>A first solve that fails this far out has followed the cost, and one without the cost may find a point.</summary>
    private const double OutOfSight = 1e6;

    private LocalSolver? _solver;
    private LocalSolver? _ofGivenModel;

    /// <summary>About the nanoseconds of the last solve from a guess.</summary>
    public double Work { get; private set; }

    public FeasiblePoint? Check(Complex[] guess) => Check(guess, null);

    /// <summary>Solves locally from a guess, or from the default start when it is empty.</summary>
    /// <param name="guess">In the variables of the model as given.</param>
    /// <param name="thorough">Whether to go on for longer than a search can afford.</param>
    /// <param name="cutoff">Only a point below it is worth a second solve for its multipliers.</param>
    public FeasiblePoint? SolveFrom(Complex[] guess, bool thorough, double cutoff = double.PositiveInfinity) =>
        run.LocalTime.Measure(() =>
    {
        var settings = new LocalSettings { FeasibilityTolerance = run.Options.FeasibilityTolerance };
        settings = thorough ? settings : settings with { IterationLimit = QuickIterations };
        var (form, keepsConstraints) = run.LocalForm;
        _solver ??= new LocalSolver(form.Model);
        var result = _solver.Solve(guess.Length == 0 ? guess : form.Forward(guess), settings, run.Token);
        Work = (result.Iterations + 3) * _solver.IterationWork;
        var point = form.Back(result.Point);
        if (keepsConstraints)
        {
            bool hasRunOff = !thorough && guess.Length == 0 && Array.Exists(point, value => value.Magnitude > OutOfSight);
            return Check(result with { Point = point })
                ?? (hasRunOff ? Check(form.Back(ImprovingRay.GuessStart(form.Model, run.Token))) : null);
        }

        var found = Check(point);
        if (!(found?.Cost < cutoff || (found is null && (result.Converged || guess.Length == 0))))
        {
            return found;
        }

        // Multipliers belong to the constraints as given.
        _ofGivenModel ??= new LocalSolver(run.Model);
        return FeasiblePoint.Better(Check(_ofGivenModel.Solve(point, settings, run.Token)), found);
    });

    private FeasiblePoint? Check(Complex[] point, Complex[]? multipliers) =>
        run.Squares.Filter(FeasiblePoint.Check(run.Model, point, run.Options.FeasibilityTolerance, multipliers));

    private FeasiblePoint? Check(LocalResult result) =>
        Check(result.Point, result.Converged ? result.Multipliers[..run.Model.Constraints.Length] : null);
}

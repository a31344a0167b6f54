using System.Numerics;
using Cqcqp.Core.Heuristics.Local;
using Cqcqp.NlpLocal;

namespace Cqcqp.Core.Heuristics;

/// <summary>The settings of one local solve of a model.</summary>
internal sealed record LocalSettings
{
    /// <summary>The most iterations of each attempt.</summary>
    public int IterationLimit { get; init; } = 1000;

    /// <summary>The most starts of its own that a solve without a start tries.</summary>
    public int Attempts { get; init; } = 3;

    /// <summary>The tolerance with which the caller will check the point. The solver aims at a hundredth of it.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-6;
}

/// <summary>
/// Where a local solve ended. The point may be infeasible or, without convergence, feasible: check it either way.
/// </summary>
/// <param name="Converged">Whether the point meets the first-order conditions.</param>
/// <param name="Point">One value for each variable.</param>
/// <param name="Multipliers">
/// For each constraint, the change of the objective, in the model's own sense, per unit by which its range moves. The two
/// parts belong to the real and the imaginary range.
/// </param>
/// <param name="Iterations">The iterations of all attempts.</param>
internal sealed record LocalResult(bool Converged, Complex[] Point, Complex[] Multipliers, int Iterations);

/// <summary>Finds local optima of one model. Reusable, on one thread; no solve depends on an earlier one.</summary>
internal sealed class LocalSolver
{
    // Small enough to stay in the basin of a good start, and large enough to get away from the bounds of a poor one.
    private const double WarmBarrier = 1e-2;
    private const int DiveLimit = 30;
    private const double Integrality = 1e-3;

    private readonly ModelProgram _program;
    private readonly NlpSolver _solver;
    private readonly int[] _integers;
    private readonly int _diveLimit;
    private int _iterations;

    public LocalSolver(Model model)
    {
        _integers = [.. model.Variables.Where(variable => variable.IsInteger).Select(variable => variable.Index)];
        _diveLimit = model.Constraints.Length > 0 ? DiveLimit : 0;
        _program = new ModelProgram(model);
        _program.Prepare(_program.Guess(0), []);
        _solver = new NlpSolver(_program);
    }

    /// <summary>The operations that an iteration takes, roughly.</summary>
    public double IterationWork => _solver.IterationWork;

    /// <summary>The number of unknowns, rows and derivatives.</summary>
    public int Size =>
        _program.VariableCount + _program.ConstraintCount + _program.JacobianPattern.Count + _program.HessianPattern.Count;

    /// <summary>
    /// Solves from a start, with integers fixed at its rounded values. With an empty start it tries a few of its own, until one
    /// ends at a feasible point. Cancellation returns what has been reached.
    /// </summary>
    public LocalResult Solve(ReadOnlySpan<Complex> start, LocalSettings settings, CancellationToken token)
    {
        _iterations = 0;
        var options = new NlpOptions
        {
            IterationLimit = settings.IterationLimit,
            FeasibilityTolerance = settings.FeasibilityTolerance / 100,
        };
        var result = start.IsEmpty
            ? SolveUnaided(options, settings, token)
            : Attempt(start, _integers, options with { InitialBarrier = WarmBarrier }, token);
        bool converged = result.Status is NlpStatus.Converged or NlpStatus.NearlyConverged;
        return new(converged, PointOf(result), _program.Sensitivities(result.ConstraintMultipliers), _iterations);
    }

    private NlpResult SolveUnaided(NlpOptions options, LocalSettings settings, CancellationToken token)
    {
        double tolerance = settings.FeasibilityTolerance;
        NlpResult? best = null;
        for (int attempt = 0; attempt < settings.Attempts; attempt++)
        {
            var result = Attempt(_program.Guess(attempt), [], options with { AdaptiveBarrier = attempt != 1 }, token);
            if (_integers.Length > 0)
            {
                result = Dive(result, options, tolerance, token);
            }

            best = best is null || result.Violation < best.Violation ? result : best;
            if (best.Violation <= tolerance || token.IsCancellationRequested)
            {
                break;
            }
        }

        return best!;
    }

    // Rounding all integers at once breaks constraints that count them, so the largest fraction is raised first, and the rest
    // may adjust.
    private NlpResult Dive(NlpResult relaxed, NlpOptions options, double tolerance, CancellationToken token)
    {
        List<int> settled = [];
        var point = PointOf(relaxed);
        for (int round = 0; round < _diveLimit && relaxed.Violation <= tolerance && !token.IsCancellationRequested; round++)
        {
            int[] fractional = Array.FindAll(_integers, v => Math.Abs(point[v].Real - Math.Round(point[v].Real)) > Integrality);
            if (fractional.Length == 0)
            {
                break;
            }

            int chosen = fractional.MaxBy(v => point[v].Real - Math.Floor(point[v].Real));
            double below = Math.Floor(point[chosen].Real);
            settled.Add(chosen);
            point[chosen] = below + 1;
            relaxed = Attempt(point, [.. settled], options, token);
            if (relaxed.Violation > tolerance)
            {
                point[chosen] = below;
                relaxed = Attempt(point, [.. settled], options, token);
            }

            point = PointOf(relaxed);
        }

        return Attempt(point, _integers, options with { InitialBarrier = WarmBarrier }, token);
    }

    private NlpResult Attempt(ReadOnlySpan<Complex> start, int[] fixedIntegers, NlpOptions options, CancellationToken token)
    {
        var result = _solver.Solve(_program.Prepare(start, fixedIntegers), options, token);
        _iterations += result.Iterations;
        return result;
    }

    private Complex[] PointOf(NlpResult result) => _program.Coordinates.ToPoint([.. result.Point]);
}

using System.Numerics;
using Cqcqp.Core.Heuristics.Local;
using Cqcqp.NlpLocal;

namespace Cqcqp.Core.Heuristics;

/// <summary>The settings of one local solve of a model.</summary>
internal sealed record LocalSettings
{
    /// <summary>The most iterations of each attempt.</summary>
    public int IterationLimit { get; init; } = 1000;

    /// <summary>The tolerance with which the caller will check the point. The solver aims at a hundredth of it.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-6;
}

/// <summary>Where a local solve ended. The point may be infeasible or, without convergence, feasible: check it either way.</summary>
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
    private static readonly double WarmBarrier = K.Get("WARM", 1e-2);

    private readonly NlpSolver _solver;
    private readonly bool _hasBinaries;

    public LocalSolver(Model model)
    {
        _hasBinaries = model.Variables.Any(variable => variable.Kind == VariableKind.Binary);
        Program = new ModelProgram(model);
        Program.Prepare([], fixBinaries: false);
        _solver = new NlpSolver(Program);
    }

    public ModelProgram Program { get; }

    /// <summary>Solves from a start, with binaries fixed at its rounded values; or from a default start, if that is empty.</summary>
    public LocalResult Solve(ReadOnlySpan<Complex> start, LocalSettings settings, CancellationToken token)
    {
        var options = new NlpOptions
        {
            IterationLimit = settings.IterationLimit,
            FeasibilityTolerance = settings.FeasibilityTolerance / 100,
            InitialBarrier = K.Get("MU0", 1),
            AdaptiveBarrier = K.Get("AD", 1) > 0,
        };
        if (!start.IsEmpty)
        {
            return Attempt(start, fixBinaries: true, options with { InitialBarrier = WarmBarrier }, token);
        }

        var result = Attempt([], fixBinaries: false, options, token);
        if (_hasBinaries)
        {
            var rounded = Attempt(result.Point, fixBinaries: true, options, token);
            result = rounded with { Iterations = result.Iterations + rounded.Iterations };
        }

        return result;
    }

    private LocalResult Attempt(ReadOnlySpan<Complex> start, bool fixBinaries, NlpOptions options, CancellationToken token)
    {
        var result = _solver.Solve(Program.Prepare(start, fixBinaries), options, token);
        Last = result.Status;
        return new(
            result.Status is NlpStatus.Converged or NlpStatus.NearlyConverged,
            Program.Coordinates.ToPoint([.. result.Point]),
            Program.Sensitivities(result.ConstraintMultipliers),
            result.Iterations);
    }

    public NlpStatus Last { get; private set; }
}

using System.Diagnostics;
using Cqcqp.Power.Formulation;

namespace Cqcqp.Power.Diagnosis;

/// <summary>Finds an infeasible case's conflict, and then how much load it must shed, within one time limit.</summary>
internal sealed class NetworkDiagnosis(PowerCase powerCase, PowerFlowOptions power, SolveOptions options, CancellationToken token)
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private bool _isCutShort;

    public PowerConflict Run()
    {
        // Costs play no part, and their auxiliary variables would hold generators to the limits that are to be eased.
        var model = new NetworkModel(powerCase, power with { Objective = PowerObjective.Losses });
        var limits = new NetworkLimits(model);
        var conflict = Solver.FindConflict(model.Model, Remaining(), limits.Price, token);
        _isCutShort = conflict.IsCutShort;
        var shedding = _isCutShort ? null : new NetworkModel(powerCase, power, shedsLoad: true).Model;
        var enough = Attempt(shedding, Solver.SolveLocally);
        var needed = Attempt(shedding, Solver.Relax);
        return new()
        {
            Limits = [.. limits.Describe(conflict.Limits)],
            LoadShed = enough?.Objective,
            LeastLoadShed = needed?.Status == SolveStatus.Infeasible ? double.PositiveInfinity
                : needed?.Bound is double bound ? Math.Clamp(bound, 0, Math.Max(0, enough?.Objective ?? bound))
                : null,
            IsCutShort = _isCutShort,
        };
    }

    private SolveResult? Attempt(
        Model? model, Func<Model, SolveOptions?, IProgress<SolveProgress>?, CancellationToken, SolveResult> solve)
    {
        try
        {
            var result = model is null || _isCutShort ? null : solve(model, Remaining(), null, token);
            _isCutShort |= result?.Status is SolveStatus.TimeLimit or SolveStatus.Interrupted;
            return result;
        }
        catch (ModelException)
        {
            // A relaxation that is too large leaves the amount without a proof.
            return null;
        }
    }

    private SolveOptions Remaining()
    {
        var left = options.TimeLimit - Stopwatch.GetElapsedTime(_started);
        return new()
        {
            TimeLimit = left < TimeSpan.Zero ? TimeSpan.Zero : left,
            FeasibilityTolerance = options.FeasibilityTolerance,
            Threads = options.Threads,
            Seed = options.Seed,
        };
    }
}

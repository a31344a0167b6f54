using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Tries larger blocks at a node, and then moments. Their bounds count either way, but they stay only if they pay.
/// </summary>
/// <param name="formulation">The formulation.</param>
/// <param name="request">The node.</param>
/// <param name="start">Its relaxation so far, with the best bound that this has given.</param>
internal sealed class StrongerRelaxations(
    HermitianFormulation formulation, NodeRequest request, (RelaxedPoint Relaxed, CutSet Cuts, double Bound) start)
{
    private const int OrderStep = 5;

    // Shares of the gap. Moments make every solve several times dearer, and larger blocks add little to that.
    private const double GainThatKeepsOrder = 0.2;
    private const double GainThatKeepsOrderBesideStars = 0.05;
    private const double GainThatKeepsStars = 0.4;

    public (RelaxedPoint Relaxed, CutSet Cuts, double Bound) Kept { get; private set; } = start;

    /// <summary>
    /// Time grows faster than memory, so a trial that would take more than this is weakened even where it fits.
    /// </summary>
    public double MostBytes => Math.Max(1e9, 2.5 * Kept.Relaxed.Result.Bytes);

    /// <param name="triesStars">Whether moments are tried too.</param>
    /// <param name="solve">Gives null once the node is closed or the run is stopped.</param>
    public void Run(bool triesStars, Func<CutSet, RelaxedPoint?> solve)
    {
        if (!double.IsFinite(request.Cutoff - Kept.Bound) || Kept.Cuts.Stars.Length > 0)
        {
            return;
        }

        var stronger = Kept.Cuts.Clone();
        if (Kept.Relaxed.Pattern.IsThin)
        {
            var larger = Kept.Cuts.Clone();
            larger.OrderLimit += OrderStep;
            if (solve(larger) is not { } trial)
            {
                return;
            }

            stronger = Gain(trial) >= GainThatKeepsOrderBesideStars ? larger.Clone() : stronger;
            Kept = Gain(trial) >= GainThatKeepsOrder ? (trial, larger, trial.Bound) : Kept;
        }

        if (!triesStars)
        {
            return;
        }

        StarSeparator.Separate(formulation, new GapAnalysis(formulation, Kept.Relaxed, request.Ranges, 1), stronger);
        if (stronger.Stars.Length > 0 && solve(stronger) is { } withStars && Gain(withStars) >= GainThatKeepsStars)
        {
            Kept = (withStars, stronger, withStars.Bound);
        }
    }

    private double Gain(RelaxedPoint trial) => (trial.Bound - Kept.Bound) / (request.Cutoff - Kept.Bound);
}

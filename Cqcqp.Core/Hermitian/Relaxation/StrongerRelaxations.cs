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
    // Shares of the gap. Moments make every solve several times dearer, and larger blocks add little to that.
    private const double GainThatKeepsOrder = 0.2;
    private const double GainThatKeepsOrderBesideStars = 0.05;
    private const double GainThatKeepsStars = 0.4;

    // The second is for when the first does not fit.
    private static readonly int[] OrderSteps = [5, 2];

    public (RelaxedPoint Relaxed, CutSet Cuts, double Bound) Kept { get; private set; } = start;

    /// <summary>
    /// Time grows faster than memory, so a trial that would take more than this is left out even where it fits.
    /// </summary>
    public double MostBytes => Math.Max(1e9, 1.5 * Kept.Relaxed.Result.Bytes);

    /// <param name="triesStars">Whether moments are tried too.</param>
    /// <param name="solve">Gives null for what does not fit, and once the node is closed or the run is stopped.</param>
    public void Run(bool triesStars, Func<CutSet, RelaxedPoint?> solve)
    {
        if (!double.IsFinite(request.Cutoff - Kept.Bound) || Kept.Cuts.Stars.Length > 0)
        {
            return;
        }

        var stronger = Kept.Cuts.Clone();
        foreach (int step in Kept.Relaxed.Pattern.IsThin ? OrderSteps : [])
        {
            var larger = Kept.Cuts.Clone();
            larger.OrderLimit += step;
            if (solve(larger) is { } trial)
            {
                stronger = Gain(trial) >= GainThatKeepsOrderBesideStars ? larger.Clone() : stronger;
                Kept = Gain(trial) >= GainThatKeepsOrder ? (trial, larger, trial.Bound) : Kept;
                break;
            }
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

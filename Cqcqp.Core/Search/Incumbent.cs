using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>The best checked point, and the cutoff that follows from it.</summary>
internal sealed class Incumbent(SolveOptions options)
{
    public FeasiblePoint? Best { get; private set; }

    public double Cost => Best?.Cost ?? double.PositiveInfinity;

    /// <summary>A bound of at least this proves the gap.</summary>
    public double Cutoff => CutoffFor(Cost);

    /// <summary>Stays a little inside the gap, so that rounding cannot carry the reported gap over it.</summary>
    public double CutoffFor(double cost) =>
        double.IsFinite(cost) ? cost - (0.999 * Math.Max(Math.Min(options.Gap, 1) * Math.Abs(cost), options.AbsoluteGap)) : cost;

    /// <summary>Keeps the better point, and tells whether the cost fell by more than noise.</summary>
    public bool Offer(FeasiblePoint? point)
    {
        double before = Cost;
        Best = FeasiblePoint.Better(Best, point);
        return before - Cost > 1e-7 * Math.Abs(Cost);
    }
}

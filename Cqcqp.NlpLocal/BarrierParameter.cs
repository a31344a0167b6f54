namespace Cqcqp.NlpLocal;

/// <summary>
/// Chooses μ. While the optimality error keeps falling, Mehrotra's predictor sets it afresh at each iteration. Otherwise it is
/// held until that barrier problem is solved, which is the convergent method (Nocedal, Wächter and Waltz, 2009).
/// </summary>
internal sealed class BarrierParameter(Iterate iterate)
{
    private static readonly double Patience = K.Get("PAT", 8);
    private static readonly double Guard = K.Get("GUARD", 0);
    private static readonly double SMin = K.Get("SMIN", 1e-3);
    private static readonly double Pow = K.Get("POW", 3);

    private bool mayAdapt;
    private double least;
    private double greatest;
    private double bestError;
    private double primalRatio;
    private double primal;
    private int idleIterations;

    public double Value { get; private set; }

    public bool IsAdaptive { get; private set; }

    public void Start(NlpOptions options)
    {
        IsAdaptive = mayAdapt = options.AdaptiveBarrier && iterate.Bounds.Count > 0;
        least = options.Tolerance / 11;
        Value = iterate.Bounds.Count > 0 ? Math.Max(least, options.InitialBarrier) : least;
        greatest = K.Get("MUMAX", 1e3) * Value;
        bestError = double.PositiveInfinity;
        idleIterations = 0;
        primalRatio = Value / Math.Max(1, iterate.Point.Infeasibility);
    }

    /// <summary>Reviews the progress at a new iterate. True if μ is about to change or has changed.</summary>
    public bool Update(OptimalityError error)
    {
        double total = error.Total(0);
        primal = iterate.Point.Infeasibility;
        bool progress = total < 0.9 * bestError;
        if (IsAdaptive)
        {
            bestError = progress ? total : bestError;
            idleIterations = progress ? 0 : idleIterations + 1;
            if (idleIterations > Patience)
            {
                Hold();
            }

            return true;
        }

        bool changed = false;
        while (Value > least && error.Total(Value) <= 10 * Value)
        {
            Value = Math.Max(least, Math.Min(0.2 * Value, Math.Pow(Value, 1.5)));
            changed = true;
        }

        IsAdaptive = mayAdapt && changed && progress;
        return changed;
    }

    /// <summary>Leaves the adaptive mode.</summary>
    public void Hold()
    {
        if (IsAdaptive)
        {
            IsAdaptive = false;
            Value = Math.Clamp(0.8 * iterate.MeanComplementarity, least, greatest);
        }
    }

    /// <summary>Sets μ by how far the step for μ = 0 would lower the complementarity.</summary>
    public void Probe(Direction predictor)
    {
        double primalLength = Math.Min(1, predictor.PrimalLimit);
        double dualLength = Math.Min(1, predictor.DualLimit);
        double sum = 0;
        for (int b = 0; b < iterate.Bounds.Count; b++)
        {
            sum += (iterate.Point.Gaps[b] + (primalLength * predictor.Gaps[b])) * (iterate.Z[b] + (dualLength * predictor.Z[b]));
        }

        double mean = iterate.MeanComplementarity;
        double ratio = sum / (iterate.Bounds.Count * mean);
        double centring = ratio < 1 ? Math.Max(Math.Pow(Math.Max(ratio, 0), Pow), SMin) : 1;
        Value = Math.Clamp(Math.Max(centring * mean, Math.Min(mean, Guard * primalRatio * primal)), least, greatest);
    }
}

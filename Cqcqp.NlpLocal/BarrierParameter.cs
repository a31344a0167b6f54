namespace Cqcqp.NlpLocal;

/// <summary>
/// Chooses μ. While the optimality error keeps falling, Mehrotra's predictor sets it afresh at each iteration. Otherwise it is
/// held until that barrier problem is solved, which is the convergent method (Nocedal, Wächter and Waltz, 2009).
/// </summary>
internal sealed class BarrierParameter(Iterate iterate)
{
    /// <summary>Adaptive steps need not lower the error each time, so this many may pass without progress.</summary>
    private const int NoProgressLimit = 15;
    private const double LeastCentring = 1e-3;

    private bool _mayAdapt;
    private double _least;
    private double _greatest;
    private double _bestError;
    private double _dualError;
    private int _iterationsWithoutProgress;

    public double Value { get; private set; }

    public bool IsAdaptive { get; private set; }

    public void Start(NlpOptions options)
    {
        IsAdaptive = _mayAdapt = options.AdaptiveBarrier && iterate.Bounds.Count > 0;
        _least = options.Tolerance / 11;
        Value = iterate.Bounds.Count > 0 ? Math.Max(_least, options.InitialBarrier) : _least;
        _greatest = 1e3 * Value;
        _bestError = double.PositiveInfinity;
        _iterationsWithoutProgress = 0;
    }

    /// <summary>Reviews the progress at a new iterate. True if μ is about to change or has changed.</summary>
    public bool Update(OptimalityError error)
    {
        double total = error.Total(0);
        _dualError = error.Dual;
        bool progress = total < 0.9 * _bestError;
        if (IsAdaptive)
        {
            _bestError = progress ? total : _bestError;
            _iterationsWithoutProgress = progress ? 0 : _iterationsWithoutProgress + 1;
            if (_iterationsWithoutProgress > NoProgressLimit)
            {
                SwitchToMonotone();
            }

            return true;
        }

        bool changed = false;
        while (Value > _least && error.Total(Value) <= 10 * Value)
        {
            Value = Math.Max(_least, Math.Min(0.2 * Value, Math.Pow(Value, 1.5)));
            changed = true;
        }

        IsAdaptive = _mayAdapt && changed && progress;
        return changed;
    }

    /// <summary>Leaves the adaptive mode.</summary>
    public void SwitchToMonotone()
    {
        if (IsAdaptive)
        {
            IsAdaptive = false;
            Value = Math.Clamp(0.8 * iterate.MeanComplementarity, _least, _greatest);
        }
    }

    /// <summary>Holds μ at no less than a value.</summary>
    public void RaiseTo(double mu)
    {
        IsAdaptive = false;
        Value = Math.Max(Value, Math.Min(mu, _greatest));
    }

    /// <summary>Sets μ by how far the step for μ = 0 would lower the complementarity.</summary>
    public void SetFromPredictor(Direction predictor, bool isShifted)
    {
        double mean = iterate.MeanComplementarity;
        double reached =
            iterate.ComplementarityAfter(predictor, Math.Min(1, predictor.PrimalLimit), Math.Min(1, predictor.DualLimit));
        double centring = reached < mean ? Math.Max(Math.Pow(reached / mean, 2), LeastCentring) : 1;

        // A shifted Hessian gives short steps that meet no bound. Trusting them would drive μ to zero far from a solution.
        double floor = isShifted ? Math.Min(mean, 0.1 * _dualError) : 0;
        Value = Math.Clamp(Math.Max(centring * mean, floor), _least, _greatest);
    }
}

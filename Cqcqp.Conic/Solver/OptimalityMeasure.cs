namespace Cqcqp.Conic;

/// <summary>Turns the residuals of each iterate into its gap and error, and tracks the best bound that they estimate.</summary>
internal sealed class OptimalityMeasure(Residuals residuals)
{
    private ConicOptions _options = new();
    private double _costConstant;

    public ConicProgress Progress { get; private set; }

    /// <summary>The largest relative residual that matters. The dual one does not if the bound already pays for it.</summary>
    public double Infeasibility { get; private set; }

    /// <summary>The larger of the relative gap and the infeasibility.</summary>
    public double Merit => Math.Max(Progress.Gap, Infeasibility);

    /// <summary>The highest estimate so far of the bound over the box, without regard to rounding; −∞ if there is none.</summary>
    public double BestBound { get; private set; }

    public bool HasBound => BestBound > double.NegativeInfinity;

    /// <summary>Whether the latest iterate raised <see cref="BestBound"/>.</summary>
    public bool ImprovesBound { get; private set; }

    /// <summary>What the duality gap is relative to.</summary>
    public double ObjectiveScale => Math.Max(1, Math.Min(Math.Abs(Objective), Math.Abs(DualObjective)));

    private double Objective => residuals.Objective + _costConstant;

    private double DualObjective => residuals.DualObjective + _costConstant;

    public void Start(ConicProblem problem, ConicOptions settings)
    {
        _options = settings;
        _costConstant = _options.Costs.IsEmpty ? problem.CostConstant : 0;
        BestBound = double.NegativeInfinity;
    }

    /// <summary>Measures the iterate that the residuals are of.</summary>
    public void Update(int iteration)
    {
        // Any feasible point has cᵀy ≥ −hᵀz + r_dᵀy, whether or not the multipliers are feasible.
        var box = new VariableBox(_options);
        double bound = box.IsGiven ? DualObjective + box.Minimum(1, residuals.Dual) : double.NegativeInfinity;
        ImprovesBound = bound > BestBound;
        if (ImprovesBound)
        {
            BestBound = bound;
        }

        // Where the constraints do not imply the box, the bound can pass their optimum, and then only the duality gap tells how
        // far that is.
        double scale = Math.Max(1, Math.Abs(Objective));
        bool usesBound = HasBound && BestBound - Objective <= residuals.PrimalEffect + (_options.Tolerance * scale);
        double gap = usesBound
            ? (Math.Max(0, Objective - BestBound) + residuals.PrimalEffect) / scale
            : (residuals.Complementarity + residuals.DualEffect + residuals.PrimalEffect) / ObjectiveScale;
        Infeasibility = Math.Max(residuals.PrimalError, usesBound ? 0 : residuals.DualError);
        Progress =
            new ConicProgress(iteration, Objective, DualObjective, BestBound, residuals.PrimalError, residuals.DualError, gap);
    }
}

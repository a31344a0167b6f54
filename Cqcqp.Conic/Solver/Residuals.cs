using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>How far an iterate is from optimal, and from being a certificate.</summary>
internal sealed class Residuals
{
    private double[] primal = [];
    private double[] dual = [];
    private double[] adjoint = [];
    private int variableCount;
    private int rowCount;

    /// <summary>r_p = h + Fy − s.</summary>
    public Span<double> Primal => primal.AsSpan(0, rowCount);

    public double[] PrimalArray => primal;

    /// <summary>r_d = c − Fᵀz.</summary>
    public Span<double> Dual => dual.AsSpan(0, variableCount);

    /// <summary>Fᵀz.</summary>
    public Span<double> Adjoint => adjoint.AsSpan(0, variableCount);

    /// <summary>cᵀy, without the objective's constant.</summary>
    public double Objective { get; private set; }

    /// <summary>−hᵀz, without the objective's constant.</summary>
    public double DualObjective { get; private set; }

    /// <summary>sᵀz.</summary>
    public double Complementarity { get; private set; }

    /// <summary>The largest entry of r_p, each relative to its row's scale.</summary>
    public double PrimalError { get; private set; }

    /// <summary>The largest entry of r_d, relative to the costs.</summary>
    public double DualError { get; private set; }

    /// <summary>|zᵀr_p|, which estimates how much the objective gains from its infeasibility.</summary>
    public double PrimalEffect { get; private set; }

    /// <summary>|yᵀr_d|, the same for the dual objective.</summary>
    public double DualEffect { get; private set; }

    /// <summary>Whether r_p is zero on all rows but the equalities.</summary>
    public bool IsZeroInCones { get; private set; }

    public void DropConeResidual(ConicProblem problem)
    {
        Primal[problem.EqualityCount..].Clear();
        IsZeroInCones = true;
    }

    public void Measure(ConicProblem problem, ReadOnlySpan<double> costs, Iterate iterate, Scales scales)
    {
        variableCount = problem.VariableCount;
        rowCount = problem.RowCount;
        IsZeroInCones = false;
        Buffers.Grow(ref primal, rowCount);
        Buffers.Grow(ref dual, variableCount);
        Buffers.Grow(ref adjoint, variableCount);
        problem.Evaluate(iterate.Point, 1, Primal);
        Vectors.Axpy<double>(-1, iterate.Slack, Primal);
        problem.MultiplyTransposed(iterate.Dual, Adjoint);
        costs.CopyTo(Dual);
        Vectors.Axpy<double>(-1, Adjoint, Dual);
        Objective = Vectors.Dot<double>(costs, iterate.Point);
        DualObjective = -problem.ConstantProduct(iterate.Dual);
        Complementarity = Vectors.Dot<double>(iterate.Slack, iterate.Dual);
        PrimalEffect = Math.Abs(Vectors.Dot<double>(Primal, iterate.Dual));
        DualEffect = Math.Abs(Vectors.Dot<double>(Dual, iterate.Point));
        PrimalError = scales.RowNorm(Primal);
        DualError = scales.DualNorm(Dual);
    }
}

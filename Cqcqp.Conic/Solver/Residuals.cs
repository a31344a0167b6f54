using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>How far an iterate is from optimal, and from being a certificate.</summary>
internal sealed class Residuals(ProblemRows rows)
{
    private double[] _primal = [];
    private double[] _dual = [];
    private double[] _adjoint = [];
    private int _variableCount;
    private int _rowCount;

    /// <summary>r_p = h + Fy − s.</summary>
    public Span<double> Primal => _primal.AsSpan(0, _rowCount);

    public double[] PrimalArray => _primal;

    /// <summary>r_d = c − Fᵀz.</summary>
    public Span<double> Dual => _dual.AsSpan(0, _variableCount);

    /// <summary>Fᵀz.</summary>
    public Span<double> Adjoint => _adjoint.AsSpan(0, _variableCount);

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
        _variableCount = problem.VariableCount;
        _rowCount = problem.RowCount;
        IsZeroInCones = false;
        Buffers.Grow(ref _primal, _rowCount);
        Buffers.Grow(ref _dual, _variableCount);
        Buffers.Grow(ref _adjoint, _variableCount);
        rows.Evaluate(iterate.Point, 1, Primal);
        Vectors.Axpy<double>(-1, iterate.Slack, Primal);
        rows.MultiplyTransposed(iterate.Dual, Adjoint);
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

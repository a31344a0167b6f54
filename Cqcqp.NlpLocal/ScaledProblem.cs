using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>
/// The user's problem as min f(x) with c(x) - s = 0 and bounds on w = (x, s), scaled by its gradients at the start. An equality
/// has a fixed slack. Fixed variables keep their place, with zero derivatives, so that one pattern serves all bounds.
/// </summary>
internal sealed class ScaledProblem
{
    /// <summary>A bound this far away counts as none, and an iterate this far away as diverged.</summary>
    public const double Huge = 1e20;

    private const double LargestGradient = 3;
    private const double LargestRowEntry = 100;
    private const double LargestScale = 100;

    private readonly INonlinearProblem _problem;
    private readonly double[] _rowScale;
    private readonly double[] _multipliers;
    private readonly double[] _constraintLower;
    private readonly double[] _constraintUpper;
    private readonly double[] _givenJacobian;
    private readonly int[] _jacobianSources;

    public ScaledProblem(INonlinearProblem problem)
    {
        _problem = problem;
        int n = VariableCount = problem.VariableCount;
        int m = ConstraintCount = problem.ConstraintCount;
        ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(n, m), nameof(problem));
        HessianPattern = Checked(problem.HessianPattern, n, n, "Hessian");
        (int Row, int Column)[] jacobian = Checked(problem.JacobianPattern, m, n, "Jacobian");
        RowStarts = new int[m + 2];
        foreach ((int row, _) in jacobian)
        {
            RowStarts[row + 2]++;
        }

        for (int i = 0; i < m; i++)
        {
            RowStarts[i + 2] += RowStarts[i + 1];
        }

        Columns = new int[jacobian.Length];
        _jacobianSources = new int[jacobian.Length];
        for (int e = 0; e < jacobian.Length; e++)
        {
            int place = RowStarts[jacobian[e].Row + 1]++;
            Columns[place] = jacobian[e].Column;
            _jacobianSources[place] = e;
        }

        _givenJacobian = new double[jacobian.Length];
        Jacobian = new double[jacobian.Length];
        Hessian = new double[HessianPattern.Length];
        Gradient = new double[n];
        Lower = new double[n + m];
        Upper = new double[n + m];
        IsFixed = new bool[n + m];
        _rowScale = new double[m];
        _multipliers = new double[m];
        _constraintLower = new double[m];
        _constraintUpper = new double[m];
    }

    public int VariableCount { get; }

    public int ConstraintCount { get; }

    public int Size => VariableCount + ConstraintCount;

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool[] IsFixed { get; }

    public double ObjectiveScale { get; private set; }

    public double[] Gradient { get; }

    /// <summary>The Jacobian in compressed rows, with <see cref="RowStarts"/> and <see cref="Columns"/>.</summary>
    public double[] Jacobian { get; }

    public int[] RowStarts { get; }

    public int[] Columns { get; }

    public double[] Hessian { get; }

    public (int Row, int Column)[] HessianPattern { get; }

    /// <summary>Reads the bounds anew and removes the scaling.</summary>
    public void ReadBounds()
    {
        int n = VariableCount;
        Array.Fill(Lower, double.NegativeInfinity);
        Array.Fill(Upper, double.PositiveInfinity);
        _problem.GetBounds(Lower.AsSpan(0, n), Upper.AsSpan(0, n), Lower.AsSpan(n), Upper.AsSpan(n));
        for (int k = 0; k < Size; k++)
        {
            if (!(Lower[k] <= Upper[k]) || double.IsPositiveInfinity(Lower[k]) || double.IsNegativeInfinity(Upper[k]))
            {
                throw new ArgumentException($"The range of {(k < n ? $"variable {k}" : $"constraint {k - n}")} holds no number.");
            }

            Lower[k] = Lower[k] <= -Huge ? double.NegativeInfinity : Lower[k];
            Upper[k] = Upper[k] >= Huge ? double.PositiveInfinity : Upper[k];
            IsFixed[k] = Upper[k] - Lower[k] <= 1e-14 * Math.Clamp(Math.Abs(Lower[k]), 1, 1e300);
        }

        Lower.AsSpan(n).CopyTo(_constraintLower);
        Upper.AsSpan(n).CopyTo(_constraintUpper);
        Array.Fill(_rowScale, 1);
        ObjectiveScale = 1;
    }

    /// <summary>Scales by the derivatives at x, and widens each inequality by a margin so that it has an interior.</summary>
    public void ChooseScaling(ReadOnlySpan<double> x, double margin)
    {
        Differentiate(x);
        ObjectiveScale = ScaleFor(Vectors.NormInf(Gradient), LargestGradient, LargestGradient);
        for (int i = 0, k = VariableCount; i < ConstraintCount; i++, k++)
        {
            if (double.IsInfinity(Lower[k]) && double.IsInfinity(Upper[k]))
            {
                // A constraint without bounds becomes 0 = 0.
                _rowScale[i] = Lower[k] = Upper[k] = 0;
                IsFixed[k] = true;
                continue;
            }

            _rowScale[i] = ScaleFor(Vectors.NormInf(Jacobian.AsSpan(RowStarts[i]..RowStarts[i + 1])), 1, LargestRowEntry);
            Lower[k] = _rowScale[i] * (Lower[k] - (IsFixed[k] ? 0 : margin));
            Upper[k] = _rowScale[i] * (Upper[k] + (IsFixed[k] ? 0 : margin));
        }
    }

    /// <summary>Writes c(x) - s and returns the objective.</summary>
    public double Evaluate(ReadOnlySpan<double> w, Span<double> residual)
    {
        double objective = _problem.Evaluate(w[..VariableCount], residual);
        ReadOnlySpan<double> slacks = w[VariableCount..];
        for (int i = 0; i < residual.Length; i++)
        {
            residual[i] = (_rowScale[i] * residual[i]) - slacks[i];
        }

        return ObjectiveScale * objective;
    }

    public void Differentiate(ReadOnlySpan<double> w)
    {
        _problem.EvaluateDerivatives(w[..VariableCount], Gradient, _givenJacobian);
        for (int j = 0; j < Gradient.Length; j++)
        {
            Gradient[j] = IsFixed[j] ? 0 : ObjectiveScale * Gradient[j];
        }

        for (int i = 0; i < _rowScale.Length; i++)
        {
            for (int e = RowStarts[i]; e < RowStarts[i + 1]; e++)
            {
                Jacobian[e] = IsFixed[Columns[e]] ? 0 : _rowScale[i] * _givenJacobian[_jacobianSources[e]];
            }
        }
    }

    public void EvaluateHessian(ReadOnlySpan<double> w, double objectiveWeight, ReadOnlySpan<double> y)
    {
        for (int i = 0; i < _multipliers.Length; i++)
        {
            _multipliers[i] = _rowScale[i] * y[i];
        }

        _problem.EvaluateHessian(w[..VariableCount], objectiveWeight * ObjectiveScale, _multipliers, Hessian);
        for (int e = 0; e < Hessian.Length; e++)
        {
            if (IsFixed[HessianPattern[e].Row] | IsFixed[HessianPattern[e].Column])
            {
                Hessian[e] = 0;
            }
        }
    }

    /// <summary>The gradient by w of objectiveWeight · f + yᵀ(c - s).</summary>
    public void LagrangianGradient(double objectiveWeight, ReadOnlySpan<double> y, Span<double> gradient)
    {
        Vectors.Axpby<double>(objectiveWeight, Gradient, 0, gradient[..VariableCount]);
        for (int i = 0, k = VariableCount; i < y.Length; i++, k++)
        {
            AddRow(i, y[i], gradient);
            gradient[k] = IsFixed[k] ? 0 : -y[i];
        }
    }

    /// <summary>How much the Lagrangian's gradient changes with the last bits of x, by the Hessian as last evaluated.</summary>
    public double GradientRounding(ReadOnlySpan<double> w) =>
        Math.Min(1e-5, 1e-15 * Vectors.NormInf(Hessian) * Vectors.NormInf(w[..VariableCount]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRow(int i, double factor, Span<double> target)
    {
        ReadOnlySpan<int> columns = Columns.AsSpan(RowStarts[i]..RowStarts[i + 1]);
        ReadOnlySpan<double> values = Jacobian.AsSpan(RowStarts[i], columns.Length);
        for (int e = 0; e < columns.Length; e++)
        {
            target[columns[e]] += factor * values[e];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RowProduct(int i, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<int> columns = Columns.AsSpan(RowStarts[i]..RowStarts[i + 1]);
        ReadOnlySpan<double> values = Jacobian.AsSpan(RowStarts[i], columns.Length);
        double sum = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            sum += values[e] * x[columns[e]];
        }

        return sum;
    }

    /// <summary>The largest violation in the user's units, from an iterate's slacks and residual.</summary>
    public double Violation(ReadOnlySpan<double> w, ReadOnlySpan<double> residual)
    {
        double worst = 0;
        for (int i = 0; i < residual.Length; i++)
        {
            if (_rowScale[i] > 0)
            {
                worst = Math.Max(worst, Excess(i, (residual[i] + w[VariableCount + i]) / _rowScale[i]));
            }
        }

        return worst;
    }

    /// <summary>Evaluates the problem as given at the point, and unscales the multipliers.</summary>
    public NlpResult ToResult(NlpStatus status, int iterations, ReadOnlySpan<double> w, ReadOnlySpan<double> y)
    {
        double[] x = w[..VariableCount].ToArray();
        double[] values = new double[ConstraintCount];
        double[] reducedCosts = new double[VariableCount];
        double objective = _problem.Evaluate(x, values);
        _problem.EvaluateDerivatives(x, reducedCosts, _givenJacobian);
        double violation = 0;
        for (int i = 0; i < values.Length; i++)
        {
            violation = Math.Max(violation, Excess(i, values[i]));
            values[i] = y[i] * _rowScale[i] / ObjectiveScale;
            for (int e = RowStarts[i]; e < RowStarts[i + 1]; e++)
            {
                reducedCosts[Columns[e]] += values[i] * _givenJacobian[_jacobianSources[e]];
            }
        }

        Vectors.Scale<double>(-1, reducedCosts);
        return new NlpResult
        {
            Status = status,
            Iterations = iterations,
            Point = x.AsReadOnly(),
            Objective = objective,
            Violation = double.IsNaN(violation) ? double.PositiveInfinity : violation,
            ConstraintMultipliers = values.AsReadOnly(),
            BoundMultipliers = reducedCosts.AsReadOnly(),
        };
    }

    private double Excess(int i, double value) => Math.Max(_constraintLower[i] - value, value - _constraintUpper[i]);

    // A gradient may be small at the start by chance, so scaling up is limited.
    private static double ScaleFor(double norm, double least, double most) =>
        norm > 0 && double.IsFinite(norm) ? Math.Min(Math.Clamp(norm, least, most) / norm, LargestScale) : 1;

    private static (int Row, int Column)[] Checked(
        IReadOnlyList<(int Row, int Column)> pattern, int rows, int columns, string name)
    {
        (int Row, int Column)[] entries = [.. pattern];
        foreach ((int row, int column) in entries)
        {
            if ((uint)row >= rows || (uint)column >= columns)
            {
                throw new ArgumentException($"The {name} pattern has the entry ({row}, {column}), outside {rows} by {columns}.");
            }
        }

        return entries;
    }
}

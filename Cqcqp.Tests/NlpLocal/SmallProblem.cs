using Cqcqp.NlpLocal;

namespace Cqcqp.Tests.NlpLocal;

/// <summary>A function of a few variables with its gradient, and its whole Hessian row by row (empty for zero).</summary>
internal delegate (double Value, double[] Gradient, double[] Hessian) Smooth(double[] x);

/// <summary>A dense problem written with lambdas.</summary>
internal sealed class SmallProblem(
    int n, Smooth objective, params (Smooth Function, double Lower, double Upper)[] rows) : INonlinearProblem
{
    public (double Lower, double Upper)[] Bounds { get; set; } = [];

    public int VariableCount => n;

    public int ConstraintCount => rows.Length;

    public IReadOnlyList<(int Row, int Column)> JacobianPattern { get; init; } =
        [.. Enumerable.Range(0, rows.Length * n).Select(e => (e / n, e % n))];

    public IReadOnlyList<(int Row, int Column)> HessianPattern { get; } =
        [.. Enumerable.Range(0, n * n).Select(e => (Row: e / n, Column: e % n)).Where(entry => entry.Row >= entry.Column)];

    public void GetBounds(Span<double> lower, Span<double> upper, Span<double> constraintLower, Span<double> constraintUpper)
    {
        for (int j = 0; j < Bounds.Length; j++)
        {
            (lower[j], upper[j]) = Bounds[j];
        }

        for (int i = 0; i < rows.Length; i++)
        {
            (_, constraintLower[i], constraintUpper[i]) = rows[i];
        }
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            constraints[i] = rows[i].Function(x.ToArray()).Value;
        }

        return objective(x.ToArray()).Value;
    }

    public void EvaluateDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        objective(x.ToArray()).Gradient.CopyTo(gradient);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i].Function(x.ToArray()).Gradient.CopyTo(jacobian[(i * n)..]);
        }
    }

    public void EvaluateHessian(
        ReadOnlySpan<double> x, double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        hessian.Clear();
        for (int i = -1; i < rows.Length; i++)
        {
            double[] part = (i < 0 ? objective : rows[i].Function)(x.ToArray()).Hessian;
            for (int e = 0; e < hessian.Length && part.Length > 0; e++)
            {
                hessian[e] +=
                    (i < 0 ? objectiveWeight : multipliers[i]) * part[(HessianPattern[e].Row * n) + HessianPattern[e].Column];
            }
        }
    }
}

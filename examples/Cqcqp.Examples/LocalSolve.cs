using Cqcqp.NlpLocal;

namespace Examples;

/// <summary>Solves a nonlinear program with the local solver alone.</summary>
internal static class LocalSolve
{
    public static void Run()
    {
        var solver = new NlpSolver(new UnitDisc());
        NlpResult result = solver.Solve([0, 0]);
        Console.WriteLine($"{result.Status} {result.Objective:F4}"); // Converged -1.4142
    }
}

internal sealed class UnitDisc : INonlinearProblem
{
    public int VariableCount => 2;
    public int ConstraintCount => 1;
    public IReadOnlyList<(int Row, int Column)> JacobianPattern => [(0, 0), (0, 1)];
    public IReadOnlyList<(int Row, int Column)> HessianPattern => [(0, 0), (1, 1)];

    public void GetBounds(Span<double> lower, Span<double> upper, Span<double> constraintLower, Span<double> constraintUpper) =>
        constraintUpper[0] = 1;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        constraints[0] = x[0] * x[0] + x[1] * x[1];
        return x[0] + x[1];
    }

    public void EvaluateDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        gradient.Fill(1);
        (jacobian[0], jacobian[1]) = (2 * x[0], 2 * x[1]);
    }

    public void EvaluateHessian(
        ReadOnlySpan<double> x, double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian) =>
        hessian.Fill(2 * multipliers[0]);
}

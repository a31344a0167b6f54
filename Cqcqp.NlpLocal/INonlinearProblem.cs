namespace Cqcqp.NlpLocal;

/// <summary>
/// Minimise f(x) subject to ranges on x and on c(x), where f and c are twice differentiable. The counts and patterns are read
/// once; the bounds are read at the start of every solve.
/// </summary>
/// <remarks>A function may return NaN or an infinity outside its domain: the solver then shortens its step.</remarks>
public interface INonlinearProblem
{
    /// <summary>The length of x.</summary>
    int VariableCount { get; }

    /// <summary>The length of c, which may be zero.</summary>
    int ConstraintCount { get; }

    /// <summary>The (constraint, variable) positions of the Jacobian of c, from zero, in any order. Repeats are summed.</summary>
    IReadOnlyList<(int Row, int Column)> JacobianPattern { get; }

    /// <summary>The positions of the Lagrangian's Hessian. (i, j) also stands for (j, i), and repeats are summed.</summary>
    IReadOnlyList<(int Row, int Column)> HessianPattern { get; }

    /// <summary>
    /// Writes the ranges of x and of c(x). The spans arrive filled with infinities. Equal ends fix a variable, or make a
    /// constraint an equality. A bound of 1e20 or more in its own direction counts as none.
    /// </summary>
    void GetBounds(Span<double> lower, Span<double> upper, Span<double> constraintLower, Span<double> constraintUpper);

    /// <summary>Writes c(x) and returns f(x).</summary>
    double Evaluate(ReadOnlySpan<double> x, Span<double> constraints);

    /// <summary>Writes the whole gradient of f, and the Jacobian in the order of <see cref="JacobianPattern"/>.</summary>
    void EvaluateDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian);

    /// <summary>
    /// Writes the Hessian of objectiveWeight · f + Σ multipliers[i] · c[i] in the order of <see cref="HessianPattern"/>.
    /// </summary>
    void EvaluateHessian(ReadOnlySpan<double> x, double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian);
}

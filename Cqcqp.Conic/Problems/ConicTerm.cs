namespace Cqcqp.Conic;

/// <summary>One term of an affine expression.</summary>
/// <param name="Variable">The variable's index, from zero.</param>
/// <param name="Coefficient">The finite factor of that variable.</param>
public readonly record struct ConicTerm(int Variable, double Coefficient);

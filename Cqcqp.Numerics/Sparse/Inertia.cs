namespace Cqcqp.Numerics.Sparse;

/// <summary>The signs of a factorisation's pivots, which are those of the matrix's eigenvalues if none was replaced.</summary>
/// <param name="Positive">Positive pivots, replaced ones included.</param>
/// <param name="Negative">Negative pivots, replaced ones included.</param>
/// <param name="Regularised">Pivots that were zero, too small or of the wrong sign, and were replaced.</param>
/// <param name="IsFinite">False if the factorisation met NaN or overflowed; it is then incomplete and must not be used.</param>
internal readonly record struct Inertia(int Positive, int Negative, int Regularised, bool IsFinite);

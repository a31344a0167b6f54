namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Another library's product and factorisation. No type of that library shows here, so it is not loaded unless used.
/// </summary>
internal interface IExternalAlgebra
{
    /// <summary>Below this size, copying the operands costs more than any library could gain.</summary>
    const int SmallestOrder = 256;

    /// <summary>C = alpha product + beta C.</summary>
    void Multiply(in Product product, Block c, double alpha, double beta);

    /// <summary>Cholesky's factorisation; false, with A unchanged, unless each pivot is finite and above floor a_jj.</summary>
    bool TryFactor(int n, Block a, double floor);
}

using Cqcqp.Conic;

namespace Cqcqp.Core.Nodes;

/// <summary>Refuses a relaxation before it allocates more than the machine has, since the system might kill it instead.</summary>
internal static class MemoryLimit
{
    /// <exception cref="ModelException">The bytes are more than there are.</exception>
    public static void Require(double bytes, int largestOrder)
    {
        if (MemoryBudget.Shortfall(bytes) is string shortfall)
        {
            throw new ModelException($"The relaxation has a semidefinite block of order {largestOrder} and {shortfall}.");
        }
    }
}

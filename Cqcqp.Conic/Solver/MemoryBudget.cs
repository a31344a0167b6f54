using System.Globalization;

namespace Cqcqp.Conic;

/// <summary>Refuses a solve before it allocates more than the machine has, since the system might kill it instead.</summary>
internal static class MemoryBudget
{
    private const double Gigabyte = 1 << 30;

    /// <summary>The bytes of the iterates and of the blocks' dense matrices.</summary>
    public static double OfCones(ConicProblem problem)
    {
        double doubles = (12.0 * problem.RowCount) + (8.0 * problem.Values.Length);
        foreach (BlockShape block in problem.Blocks)
        {
            doubles += (block.IsHermitian ? 14.0 : 7.0) * block.Order * block.Order;
        }

        return sizeof(double) * doubles;
    }

    /// <summary>Requires room for the cones and for a Newton system whose largest array has this many numbers.</summary>
    public static void Require(ConicProblem problem, double systemLength = 0, double bytesPerNumber = 0)
    {
        double bytes = OfCones(problem) + (systemLength * bytesPerNumber);
        if (Shortfall(bytes) is string shortfall)
        {
            throw new InsufficientMemoryException($"The conic problem {shortfall}.");
        }

        if (systemLength > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"The conic problem needs about {Size(bytes)}, but its linear system exceeds the largest array.");
        }
    }

    /// <summary>Words for how far some bytes exceed the memory of the machine or container, or null if they fit.</summary>
    public static string? Shortfall(double bytes)
    {
        // Asking the collector takes longer than a small solve.
        double available = bytes > Gigabyte / 4 ? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes : double.PositiveInfinity;
        return bytes > available ? $"needs about {Size(bytes)}, but {Size(available)} are available" : null;
    }

    private static string Size(double bytes) => string.Create(CultureInfo.InvariantCulture, $"{bytes / Gigabyte:F1} GB");
}

using System.Globalization;

namespace Cqcqp.Conic;

/// <summary>Refuses a solve before it allocates more than the machine has, since the system might kill it instead.</summary>
internal static class MemoryBudget
{
    /// <summary>Every machine has this many bytes.</summary>
    public const long Negligible = 1 << 26;

    private const double Gigabyte = 1 << 30;

    private static readonly Lazy<long> Total = new(() => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    /// <summary>The memory of the machine or container.</summary>
    public static double Available => Total.Value;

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

    /// <summary>Requires room for some bytes, of which the largest array has this many numbers.</summary>
    /// <exception cref="InsufficientMemoryException">They exceed the limit, or what the machine or container has.</exception>
    public static void Require(double bytes, double limit, double arrayLength = 0)
    {
        double available = Math.Min(limit, bytes > Negligible ? Available : double.PositiveInfinity);
        if (bytes > available)
        {
            throw new InsufficientMemoryException(
                $"The conic problem needs about {Size(bytes)}, but {Size(available)} are available.");
        }

        if (arrayLength > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"The conic problem needs about {Size(bytes)}, but its linear system exceeds the largest array.");
        }
    }

    private static string Size(double bytes) => string.Create(CultureInfo.InvariantCulture, $"{bytes / Gigabyte:F1} GB");
}

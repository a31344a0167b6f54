using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Formulation;

/// <summary>The names of the constraints that hold a network's limits, by which results find them again.</summary>
internal static class ConstraintNames
{
    public static string Balance(Bus bus) => $"balance{Wording.Number(bus.Id)}";

    public static string Flow(Branch branch, bool atFrom) => $"flow{branch.Row + 1}_{(atFrom ? "from" : "to")}";

    public static string Angle(Branch branch) => $"angle{branch.Row + 1}";

    public static string Floor(Generator generator) => $"capability{generator.Row + 1}_min";

    public static string Ceiling(Generator generator) => $"capability{generator.Row + 1}_max";
}

using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Formulation;

/// <summary>The generators' voltage set points as limits of their buses.</summary>
internal static class SetPoints
{
    /// <summary>A range for each bus: from the least to the greatest Vg of its generators, or else its own limits.</summary>
    public static Interval[] Hold(PowerCase powerCase, List<string> notes)
    {
        var buses = powerCase.Network.Buses;
        var busTable = powerCase.Data.Table("bus");
        var table = powerCase.Data.Table("gen");
        Interval[] ranges = [.. buses.Select(bus => bus.Magnitude)];
        var (spread, outside) = (new List<long>(), new List<long>());
        foreach (var units in powerCase.Network.Generators.GroupBy(generator => generator.Bus))
        {
            var bus = buses[units.Key];
            if (busTable.Limit(bus.Row, BusColumn.Type, "the type") is 2 or 3)
            {
                var (least, most) = ranges[units.Key] = new(units.Min(SetPoint), units.Max(SetPoint));
                spread.AddRange(least < most ? [bus.Id] : []);
                outside.AddRange(least < bus.Magnitude.Lower || most > bus.Magnitude.Upper ? [bus.Id] : []);
            }
        }

        if (spread.Count > 0)
        {
            notes.Add($"The voltage is held between differing set points at {Wording.List("bus", "buses", spread)}.");
        }

        if (outside.Count > 0)
        {
            notes.Add($"The voltage is held at a set point outside Vmin and Vmax at {Wording.List("bus", "buses", outside)}.");
        }

        return ranges;

        double SetPoint(Generator generator) => table.Finite(generator.Row, GeneratorColumn.Vg, "Vg") is > 0 and var value
            ? value
            : throw table.Error(generator.Row, "Vg must be above 0 to be held.");
    }
}

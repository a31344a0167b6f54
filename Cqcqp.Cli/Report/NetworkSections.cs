using System.Globalization;
using Cqcqp.Cli.Terminal;
using Cqcqp.Power;

namespace Cqcqp.Cli.Report;

/// <summary>The operating point of a power network: voltages, line loading, dispatch and prices.</summary>
internal static class NetworkSections
{
    private const double VoltageTolerance = 1e-5;
    private const double PowerTolerance = 1e-3;
    private const double FullLoading = 0.9999;

    public static Markup Render(PowerSolution network) => Markup.Join(
    [
        Voltages(network.Buses), Loading(network.Branches), Dispatch(network),
        Prices(network.Buses), DcLines(network), Limits(network),
    ]);

    private static Markup Voltages(IReadOnlyList<BusResult> buses)
    {
        if (buses.Count == 0)
        {
            return Markup.Empty;
        }

        var readings =
            buses.Select(bus => new Reading(Id(bus.Id), bus.Vm, bus.VmMin, bus.VmMax).MarkEnds(VoltageTolerance)).ToList();
        var lowest = buses.MinBy(bus => bus.Vm)!;
        var highest = buses.MaxBy(bus => bus.Vm)!;
        string caption = $"From {Show.Fixed(lowest.Vm, 4)} p.u. at bus {Id(lowest.Id)} to {Show.Fixed(highest.Vm, 4)} at bus "
            + $"{Id(highest.Id)}. At a limit: {Share(readings, "bus", "buses")}.";
        var legend = Parts.Legend(("value", "voltage"), ("limited", "at a limit"), ("range", "allowed range"));
        string[] header = ["bus", "V, p.u.", "min", "max", "angle, °", "load, MW", "load, MVAr", "price"];
        var table = Parts.Table("Buses", buses, header, bus =>
        [
            $"{Id(bus.Id)} {bus.Name}".TrimEnd(), Show.Fixed(bus.Vm, 4), Show.Fixed(bus.VmMin, 3), Show.Fixed(bus.VmMax, 3),
            Fixed(bus.Va), Fixed(bus.Pd), Fixed(bus.Qd), Fixed(bus.Price),
        ]);
        return Parts.Section(
            "voltages", "Voltages", caption, $"{RangeChart.Dots("bus", "voltage, p.u.", readings)}{legend}{table}");
    }

    private static Markup Loading(IReadOnlyList<BranchResult> branches)
    {
        if (branches.Count == 0)
        {
            return Markup.Empty;
        }

        var sorted = branches.OrderByDescending(branch => branch.Loading).ThenByDescending(LargerFlow).ToList();
        bool isRated = sorted[0].Loading is not null;
        var readings = sorted.Where(branch => !isRated || branch.Loading is not null)
            .Select(branch => new Reading(Ends(branch), 100 * branch.Loading ?? LargerFlow(branch))
            {
                IsAtLimit = branch.Loading >= FullLoading,
            })
            .ToList();
        var chart = isRated
            ? RangeChart.Bars("branch, most loaded first", "% of rating", readings, limit: 100)
            : RangeChart.Bars("branch, most loaded first", "flow, MVA", readings);
        string caption = isRated
            ? $"At their rating: {Share(readings, "rated branch", "rated branches")}."
            : "No branch has a rating.";
        var legend = isRated
            ? Parts.Legend(("value", "loading"), ("limited", "at the rating"), ("guide", "rating"))
            : Markup.Empty;
        string[] header = ["branch", "row", "loading, %", "rating", "from, MW", "from, MVAr", "to, MW", "to, MVAr", "angle, °"];
        var table = Parts.Table("Branches", sorted, header, branch =>
        [
            Ends(branch), Id(branch.Row), Fixed(100 * branch.Loading), Fixed(branch.Rating),
            Fixed(branch.Pf), Fixed(branch.Qf), Fixed(branch.Pt), Fixed(branch.Qt), Fixed(branch.Angle),
        ]);
        return Parts.Section("loading", "Line loading", caption, $"{chart}{legend}{table}");
    }

    private static Markup Dispatch(PowerSolution network)
    {
        var units = network.Generators;
        if (units.Count == 0)
        {
            return Markup.Empty;
        }

        var readings = units.OrderByDescending(unit => Math.Round(unit.Pg, 2)).ThenByDescending(unit => unit.PgMax)
            .Select(unit => new Reading(Id(unit.Row), unit.Pg, unit.PgMin, unit.PgMax).MarkEnds(PowerTolerance))
            .ToList();
        string caption = $"{Fixed(network.Generation)} MW serve a demand of {Fixed(network.Demand)} MW, with losses of "
            + $"{Fixed(network.Losses)} MW. At a limit: {Share(readings, "generator", "generators")}.";
        var chart = RangeChart.Bars("generator row, largest output first", "output, MW", readings);
        var legend = Parts.Legend(("value", "output"), ("limited", "at a limit"), ("range", "allowed range"));
        var table = Parts.Table("Generators", units, ["row", "bus", "P, MW", "min", "max", "Q, MVAr", "min", "max"], unit =>
        [
            Id(unit.Row), Id(unit.Bus), Fixed(unit.Pg), Fixed(unit.PgMin), Fixed(unit.PgMax),
            Fixed(unit.Qg), Fixed(unit.QgMin), Fixed(unit.QgMax),
        ]);
        return Parts.Section("dispatch", "Dispatch", caption, $"{chart}{legend}{table}");
    }

    private static Markup Prices(IReadOnlyList<BusResult> buses)
    {
        var readings = buses.Where(bus => bus.Price is double price && double.IsFinite(price))
            .Select(bus => new Reading(Id(bus.Id), bus.Price!.Value)).ToList();
        if (readings.Count == 0)
        {
            return Parts.Section(
                "prices", "Nodal prices", "There are none, as the point is not from a converged local solve.", Markup.Empty);
        }

        var lowest = readings.MinBy(reading => reading.Value)!;
        var highest = readings.MaxBy(reading => reading.Value)!;
        string caption = $"What one more MW of load adds to the objective: from {Fixed(lowest.Value)} at bus {lowest.Label} "
            + $"to {Fixed(highest.Value)} at bus {highest.Label}.";
        return Parts.Section("prices", "Nodal prices", caption, RangeChart.Dots("bus", "price per MWh", readings));
    }

    private static Markup DcLines(PowerSolution network)
    {
        string[] header = ["line", "row", "from, MW", "from, MVAr", "to, MW", "to, MVAr"];
        var table = Parts.Table("Lines", network.DcLines, header, line =>
            [$"{Id(line.From)}–{Id(line.To)}", Id(line.Row), Fixed(line.Pf), Fixed(line.Qf), Fixed(line.Pt), Fixed(line.Qt)]);
        return network.DcLines.Count == 0
            ? Markup.Empty
            : Parts.Section("dc-lines", "DC lines", "The flows at both ends.", table);
    }

    private static Markup Limits(PowerSolution network)
    {
        var table = Parts.Table("Limits", network.BindingLimits, ["element", "limit", "value"], limit =>
            [limit.Element, limit.Limit, Show.Number(limit.Value, 6)]);
        return network.BindingLimits.Count == 0
            ? Markup.Empty
            : Parts.Section("limits", "Binding limits", "The limits that the point touches.", table);
    }

    private static double LargerFlow(BranchResult branch) =>
        Math.Max(double.Hypot(branch.Pf, branch.Qf), double.Hypot(branch.Pt, branch.Qt));

    private static string Share(List<Reading> readings, string one, string many) =>
        $"{Show.Count(readings.Count(reading => reading.IsAtLimit))} of {Show.Count(readings.Count, one, many)}";

    private static string Ends(BranchResult branch) => $"{Id(branch.From)}–{Id(branch.To)}";

    private static string Id(long id) => id.ToString(CultureInfo.InvariantCulture);

    private static string Fixed(double? value) => Show.Fixed(value ?? double.NaN, 2);
}

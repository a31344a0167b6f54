using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Results;

/// <summary>Puts a solution into copies of a case's tables, in MATPOWER's result columns.</summary>
internal static class SolvedTables
{
    public static Dictionary<string, Binding> Fill(PowerCase powerCase, PowerSolution solution)
    {
        var fields = new Dictionary<string, Binding>(powerCase.Data.Fields);
        int busColumns = solution.Buses[0].Price is null ? 0 : BusColumn.LastMultiplier + 1;
        var buses = Copy(fields, "bus", busColumns, BusColumn.Price, BusColumn.LastMultiplier);
        foreach (var (bus, result) in powerCase.Network.Buses.Zip(solution.Buses))
        {
            buses[bus.Row, BusColumn.Vm] = result.Vm;
            buses[bus.Row, BusColumn.Va] = result.Va;
            Put(buses, bus.Row, BusColumn.Price, [result.Price, result.ReactivePrice, result.MuVmax, result.MuVmin]);
        }

        // MATPOWER prints and saves a case with prices only if every table has its multiplier columns.
        var magnitudes = solution.Buses.ToDictionary(bus => bus.Id, bus => bus.Vm);
        int generatorColumns = busColumns == 0 ? 0 : GeneratorColumn.LastMultiplier + 1;
        var generators = Copy(fields, "gen", generatorColumns, GeneratorColumn.FirstMultiplier, GeneratorColumn.LastMultiplier);
        Clear(generators, GeneratorColumn.Pg, GeneratorColumn.Qg);
        foreach (var generator in solution.Generators)
        {
            generators[generator.Row - 1, GeneratorColumn.Pg] = generator.Pg;
            generators[generator.Row - 1, GeneratorColumn.Qg] = generator.Qg;
            generators[generator.Row - 1, GeneratorColumn.Vg] = magnitudes[generator.Bus];
            Put(
                generators,
                generator.Row - 1,
                GeneratorColumn.FirstMultiplier,
                [generator.MuPmax, generator.MuPmin, generator.MuQmax, generator.MuQmin]);
        }

        int branchColumns = (busColumns == 0 ? BranchColumn.Qt : BranchColumn.LastMultiplier) + 1;
        var branches = Copy(fields, "branch", branchColumns, BranchColumn.Pf, BranchColumn.LastMultiplier);
        foreach (var branch in solution.Branches)
        {
            branches[branch.Row - 1, BranchColumn.Pf] = branch.Pf;
            branches[branch.Row - 1, BranchColumn.Qf] = branch.Qf;
            branches[branch.Row - 1, BranchColumn.Pt] = branch.Pt;
            branches[branch.Row - 1, BranchColumn.Qt] = branch.Qt;
            Put(branches, branch.Row - 1, BranchColumn.Qt + 1, [branch.MuSf, branch.MuSt, branch.MuAngmin, branch.MuAngmax]);
        }

        if (solution.Options.DcLines && powerCase.Data.OptionalTable("dcline") is not null)
        {
            int lineColumns = busColumns == 0 ? 0 : DcLineColumn.LastMultiplier + 1;
            var lines = Copy(fields, "dcline", lineColumns, DcLineColumn.Loss1 + 1, DcLineColumn.LastMultiplier);
            Clear(lines, DcLineColumn.Pf, DcLineColumn.Qt);
            foreach (var line in solution.DcLines)
            {
                lines[line.Row - 1, DcLineColumn.Pf] = line.Pf;
                lines[line.Row - 1, DcLineColumn.Pt] = line.Pt;
                lines[line.Row - 1, DcLineColumn.Qf] = line.Qf;
                lines[line.Row - 1, DcLineColumn.Qt] = line.Qt;
                lines[line.Row - 1, DcLineColumn.Vf] = magnitudes[line.From];
                lines[line.Row - 1, DcLineColumn.Vt] = magnitudes[line.To];
                Put(
                    lines,
                    line.Row - 1,
                    DcLineColumn.Loss1 + 1,
                    [line.MuPmin, line.MuPmax, line.MuQminF, line.MuQmaxF, line.MuQminT, line.MuQmaxT]);
            }
        }

        return fields;
    }

    /// <summary>Writes those of a run of multipliers that are known.</summary>
    private static void Put(Matrix table, int row, int firstColumn, double?[] multipliers)
    {
        for (int offset = 0; offset < multipliers.Length; offset++)
        {
            if (multipliers[offset] is double known)
            {
                table[row, firstColumn + offset] = known;
            }
        }
    }

    /// <summary>Replaces a table by a copy of at least the given width, with the results of any earlier solve cleared.</summary>
    private static Matrix Copy(Dictionary<string, Binding> fields, string name, int width, int firstResult, int lastResult)
    {
        var original = (Matrix)fields[name].Value;
        var copy = original.Resized(original.Count == 0 ? 0 : original.Rows, Math.Max(original.Columns, width));
        Clear(copy, firstResult, lastResult);
        fields[name] = fields[name] with { Value = copy };
        return copy;
    }

    /// <summary>Zeros columns in every row, so that the elements out of service keep no old values.</summary>
    private static void Clear(Matrix table, int first, int last)
    {
        for (int row = 0; row < table.Rows; row++)
        {
            for (int column = first; column <= Math.Min(last, table.Columns - 1); column++)
            {
                table[row, column] = 0;
            }
        }
    }
}

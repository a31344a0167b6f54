using System.Numerics;
using System.Text.Json;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Commands;

/// <summary><c>check</c>: recomputes what a result says of its point, and with a proof, verifies its bound.</summary>
internal static class CheckCommand
{
    /// <summary>How far a stated number may be from the recomputed one, relative to it or to 1.</summary>
    private const double Agreement = 1e-6;

    public static int Run(Request request, Host host)
    {
        var stored = StoredResult.Read(request.Files[1]);
        var problem = Problem.Read(request.Files[0], request, stored.PowerOptions());
        Runner.ShowNotes(problem.Notes, request, host);
        string? proofPath = request.Solver.ProofPath;

        // A proof may be all that there is to check, as for an infeasible model.
        var point = proofPath is null || stored.HasPoint ? stored.Point(problem) : null;
        var check = point is null ? null : problem.Check(point);
        List<string> faults = check is null ? [] : [.. PointFaults(stored, check, problem.Sense, request.Solver)];
        if (problem is PowerProblem power && point is not null)
        {
            faults.AddRange(NetworkFaults(stored, power, point).Take(1));
        }

        var proof = proofPath is null ? null : ProofCheck.Run(proofPath, problem, stored, request, host);
        faults.AddRange(proof?.Fault is { } fault ? [fault] : []);
        string?[] verdicts = [check is null ? null : "The point is feasible, and the result agrees with it.", proof?.Verdict];
        var output = host.Output;
        output.WriteLine(faults.Count == 0
            ? $"{output.Paint(Style.Green, "Check passed.")} {string.Join(" ", verdicts.OfType<string>())}\n"
            : $"{output.Paint(Style.Red, "Check failed.")} {string.Join(" ", faults)}\n");
        if (check is not null)
        {
            double tolerance = request.Solver.FeasibilityTolerance;
            output.WriteLine($"  objective   {Show.Number(check.Objective)}");
            output.WriteLine($"  violation   {Show.Number(check.MaxViolation, 2)} (tolerance {Show.Number(tolerance)})");
        }

        output.Write(proof?.Rows ?? "");
        return faults.Count == 0 ? ExitStatus.Done : ExitStatus.Failed;
    }

    private static IEnumerable<string> PointFaults(StoredResult stored, PointCheck check, Sense sense, SolveOptions options)
    {
        bool isFeasible = check.MaxViolation <= options.FeasibilityTolerance;
        if (!isFeasible)
        {
            yield return $"The point violates {UserText.Quote(check.WorstName)}.";
        }

        if (Differs(stored.Objective, check.Objective))
        {
            yield return $"The result states the objective {Show.Number(stored.Objective)}.";
        }

        double? excess = (sense == Sense.Minimize ? 1 : -1) * (stored.Bound - check.Objective);
        if (isFeasible && excess > Math.Max(options.AbsoluteGap, options.Gap * Math.Abs(check.Objective)))
        {
            yield return $"The point is better than the stated bound {Show.Number(stored.Bound)}.";
        }
    }

    /// <summary>Most readers use the tables and not the variables, so the tables must tell the same story.</summary>
    private static IEnumerable<string> NetworkFaults(StoredResult stored, PowerProblem problem, Complex[] point)
    {
        var network = problem.Flow.Interpret(new SolveResult { Point = point })!;
        var buses = network.Buses.ToDictionary(bus => (double)bus.Id, bus => new[] { bus.Vm, bus.Va });
        var units = network.Generators.ToDictionary(unit => (double)unit.Row, unit => new[] { unit.Pg, unit.Qg });
        var branches = network.Branches
            .ToDictionary(line => (double)line.Row, line => new[] { line.Pf, line.Qf, line.Pt, line.Qt });
        return Compare("buses", "id", buses, "vm", "va")
            .Concat(Compare("generators", "row", units, "pg", "qg"))
            .Concat(Compare("branches", "row", branches, "pf", "qf", "pt", "qt"));

        IEnumerable<string> Compare(string table, string key, Dictionary<double, double[]> actual, params string[] fields) =>
            stored.Rows(table)
                .Where(row => !actual.TryGetValue(stored.Number(row, key) ?? double.NaN, out var values)
                    || Disagrees(row, fields, values))
                .Select(row => $"In '{table}', {key} {Show.Number(stored.Number(row, key), 17)} disagrees with the variables.");

        bool Disagrees(JsonElement row, string[] fields, double[] values) =>
            fields.Where((field, index) => Differs(stored.Number(row, field), values[index])).Any();
    }

    private static bool Differs(double? stated, double actual) =>
        stated is double value && !(Math.Abs(value - actual) <= Agreement * Math.Max(1, Math.Abs(value)));
}

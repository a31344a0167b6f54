using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Peers;

/// <summary>One model under Cqcqp and, if it was run, SCIP.</summary>
internal sealed record ScipComparison(string Name, Outcome Ours, Outcome? Scip)
{
    public static Table Tabulate(IEnumerable<ScipComparison> rows)
    {
        var table =
            new Table("model", "Cqcqp", "objective", "bound", "Cqcqp s", "SCIP", "SCIP objective", "SCIP bound", "SCIP s");
        foreach ((string name, Outcome ours, Outcome? scip) in rows)
        {
            table.Add(name, ours.Status, Table.Precise(ours.Objective), Table.Precise(ours.Bound), ours.Seconds,
                scip?.Status, Table.Precise(scip?.Objective), Table.Precise(scip?.Bound), scip?.Seconds);
        }

        return table;
    }

    /// <summary>A run that did not solve its model counts as the whole time limit, so giving up early earns nothing.</summary>
    public static void Summarise(IReadOnlyList<ScipComparison> rows, double limit, double shift, double gap, TextWriter output)
    {
        double Charged(Outcome outcome) => outcome.Solved ? outcome.Seconds : limit;
        void Write(string solver, Outcome[] outcomes) => output.WriteLine(
            $"{solver}: {outcomes.Count(outcome => outcome.Solved)} of {outcomes.Length} solved, " +
            $"{Table.Number(outcomes.Sum(Charged))} s in all, " +
            $"shifted geometric mean {Table.Number(Means.Geometric(outcomes.Select(Charged), shift))} s.");

        Write("Cqcqp", [.. rows.Select(row => row.Ours)]);
        ScipComparison[] both = [.. rows.Where(row => row.Scip is not null)];
        if (both.Length == 0)
        {
            return;
        }

        Write("SCIP", [.. both.Select(row => row.Scip!)]);
        int WithPoint(Func<ScipComparison, Outcome> side) => both.Count(row => side(row).Objective is not null);
        output.WriteLine($"With a point: Cqcqp {WithPoint(row => row.Ours)}, SCIP {WithPoint(row => row.Scip!)}.");
        string[] lost = [.. both.Where(row => row.Scip!.Solved && !row.Ours.Solved).Select(row => row.Name)];
        output.WriteLine(
            UserText.Printable($"Only SCIP solves {lost.Length}{(lost.Length > 0 ? ": " : "")}{string.Join(", ", lost)}."));
        double? ratio = Means.Geometric(both.Select(row => (Charged(row.Ours) + shift) / (Charged(row.Scip!) + shift)));
        output.WriteLine($"Geometric mean of Cqcqp's time over SCIP's, both shifted by {shift} s: {Table.Number(ratio)}.");
        foreach (ScipComparison row in both.Where(row => row.Ours.Contradicts(row.Scip!, gap)))
        {
            output.WriteLine(UserText.Printable($"The solvers' answers differ on {row.Name}."));
        }
    }
}

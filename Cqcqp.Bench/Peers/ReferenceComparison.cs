using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Peers;

/// <summary>One run of the tool, beside the published values for its file.</summary>
internal sealed record ReferenceComparison(string Name, Reference Published, Outcome Ours, double PeakMegabytes)
{
    /// <summary>Whether the best known point disproves the bound or the status.</summary>
    public bool IsRefuted =>
        BestKnown is not null && (Ours.Status is "infeasible" or "unbounded" || WorseThanKnown(Ours.Bound) > Slack);

    private double? BestKnown => Published.Value("best_known");

    /// <summary>A value that was published with few digits comes with a tolerance of its own.</summary>
    private double Slack => Published.Value("tolerance") ?? Reference.Slack;

    public static Table Tabulate(IEnumerable<ReferenceComparison> rows)
    {
        var table = new Table("model", "status", "objective", "bound", "gap %", "seconds", "nodes", "peak MB", "best known",
            "plain SDP gap %", "published gap %", "published s");
        foreach (ReferenceComparison row in rows)
        {
            (string name, Reference published, Outcome ours, double megabytes) = row;
            table.Add(name, ours.Status, Table.Precise(ours.Objective), Table.Precise(ours.Bound),
                100 * ours.Gap, ours.Seconds, Table.Precise(ours.Nodes), megabytes, Table.Precise(row.BestKnown),
                Reference.GapPercent(row.BestKnown, published.Value("sdp_bound")),
                published.Value("published_gap_percent"), published.Value("published_seconds"));
        }

        return table;
    }

    public static void Summarise(IReadOnlyList<ReferenceComparison> rows, TextWriter output)
    {
        output.WriteLine($"Closed {rows.Count(row => row.Ours.Solved)} of {rows.Count}, " +
            $"mean {Table.Number(rows.Average(row => row.Ours.Seconds))} s, " +
            $"peak {Table.Number(rows.Max(row => row.PeakMegabytes))} MB.");
        int reached = rows.Count(row => row.WorseThanKnown(row.Ours.Objective) <= row.Slack);
        int known = rows.Count(row => row.BestKnown is not null);
        output.WriteLine($"Reached the best known value on {reached} of the {known} that have one.");
        foreach (ReferenceComparison row in rows.Where(row => row.IsRefuted))
        {
            output.WriteLine(UserText.Printable($"WRONG: a known point refutes the answer on {row.Name}."));
        }
    }

    private double? WorseThanKnown(double? value) =>
        BestKnown is { } known ? (Ours.Maximises ? known - value : value - known) / Math.Max(1, Math.Abs(known)) : null;
}

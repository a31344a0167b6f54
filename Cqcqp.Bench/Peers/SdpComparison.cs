using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Peers;

/// <summary>One semidefinite problem under the three solvers. A missing peer is null.</summary>
internal sealed record SdpComparison(string Name, Outcome Ours, Outcome? Csdp, Outcome? Sdpa)
{
    /// <summary>Below this time, a process measures mostly its own start.</summary>
    private const double CountedSeconds = 0.2;

    /// <summary>Our time over the faster peer's, whatever the outcomes; a crash is no time to compare.</summary>
    public double? Ratio => Ours.Status == Outcome.Failed ? null : Ours.Seconds / Fastest(peer => peer.Status != Outcome.Failed);

    public static Table Tabulate(IEnumerable<SdpComparison> rows)
    {
        var table = new Table("problem", "objective", "Cqcqp", "Cqcqp s", "CSDP", "CSDP s", "SDPA", "SDPA s", "ratio");
        foreach (SdpComparison row in rows)
        {
            table.Add(row.Name, Table.Precise(row.Ours.Objective), row.Ours.Status, row.Ours.Seconds, row.Csdp?.Status,
                row.Csdp?.Seconds, row.Sdpa?.Status, row.Sdpa?.Seconds, row.Ratio);
        }

        return table;
    }

    public static void Summarise(IReadOnlyList<SdpComparison> rows, TextWriter output)
    {
        string Count(Func<SdpComparison, Outcome?> side) =>
            rows.All(row => side(row) is null) ? "skipped" : $"{rows.Count(row => side(row)?.Solved == true)}";
        void WriteMean(string label, Func<Outcome, bool> counts)
        {
            double[] ratios = [.. rows.Where(row => counts(row.Ours) && row.Fastest(counts) >= CountedSeconds)
                .Select(row => row.Ours.Seconds / row.Fastest(counts)!.Value)];
            output.WriteLine($"  {label}: {Table.Number(Means.Geometric(ratios))} over {ratios.Length}");
        }

        output.WriteLine($"Solved, of {rows.Count}: Cqcqp {Count(row => row.Ours)}, " +
            $"CSDP {Count(row => row.Csdp)}, SDPA {Count(row => row.Sdpa)}.");
        output.WriteLine(
            $"Geometric mean of Cqcqp's time over the faster peer's, where that peer needs {CountedSeconds} s or more:");
        WriteMean("all runs, solved or not", outcome => outcome.Status != Outcome.Failed);
        WriteMean("solved runs only", outcome => outcome.Solved);
        foreach (SdpComparison row in rows.Where(row => row.Peers.Any(peer => peer.Contradicts(row.Ours, 0))))
        {
            output.WriteLine(UserText.Printable($"The solvers' answers differ on {row.Name}."));
        }
    }

    private IEnumerable<Outcome> Peers => new[] { Csdp, Sdpa }.OfType<Outcome>();

    private double? Fastest(Func<Outcome, bool> counts) => Peers.Where(counts).Min(peer => (double?)peer.Seconds);
}

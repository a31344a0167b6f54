using System.CommandLine;
using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Peers;

internal static class SdpCommand
{
    private const string SdpaSettings = "settings.sdpa", Plain = "problem.dat-s";

    public static Command Create()
    {
        Option<string?> tool = Workbench.ToolOption(), csv = Options.Csv();
        Option<double> limit = Options.TimeLimit(120);
        Option<int> repeats =
            Options.Number("--repeats", "Runs of each solver on each problem; the best time counts.", 1, 1, 100);
        var command = new Command("sdp", "Time the conic solver beside CSDP and SDPA: whole processes, one thread each.")
        {
            tool, limit, repeats, csv,
        };
        var instances = new InstanceFiles(command, path => IsConic(path) || Workbench.IsModel(path));
        command.SetAction(parsed =>
        {
            string[] files = instances.List(parsed);
            using var bench = new Workbench(parsed, parsed.GetValue(tool), parsed.GetValue(limit));
            List<SdpComparison> rows = Compare(bench, files, parsed.GetValue(repeats));
            bench.Show(SdpComparison.Tabulate(rows), parsed.GetValue(csv));
            SdpComparison.Summarise(rows, bench.Output);
        });
        return command;
    }

    private static bool IsConic(string path) => InputFile.Ending(path) == ".dat-s";

    private static List<SdpComparison> Compare(Workbench bench, string[] files, int repeats)
    {
        string? csdp = bench.FindPeer("csdp"), sdpa = bench.FindPeer("sdpa");

        // SDPA's defaults, but it neither prints its matrices nor calls an objective past 1e5 unbounded.
        bench.WriteFile(SdpaSettings, [.. "100 1e-7 1e2 2 -1e15 1e15 0.1 0.2 0.9 1e-7 NOPRINT NOPRINT NOPRINT %+10.16e"
            .Split(' ').Select(value => value + " ;")]);
        List<SdpComparison> rows = [];
        foreach ((int index, string file) in files.Index())
        {
            string name = Path.GetFileName(file);
            string? problem = IsConic(file) ? bench.CopyPlain(file, Plain) : bench.Convert(file, Plain, "--relaxation", "sdp");
            if (problem is null)
            {
                rows.Add(new SdpComparison(name, new Outcome(Outcome.Failed, 0), null, null));
                continue;
            }

            var row = new SdpComparison(
                name,
                Best(repeats, () => Outcome.OfCqcqp(bench.RunTool("solve", problem, 1, []))),
                csdp is null ? null : Best(repeats, () => Outcome.OfCsdp(bench.RunPeer(csdp, [problem]))),
                sdpa is null ? null : Best(repeats, () => Outcome.OfSdpa(
                    bench.RunPeer(sdpa, ["-ds", problem, "-o", "sdpa.out", "-p", SdpaSettings, "-numThreads", "1"]))));
            bench.Say($"[{index + 1}/{files.Length}] {name}: {row.Ours}, ratio {Table.Number(row.Ratio)}");
            rows.Add(row);
        }

        return rows;
    }

    private static Outcome Best(int repeats, Func<Outcome> run)
    {
        Outcome best = run();
        for (int repeat = 1; repeat < repeats && best.Finished; repeat++)
        {
            Outcome next = run();
            best = next.Finished && next.Seconds < best.Seconds ? next : best;
        }

        return best;
    }
}

using System.Globalization;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Paper;

/// <summary>One configuration on one instance under given limits.</summary>
internal sealed record Trial(Experiment Experiment, string File, Configuration Configuration, SolveOptions Limits)
{
    public static IReadOnlyList<string> Columns { get; } =
        ["table", "instance", "configuration", "options", "version", "hardware"];

    public string Instance => Path.GetFileName(File);

    public SolveOptions Options => Limits with
    {
        Preset = Preset.Paper,
        Gap = Experiment.Gap,
        Relaxation = Configuration.Relaxation,
        Branching = Configuration.Branching,
    };

    /// <summary>All that a result depends on. A stored result is used again only if all of it is the same.</summary>
    public string[] Key =>
    [
        Experiment.Table.ToString(CultureInfo.InvariantCulture),
        Instance,
        Configuration.ToString(),
        string.Create(
            CultureInfo.InvariantCulture,
            $"--preset paper --gap {Experiment.Gap} --time-limit {Limits.TimeLimit?.TotalSeconds} " +
            $"--node-limit {Limits.NodeLimit} --threads {Limits.Threads} --seed {Limits.Seed}"),
        Machine.Version,
        Machine.Hardware,
    ];
}

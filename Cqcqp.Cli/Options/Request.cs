using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Power;

namespace Cqcqp.Cli.Options;

/// <summary>What the command line asks for. It changes only while the command line is parsed.</summary>
internal sealed class Request(Verb verb)
{
    /// <summary>The path that stands for standard output.</summary>
    public const string StandardOutput = "-";

    /// <summary>The angle limit in degrees that the paper gives to branches without one.</summary>
    public const double PaperAngleLimit = 30;

    public Verb Verb { get; } = verb;

    public string VerbName => Choices.Verbs[int.Log2((int)Verb)];

    public List<string> Files { get; } = [];

    public SolveOptions Solver { get; set; } = new();

    /// <summary>The power options that were given. They are kept as changes, as what they change differs by command.</summary>
    public List<Func<PowerFlowOptions, PowerFlowOptions>> PowerChanges { get; } = [];

    public FileFormat? Format { get; set; }

    public FileFormat? TargetFormat { get; set; }

    public string? JsonPath { get; set; }

    public string? CsvPath { get; set; }

    public string? ReportPath { get; set; }

    public string? SolvedCasePath { get; set; }

    public string? StartPath { get; set; }

    public string? AuditPath { get; set; }

    public bool FindsConflict { get; set; } = true;

    public bool IsQuiet { get; set; }

    /// <summary>In a cluster: tells what it has done since the last call.</summary>
    public Func<ClusterCounts>? CountCluster { get; set; }

    /// <summary>Whether standard output is free for the summary.</summary>
    public bool HasSummary =>
        JsonPath != StandardOutput && CsvPath != StandardOutput
        && ReportPath != StandardOutput && SolvedCasePath != StandardOutput;

    /// <summary>The options given, on top of those recorded in a result or else of the preset's.</summary>
    public PowerFlowOptions PowerOptions(PowerFlowOptions? recorded = null)
    {
        var options = recorded ?? new() { DefaultAngleLimit = Solver.Preset == Preset.Paper ? PaperAngleLimit : null };
        foreach (var change in PowerChanges)
        {
            options = change(options);
        }

        return options;
    }
}

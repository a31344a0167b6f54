using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Power;

namespace Cqcqp.Cli.Problems;

/// <summary>A MATPOWER case, as a model of its optimal power flow.</summary>
internal sealed class PowerProblem(string path, OptimalPowerFlow flow, IReadOnlyList<string> notes)
    : ModelProblem(path, flow.Model, notes)
{
    private const string PaperNote =
        "--preset paper limits the angle across each branch that has no limit to 30 degrees, as the paper does; "
        + "--default-angle-limit none lifts that.";

    public OptimalPowerFlow Flow { get; } = flow;

    public override IReadOnlyList<string> LoadedFiles => Flow.Case.Data.LoadedFiles;

    public static PowerProblem Read(string path, PowerFlowOptions options, Preset preset)
    {
        var flow = OptimalPowerFlow.Build(PowerCase.Read(path), options);
        bool followsPaper = preset == Preset.Paper && options.DefaultAngleLimit == Request.PaperAngleLimit;
        return new(path, flow, followsPaper ? [PaperNote, .. flow.Notes] : flow.Notes);
    }

    public override Diagnosis Diagnose(SolveOptions options, CancellationToken stop) =>
        Diagnosis.Of(Flow.FindConflict(options, stop));
}

using Cqcqp.Formats;
using Cqcqp.Power;

namespace Cqcqp.Bench.Paper;

/// <summary>A relaxation with a branching rule.</summary>
internal sealed record Configuration(RelaxationKind Relaxation, BranchingRule Branching)
{
    public override string ToString() => $"{Relaxation}+{Branching}".ToUpperInvariant();
}

/// <summary>One of the paper's experiments, named by the table that reports it.</summary>
/// <param name="Gap">The relative gap at which a search ends.</param>
internal sealed record Experiment(int Table, string Subject, double Gap, IReadOnlyList<Configuration> Configurations)
{
    private const double AngleLimitDegrees = 30;

    /// <summary>The plain SDP relaxation and one local solve, with no search.</summary>
    public static Experiment RootGaps { get; } = new(1, "ACOPF", 0, [new(RelaxationKind.Sdp, BranchingRule.Auto)]);

    public static Experiment Acopf { get; } = new(2, "ACOPF", 1e-3,
    [
        new(RelaxationKind.Cvi, BranchingRule.Mvwb),
        new(RelaxationKind.Cvi, BranchingRule.Mvsb),
        new(RelaxationKind.Cvi, BranchingRule.Rbeb),
        new(RelaxationKind.Rlt, BranchingRule.Mvwb),
        new(RelaxationKind.Sdp, BranchingRule.Mvwb),
    ]);

    public static Experiment BoxQp { get; } = new(3, "BoxQP", 1e-4,
    [
        new(RelaxationKind.Rlt, BranchingRule.Mvwb),
        new(RelaxationKind.Rlt, BranchingRule.Mvsb),
        new(RelaxationKind.Rlt, BranchingRule.Rbeb),
    ]);

    public static IReadOnlyList<Experiment> All { get; } = [RootGaps, Acopf, BoxQp];

    /// <summary>A BoxQP file is maximised, a generation cost minimised.</summary>
    public bool Maximises => this == BoxQp;

    public Model Read(string file) => this == BoxQp
        ? ModelFile.Read(file, ModelFormat.BoxQp).Model
        : OptimalPowerFlow.Build(PowerCase.Read(file), new PowerFlowOptions { DefaultAngleLimit = AngleLimitDegrees }).Model;

    public SolveResult Solve(Model model, SolveOptions options)
    {
        if (this != RootGaps)
        {
            return Solver.Solve(model, options);
        }

        SolveResult relaxed = Solver.Relax(model, options), local = Solver.SolveLocally(model, options);
        return relaxed with
        {
            Objective = local.Objective,
            RelaxationTime = relaxed.TotalTime,
            LocalTime = local.TotalTime,
            TotalTime = relaxed.TotalTime + local.TotalTime,
        };
    }
}

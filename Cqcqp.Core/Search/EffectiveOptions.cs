using System.Numerics;

namespace Cqcqp.Core.Search;

/// <summary>Checks the caller's options and fills in what a preset implies.</summary>
internal static class EffectiveOptions
{
    private const int MostThreads = 1024;

    public static SolveOptions For(Model model, SolveOptions options)
    {
        Require(options.Gap >= 0 && double.IsFinite(options.Gap), "Gap must be a finite number of at least 0.");
        Require(options.AbsoluteGap >= 0 && double.IsFinite(options.AbsoluteGap), "AbsoluteGap must be finite and at least 0.");
        Require(options.FeasibilityTolerance is > 0 and < double.PositiveInfinity, "FeasibilityTolerance must be positive.");
        Require(options.TimeLimit is not { Ticks: < 0 }, "TimeLimit must not be negative.");
        Require(options.NodeLimit is null or >= 1, "NodeLimit must be at least 1.");
        Require(options.MemoryLimit is null or > 0, "MemoryLimit must be positive.");
        Require(options.Threads is >= 1 and <= MostThreads, "Threads must be from 1 to 1024.");
        Require(options.CheckpointInterval >= TimeSpan.Zero, "CheckpointInterval must not be negative.");
        Require(Enum.IsDefined(options.Relaxation), "Relaxation is not one of its named values.");
        Require(Enum.IsDefined(options.Branching), "Branching is not one of its named values.");
        Require(Enum.IsDefined(options.Preset), "Preset is not one of its named values.");
        Require(IsPointOrNull(options.Start, model), "Start must hold one finite value for each variable.");
        Require(IsPointOrNull(options.AuditPoint, model), "AuditPoint must hold one finite value for each variable.");
        if (options.Preset != Preset.Paper)
        {
            return options;
        }

        bool isComplex = model.Variables.Any(variable => variable.IsComplex);
        var paperRelaxation = isComplex ? RelaxationKind.Cvi : RelaxationKind.Rlt;
        return options with
        {
            Relaxation = options.Relaxation == RelaxationKind.Auto ? paperRelaxation : options.Relaxation,
            Branching = options.Branching == BranchingRule.Auto ? BranchingRule.Mvwb : options.Branching,
            Threads = 1,
            Workers = null,
            NodeLimit = options.NodeLimit ?? 10_000,
            TimeLimit = options.TimeLimit ?? TimeSpan.FromHours(1.5),
        };
    }

    private static bool IsPointOrNull(IReadOnlyList<Complex>? point, Model model) =>
        point is null || (point.Count == model.Variables.Count && point.All(Complex.IsFinite));

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new ArgumentException(message);
        }
    }
}

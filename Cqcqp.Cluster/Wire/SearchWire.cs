using Cqcqp.Core;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Search;

namespace Cqcqp.Cluster.Wire;

/// <summary>
/// The part that describes a search: its model, and all else from which a worker builds the same formulation, as a resumed run
/// would.
/// </summary>
internal static class SearchWire
{
    public static SharedPart PartOf(NodeRunner runner, PartNumbers numbers)
    {
        var (run, (state, layout)) = (runner.Search, runner.Tree!.Value);
        var options = run.Options;
        var settings = new Settings(
            options.Gap, options.AbsoluteGap, options.FeasibilityTolerance, new MemoryLimit(options).Bytes, options.Threads,
            options.Seed, options.Relaxation, options.Branching, options.Omitted, options.ProofPath is not null,
            run.Formulation!.Kind, state.FormulationCutoff, layout);
        return numbers.NewSearch(writer =>
        {
            writer.WriteModel(run.Model);
            writer.WriteValue(settings);
        });
    }

    /// <summary>A runner for the search's nodes; null if it was cancelled first.</summary>
    /// <exception cref="ClusterException">The formulation comes out differently here.</exception>
    public static NodeRunner? Rebuild(BinaryReader reader, int threads, CancellationToken token)
    {
        var (model, settings) = (reader.ReadModel(), reader.ReadValue<Settings>());

        // The solve's memory and threads may have decided which relaxation fits.
        var options = new SolveOptions
        {
            Gap = settings.Gap,
            AbsoluteGap = settings.AbsoluteGap,
            FeasibilityTolerance = settings.FeasibilityTolerance,
            MemoryLimit = settings.MemoryLimit,
            Threads = settings.Threads,
            Seed = settings.Seed,
            Relaxation = settings.Relaxation,
            Branching = settings.Branching,
            Omitted = settings.Omitted,
        };
        var run = new Run(model, options, null, token);
        var proof = settings.HasProof ? new ProofRun(run, path: "") : null;
        var formulation =
            proof is null ? Formulations.ForSearch(run, settings.Cutoff, settings.Layout) : proof.Lift(settings.Cutoff);
        if (formulation is null)
        {
            return null;
        }

        ulong layout = Fingerprint.OfLayout(formulation, run.Options) ^ (proof?.Layout ?? 0);
        RequireSame(formulation.Kind == settings.Lifting && layout == settings.Layout);
        return new(run, formulation, null, proof?.Setting, threads);
    }

    /// <summary>An answer about another formulation than the solve's would prove nothing.</summary>
    public static void RequireSame(bool isSame)
    {
        if (!isSame)
        {
            throw new ClusterException(
                "This machine rounds differently from the solve's on this model, so it cannot help. "
                + "Use machines with the same kind of processor and the same system libraries.");
        }
    }

    private readonly record struct Settings(
        double Gap,
        double AbsoluteGap,
        double FeasibilityTolerance,
        long MemoryLimit,
        int Threads,
        int Seed,
        RelaxationKind Relaxation,
        BranchingRule Branching,
        Techniques Omitted,
        bool HasProof,
        LiftingKind Lifting,
        double Cutoff,
        ulong Layout);
}

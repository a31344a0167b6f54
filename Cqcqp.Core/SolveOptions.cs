using System.Numerics;
using Cqcqp.Core;

namespace Cqcqp;

/// <summary>Which convex relaxation bounds each node.</summary>
public enum RelaxationKind
{
    /// <summary>Everything that helps, chosen by the model's structure.</summary>
    Auto,

    /// <summary>Lifted constraints, magnitude bounds and sectors only.</summary>
    Sdp,

    /// <summary>The real reformulation, with the products of its variable bounds.</summary>
    Rlt,

    /// <summary>The Hermitian lifting with the paper's cuts (3a) and (3b).</summary>
    Cvi,
}

/// <summary>How a node's range is chosen for splitting.</summary>
public enum BranchingRule
{
    /// <summary>Chosen by the model's structure, and learnt during the search.</summary>
    Auto,

    /// <summary>The most violated pair, scored by worst-case bounds.</summary>
    Mvwb,

    /// <summary>The most violated pair, scored by strong branching.</summary>
    Mvsb,

    /// <summary>Reliability branching on entry bounds.</summary>
    Rbeb,
}

/// <summary>A whole search strategy.</summary>
public enum Preset
{
    /// <summary>Best-bound search with every technique that pays.</summary>
    Default,

    /// <summary>
    /// The search of Chen, Atamtürk and Oren and nothing beyond it: depth first to depth 100, a local solve at every node,
    /// closed-form tightening, and unless they are set, MVWB branching, 10,000 nodes and 1.5 hours.
    /// </summary>
    Paper,
}

/// <summary>Settings for a solve.</summary>
public sealed record SolveOptions
{
    /// <summary>Stop when |objective - bound| is at most this times |objective|. At least 0; default 1e-4.</summary>
    public double Gap { get; init; } = 1e-4;

    /// <summary>Stop when |objective - bound| is at most this. At least 0; default 1e-6.</summary>
    public double AbsoluteGap { get; init; } = 1e-6;

    /// <summary>The largest violation of a reported point, on the model as given. Positive; default 1e-6.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-6;

    /// <summary>The wall-clock limit. Default none.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The most nodes to solve. At least 1; default none.</summary>
    public long? NodeLimit { get; init; }

    /// <summary>
    /// The bytes that the solve should stay under, by weaker relaxations and fewer threads if need be. It never stops for them.
    /// Positive; by default three quarters of the memory of the machine or container.
    /// </summary>
    public long? MemoryLimit { get; init; }

    /// <summary>The number of threads. From 1 to 1,024; default all cores.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Seeds the heuristics. Default 0.</summary>
    public int Seed { get; init; }

    /// <summary>The relaxation. Default <see cref="RelaxationKind.Auto"/>.</summary>
    public RelaxationKind Relaxation { get; init; }

    /// <summary>The branching rule. Default <see cref="BranchingRule.Auto"/>.</summary>
    public BranchingRule Branching { get; init; }

    /// <summary>The search strategy. Default <see cref="Preset.Default"/>.</summary>
    public Preset Preset { get; init; }

    /// <summary>A start for the first local solve, one value for each variable. It need not be feasible.</summary>
    public IReadOnlyList<Complex>? Start { get; init; }

    /// <summary>
    /// A known feasible point, best an optimum. The search follows it down the tree, and lists what wrongly excludes it in
    /// <see cref="SolveResult.AuditFindings"/>. Nothing around the point is discarded for its cost, so the search takes longer.
    /// </summary>
    public IReadOnlyList<Complex>? AuditPoint { get; init; }

    /// <summary>A file to which the search is saved, periodically and at any stop.</summary>
    public string? CheckpointPath { get; init; }

    /// <summary>The time between checkpoints. Default 30 seconds.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>A checkpoint of the same model, from which the search goes on.</summary>
    public string? ResumePath { get; init; }

    /// <summary>
    /// A file to which <see cref="Solver.Solve"/> writes a proof of its bound, under any status. Techniques that a proof has no
    /// rule for are then left out.
    /// </summary>
    public string? ProofPath { get; init; }

    /// <summary>Present in a cluster.</summary>
    internal IWorkers? Workers { get; init; }

    internal Techniques Omitted { get; init; }

    /// <summary>For a search that only wants points: its real lifting has no blocks, OBBT or inferred bounds.</summary>
    internal bool KeepsNodesCheap { get; init; }

    internal InjectedFault Fault { get; init; }
}

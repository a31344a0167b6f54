using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>
/// A model in real variables, lifted to their products. A node is a box: range k is that of real variable k, where a complex
/// variable counts as its two parts.
/// </summary>
internal sealed class RealFormulation : IFormulation
{
    private const int MostColumnsInTrial = 1000;

    private RealFormulation(RealLifting lifting, SolveOptions options, bool isPlain, FeasiblePoint? knownPoint)
    {
        Lifting = lifting;
        lifting.Fault = options.Fault;
        Options = options;
        IsPlain = isPlain;
        KnownPoint = knownPoint;
        Rounding = new(lifting.Presolved);
        HasIntegers = Array.Exists(lifting.Presolved.Model.Variables, variable => variable.IsInteger);
        UsesSimplex = !isPlain && lifting is { Cliques: [], Presolved: { WritesProof: false, IsInfeasible: false } }
            && options.Branching == BranchingRule.Auto && !options.Omitted.HasFlag(Techniques.NodeSimplex)
            && (lifting.Pattern.Count > 0 || HasIntegers);
        InitialRanges = new([.. lifting.Presolved.Bounds]);
    }

    public LiftingKind Kind => LiftingKind.Real;

    public IReadOnlyList<string> Notes { get; private init; } = [];

    public RealLifting Lifting { get; }

    public SolveOptions Options { get; }

    /// <summary>Whether only the paper's techniques may be used.</summary>
    public bool IsPlain { get; }

    /// <summary>A feasible point whose cost some inferred bounds rest on, if the caller's cutoff was not enough.</summary>
    public FeasiblePoint? KnownPoint { get; }

    /// <summary>
    /// Whether nodes go to <see cref="LinearNodeSolver"/>. A proof has no rules for its cuts, the paper's branching rules need
    /// what it leaves out, and a convex model is done in one solve anyway.
    /// </summary>
    public bool UsesSimplex { get; }

    public bool HasIntegers { get; }

    /// <summary>The semidefinite lifting, if this is the polyhedral one and the root is to choose.</summary>
    private RealFormulation? Rival { get; init; }

    public BoxRounding Rounding { get; }

    public Ranges InitialRanges { get; }

    /// <summary>False, since <see cref="Represent"/> moves a point to where dominance keeps it.</summary>
    public bool UsesDominance => false;

    /// <summary>A trial costs a linear node little beside its tightening, and a semidefinite one as much as the node.</summary>
    public int StrongBranchingTrials => Lifting.Cliques.Length == 0 ? 3 : 0;

    /// <summary>Presolves and lifts a model. The result depends on the arguments alone.</summary>
    /// <param name="model">Any model.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cutoff">The cost of a feasible point, or +∞.</param>
    /// <param name="token">
    /// Cuts the set-up short, perhaps by an exception. The formulation is then valid, but not that of a full set-up.
    /// </param>
    /// <param name="isForSearch">Whether a search can choose the blocks, and take ranges that are slow to bound.</param>
    /// <exception cref="ModelException">A named relaxation lacks the bounds that it needs.</exception>
    public static IFormulation Create(
        Model model, SolveOptions options, double cutoff, bool isForSearch = false, CancellationToken token = default) =>
        Create(model, options, cutoff, null, isForSearch, token);

    /// <summary>The same, which also writes the opening of a proof if it is given one.</summary>
    public static IFormulation Create(
        Model model, SolveOptions options, double cutoff, ProofSetting proof, CancellationToken token) =>
        Create(model, options, cutoff, proof, isForSearch: false, token);

    private static RealFormulation Create(
        Model model, SolveOptions options, double cutoff, ProofSetting? proof, bool isForSearch, CancellationToken token)
    {
        bool isPlain = options.Preset == Preset.Paper || options.Relaxation != RelaxationKind.Auto;
        double patience = isForSearch && !isPlain ? MissingBounds.PatientWork : double.PositiveInfinity;
        var presolved = proof is null
            ? MissingBounds.Presolve(model, options, cutoff, isPlain, patience, token, out var knownPoint)
            : MissingBounds.PresolveForProof(model, options, cutoff, isPlain, new(model, proof), token, out knownPoint);
        var kind = isPlain && options.Relaxation == RelaxationKind.Auto ? RelaxationKind.Rlt : options.Relaxation;
        bool isOpen = presolved.OpenVariables.Any();
        int[][] cliques =
            presolved.IsInfeasible || isOpen || options.KeepsNodesCheap ? [] : RealLifting.FindCliques(presolved, isPlain);
        bool isTooLarge = RealLifting.Bytes(cliques) > new MemoryLimit(options).ForSolvers / options.Threads;
        cliques = isTooLarge ? [] : cliques;
        var (lifting, rival) =
            isPlain ? (RealLifting.Semidefinite(presolved, kind, cliques), null) : Contenders(presolved, cliques);
        if (rival is not null && !isForSearch)
        {
            (lifting, rival) = (Choose(lifting, rival, cutoff, token), null);
        }

        string[] lack = isOpen && !MissingBounds.IsSettled(presolved, knownPoint?.Cost ?? cutoff)
            ? [$"{MissingBounds.Lack(presolved)} The search splits what it can, and without bounds the gap may stay open."]
            : [];
        int open = presolved.IsInfeasible || proof is null ? -1 : Array.FindIndex(presolved.Bounds, range => !range.IsBounded);
        lack = open < 0 ? lack
            : [$"{presolved.Model.Variables[open].Description} has an infinite range, for which a proof has fewer means than "
                + "a plain solve. If the gap stays open, give it bounds."];
        lack = isTooLarge && isPlain ? [.. lack, "The semidefinite blocks would not fit in memory, so they are left out."] : lack;
        return new RealFormulation(lifting, options, isPlain, knownPoint)
        {
            Notes = [.. presolved.Model.Notes, .. lack],
            Rival = rival?.BlockWork < LiftingRace.MostWork ? new(rival, options, isPlain, knownPoint) : null,
        };
    }

    public INodeSolver CreateNodeSolver() => Rival is null ? new RealNodeSolver(this) : new LiftingRace(this, Rival);

    /// <summary>Whether propagation, or a small linear program, shows that the initial ranges hold no point.</summary>
    public bool IsPlainlyEmpty(CancellationToken token)
    {
        var (presolved, ranges) = (Lifting.Presolved, InitialRanges.Clone());
        if (presolved.IsInfeasible || !presolved.CreateFbbt().Tighten(ranges, double.PositiveInfinity, token))
        {
            return true;
        }

        var trial = new NodeRequest(ranges, double.PositiveInfinity) { Purpose = NodePurpose.StrongBranching, Depth = 1 };
        return UsesSimplex && !Options.KeepsNodesCheap && ranges.Count + Lifting.Pattern.Count <= MostColumnsInTrial
            && double.IsPositiveInfinity(new RealNodeSolver(this).Solve(trial, token).Bound);
    }

    public double[] Misses(Ranges ranges, Complex[] point) =>
        [.. Represent(point).Select((value, variable) => ranges[variable].Distance(value) / (1 + Math.Abs(value)))];

    public ConicProblem RootRelaxation()
    {
        var engine = new BoxEngine();
        var relaxation = new BoxRelaxation(Lifting, InitialRanges);
        var request = new NodeRequest(InitialRanges, double.PositiveInfinity) { Purpose = NodePurpose.Relax };
        return Lifting.Kind == RelaxationKind.Sdp
            ? new BoxProblem(relaxation, new(relaxation, eliminate: true), engine.Builder).Conic
            : ExactRelaxation.Solve(relaxation, engine, request, CancellationToken.None).Problem.Conic;
    }

    /// <summary>
    /// The point that the search keeps for a feasible one: no dearer, and at the ends wherever the presolve asks.
    /// </summary>
    public double[] Represent(Complex[] point)
    {
        var presolved = Lifting.Presolved;
        double[] values = presolved.Model.Split(point);
        for (int variable = 0; variable < values.Length; variable++)
        {
            var real = presolved.Model.Variables[variable];
            double value = real.IsInteger ? Math.Round(values[variable]) : values[variable];
            values[variable] = Math.Max(real.Range.Lower, Math.Min(real.Range.Upper, value));
        }

        Rounding.Descent.Improve(values, endsOnly: true);
        return values;
    }

    /// <summary>
    /// Dense products call for a block. For the others, the semidefinite lifting is the polyhedral one's rival.
    /// </summary>
    private static (RealLifting First, RealLifting? Rival) Contenders(SplitModel presolved, int[][] cliques)
    {
        int order = cliques is [var block] ? block.Length : 0;
        if (order > RealLifting.AlwaysDense && presolved.Functions.Any(function => function.Lifted.Length > 4 * order)
            && RealLifting.Bytes(cliques) <= 1e9)
        {
            return (RealLifting.Semidefinite(presolved, RelaxationKind.Auto, cliques), null);
        }

        var polyhedral = RealLifting.Polyhedral(presolved);
        return cliques.Length == 0 || (RealLifting.Bytes(cliques) > 1e9 && polyhedral.Pattern.Count < 1e6)
            ? (polyhedral, null)
            : (polyhedral, RealLifting.Semidefinite(presolved, RelaxationKind.Auto, cliques));
    }

    /// <summary>Outside a search there is no root to choose, so both relaxations are tried here.</summary>
    private static RealLifting Choose(RealLifting polyhedral, RealLifting semidefinite, double cutoff, CancellationToken token)
    {
        double weak = TrialBound(polyhedral, cutoff, token);
        double gap = double.IsFinite(cutoff) ? cutoff - weak : 0.02 * Math.Abs(weak);
        double needed = weak + (LiftingRace.LeastShare * gap);
        return gap > 1e-4 * Math.Abs(weak) && TrialBound(semidefinite, needed, token) >= needed ? semidefinite : polyhedral;
    }

    private static double TrialBound(RealLifting lifting, double cutoff, CancellationToken token)
    {
        var ranges = new Ranges([.. lifting.Presolved.Bounds]);
        if (!lifting.Presolved.CreateFbbt().Tighten(ranges, double.PositiveInfinity, token))
        {
            return double.PositiveInfinity;
        }

        var relaxation = new BoxRelaxation(lifting, ranges);
        var request = new NodeRequest(ranges, cutoff);
        return AdmmLoop.Suits(relaxation)
            ? new AdmmLoop(relaxation, [], null).Run(new(), request, 20, 1e-5, token).Bound
            : CuttingLoop.Run(relaxation, new(), request, 1e-5, token).Bound;
    }
}

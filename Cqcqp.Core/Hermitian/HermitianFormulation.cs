using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>The Hermitian lifting, whose nodes are ranges of magnitudes, phase differences and flows.</summary>
internal sealed class HermitianFormulation : IFormulation
{
    // The most vertices in a current that gets cuts.
    private const int WidestCurrent = 12;

    // As a share of a magnitude's upper bound; a relaxation's error enters a magnitude by its root.
    private const double NearZero = 1e-2;

    // The checker eliminates in real intervals, which lose this much more than the solver's bounds on complex errors.
    private const double CheckedErrorWeight = 32;

    // What it takes just to write an entry of a clique.
    private const double BytesPerEntry = 300;

    private readonly Techniques _omitted;
    private readonly Model _original;
    private readonly PhaseReferences _rotations;

    private HermitianFormulation(
        Model model,
        PolarTranslation translation,
        SolveOptions options,
        CyclePropagation cycles,
        Ranges ranges,
        PolarOpening? opening)
    {
        _original = model;
        _rotations = translation.Rotations;
        Model = translation.Polar;
        Cycles = cycles;
        InitialRanges = ranges;
        HasPairCuts = options.Relaxation != RelaxationKind.Sdp;
        GoesBeyondPaper = options.Relaxation == RelaxationKind.Auto;
        HasLazyPairs = GoesBeyondPaper && Model.Flows.Count == 0 && Model.Pairs.Count > 2 * Model.PhasorCount;
        Branching = options.Branching;
        Space = new LiftedSpace(Model, ranges, opening is null ? 1 : CheckedErrorWeight);
        Quantities = opening?.Quantities;
        IsInfeasible = opening?.IsInfeasible ?? false;
        Weights = new ViolationWeights(Model);

        // A neighbourhood's share of the cost would take as many multipliers to prove as the whole relaxation has, and a proof
        // has no products of four phasors.
        _omitted = options.Omitted | (opening is null ? Techniques.None : Techniques.Neighbourhoods | Techniques.StarMoments);
        Memory = new(options);
        BasePattern =
            PatternFor([], Model.Flows.Count > 0 && Uses(Techniques.ThinCliques) ? CliquePattern.ThinOrder : int.MaxValue);
        Stars = Uses(Techniques.StarMoments) ? Star.All(Model) : [];
        Fault = options.Fault;
        VarianceFloor = Math.Clamp(1e-4 * options.Gap, 1e-11, 1e-8);
    }

    public LiftingKind Kind => LiftingKind.Hermitian;

    public IReadOnlyList<string> Notes => [];

    public PolarModel Model { get; }

    public LiftedSpace Space { get; }

    public CliquePattern BasePattern { get; }

    public MemoryLimit Memory { get; }

    /// <summary>The stars that can get moments, by their hubs.</summary>
    public Dictionary<int, Star> Stars { get; }

    public CyclePropagation Cycles { get; }

    public ViolationWeights Weights { get; }

    /// <summary>The slack, as a squared phasor, that every current cut keeps so that the relaxation has an interior.</summary>
    public double VarianceFloor { get; }

    public Ranges InitialRanges { get; }

    public bool UsesDominance { get; private init; }

    /// <summary>Present when a proof is written.</summary>
    public PolarQuantities? Quantities { get; }

    /// <summary>Whether the proof's opening has shown that there is no point.</summary>
    public bool IsInfeasible { get; }

    public InjectedFault Fault { get; }

    public bool HasPairCuts { get; }

    /// <summary>Whether flows, and tightening by optimisation and from multipliers, are used.</summary>
    public bool GoesBeyondPaper { get; }

    /// <summary>Whether there are so many pairs that only those with binding cuts are written.</summary>
    public bool HasLazyPairs { get; }

    public BranchingRule Branching { get; }

    public int StrongBranchingTrials => Model.Flows.Count > 0 && Uses(Techniques.StrongBranching) ? 4 : 0;

    /// <summary>Null when the model has a product that this lifting cannot see, or a range that stays infinite.</summary>
    public static HermitianFormulation? TryCreate(
        Model model, SolveOptions options, double cutoff, CancellationToken token = default) =>
        TryCreate(model, options, cutoff, null, token);

    /// <summary>The same, which also writes the opening of a proof if it is given one.</summary>
    public static HermitianFormulation? TryCreate(
        Model model, SolveOptions options, double cutoff, ProofSetting? proof, CancellationToken token)
    {
        if (!PolarTranslation.CanLift(model))
        {
            return null;
        }

        var translation = new PolarTranslation(model, proof?.Statement);
        token.ThrowIfCancellationRequested();
        if (options.Relaxation != RelaxationKind.Auto)
        {
            HullPairs.Add(model, translation);
        }
        else
        {
            new FlowFinder(model, translation, options.Omitted, options.Fault).AddFlows();
            if (!options.Omitted.HasFlag(Techniques.RankOneForms))
            {
                RankOneForms.Add(translation.Polar);
            }
        }

        token.ThrowIfCancellationRequested();
        var cycles = new CyclePropagation(translation.Polar);
        var opening = proof is null ? null : new PolarOpening(translation.Polar, proof);
        var ranges = FiniteRanges.Infer(translation.Polar, cycles, cutoff, opening?.Log, out bool usesDominance);
        opening?.End();
        token.ThrowIfCancellationRequested();
        return ranges is null
            ? null
            : new(model, translation, options, cycles, ranges, opening) { UsesDominance = usesDominance };
    }

    public INodeSolver CreateNodeSolver() => new HermitianNodeSolver(this);

    public ConicProblem RootRelaxation() => new HermitianNodeSolver(this).RootRelaxation();

    public CliquePattern PatternFor(int[] wideFlows, int orderLimit) =>
        new(Model, Space, wideFlows, orderLimit, Memory.ForSolvers / BytesPerEntry);

    /// <summary>Whether the model itself leaves a range no room.</summary>
    public bool IsFixed(int range) => InitialRanges[range].Width <= 1e-9 * (1 + InitialRanges[range].LargestMagnitude);

    public bool Uses(Techniques technique) => GoesBeyondPaper && !_omitted.HasFlag(technique);

    /// <summary>
    /// Whether a flow may get cuts: their slack must leave them something to cut, and its squared current must fit into cliques
    /// of a reasonable order.
    /// </summary>
    public bool CanCut(int flow) => Uses(Model.Flows[flow].IsLine ? Techniques.LineCurrents : Techniques.BusCurrents)
        && VarianceFloor * Model.Flows[flow].Stiffness < Space.Currents[flow].Size
        && (Space.Currents[flow].Terms.Length <= WidestCurrent * WidestCurrent || BasePattern.Covers(Space.Currents[flow]));

    public double[] Misses(Ranges ranges, Complex[] point)
    {
        double[] columns = Space.ColumnsAt(point, Space.ColumnCount, BasePattern.VerticesOf);
        return [.. Enumerable.Range(0,
            ranges.Count).Select(index => Math.Max(0, Miss(index) - Space.Allowance(index)) / (1 + Space.Values[index].Size))];

        double Miss(int index)
        {
            if (!Model.IsSector(index))
            {
                return ranges[index].Distance(Space.Values[index].Evaluate(columns));
            }

            var (real, imaginary) = Space.Pairs[index - Model.SectorRange(0)];
            var product = new Complex(real.Evaluate(columns), imaginary.Evaluate(columns));
            return product.Magnitude * Arc.Distance(ranges[index], product);
        }
    }

    /// <summary>The point of the model with the given vertices, up to a common rotation, and real variables.</summary>
    public Complex[] ToPoint(Complex[] vertices, double[] columns)
    {
        var turn = Model.Anchor < 0 ? Complex.One : Complex.FromPolarCoordinates(1, -vertices[Model.Anchor].Phase);
        Complex[] phasors = [.. Model.Definitions.Select(
            terms => terms.Aggregate(Complex.Zero, (sum, term) => sum + (term.Coefficient * turn * vertices[term.Phasor])))];
        _rotations.Align(phasors);
        var point = new Complex[_original.Variables.Count];
        for (int phasor = 0; phasor < phasors.Length; phasor++)
        {
            if (Model.PhasorVariables[phasor] is >= 0 and int variable)
            {
                var (least, greatest) = _original.Variables[variable].MagnitudeRange;
                double magnitude = Math.Clamp(phasors[phasor].Magnitude, least, greatest);
                point[variable] = Complex.FromPolarCoordinates(magnitude, phasors[phasor].Phase);
            }
        }

        for (int real = 0; real < Model.RealVariables.Count; real++)
        {
            point[Model.RealVariables[real]] = columns[real];
        }

        return point;
    }

    /// <summary>
    /// The guess, and then the same with zero for each phasor that nearly is. Zero meets every limit on its phase, so it can be
    /// an isolated optimum that no local solve reaches.
    /// </summary>
    public Complex[][] WithNearZeros(Complex[] guess)
    {
        Complex[] snapped = [.. guess];
        for (int phasor = 0; phasor < Model.PhasorCount; phasor++)
        {
            var (least, greatest) = Model.Magnitude(phasor, InitialRanges);
            if (least == 0 && Model.PhasorVariables[phasor] is >= 0 and int variable
                && guess[variable].Magnitude < NearZero * greatest)
            {
                snapped[variable] = Complex.Zero;
            }
        }

        return snapped.AsSpan().SequenceEqual(guess) ? [guess] : [guess, snapped];
    }
}

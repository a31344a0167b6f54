using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening.Polar;

namespace Cqcqp.Core.Lifting.Polar;

/// <summary>The Hermitian lifting, whose nodes are ranges of magnitudes, phase differences and flows.</summary>
internal sealed class PolarFormulation : IFormulation
{
    // One factorisation of this many operations takes minutes, and its factor several gigabytes.
    private const int LargestClique = 150;

    private static int WidestCurrent => (int)Knob.Get("WIDEST", 12);

    private readonly Model _original;
    private readonly PhaseReferences _rotations;

    private PolarFormulation(Model model, PolarTranslation translation, SolveOptions options, CyclePropagation cycles, Ranges ranges)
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
        Space = new LiftedSpace(Model, ranges);
        BasePattern = new CliquePattern(Model, Space, [], int.MaxValue);
        PairWeights = new double[Model.Pairs.Count];
        ProductWeights = new double[Model.Products.Count];
        bool IsConvexCost(PolarFunction function, ScalarTerm term) =>
            ReferenceEquals(function, Model.Cost) && term.Coefficient > 0 && Model.Products[term.Index].First == Model.Products[term.Index].Second;
        foreach (var function in Model.Functions)
        {
            Array.ForEach(function.Pairs, term => PairWeights[term.Pair] = Math.Max(PairWeights[term.Pair], term.Coefficient.Magnitude));
            Array.ForEach(function.Products, term => ProductWeights[term.Index] += IsConvexCost(function, term) ? 0 : Math.Abs(term.Coefficient));
        }

        // A pair that only has a sector must still be able to draw the branching.
        double least = PairWeights.DefaultIfEmpty(0).Max() is > 0 and double largest ? 1e-6 * largest : 1;
        bool IsDerived(int phasor) => Model.PhasorVariables[phasor] < 0 && phasor != Model.Anchor;
        for (int pair = 0; pair < PairWeights.Length; pair++)
        {
            var (first, second) = Model.Pairs[pair];
            double lower = Math.Sqrt(ranges[Model.SquareRange(first)].Lower * ranges[Model.SquareRange(second)].Lower);
            double typical = IsDerived(first) && lower > 0 ? Knob.Get("AUXW", 1e9) * least : second == Model.Anchor ? Knob.Get("ANCW", 1e6) * least : least;
            PairWeights[pair] = PairWeights[pair] > 0 ? PairWeights[pair] : typical;
        }

        int order = BasePattern.LargestOrder;
        if (order > LargestClique)
        {
            throw new ModelException(FormattableString.Invariant(
                $"The relaxation has a block of order {order} and would need about {8 * Math.Pow(order, 4) / 1e9:f0} GB; the limit is order {LargestClique}."));
        }
    }

    public PolarModel Model { get; }

    public LiftedSpace Space { get; }

    public CliquePattern BasePattern { get; }

    public CyclePropagation Cycles { get; }

    /// <summary>The largest coefficient that each pair has in any function.</summary>
    public double[] PairWeights { get; }

    /// <summary>The sum of the coefficients of each product of real variables.</summary>
    public double[] ProductWeights { get; }

    public Ranges InitialRanges { get; }

    public bool HasPairCuts { get; }

    /// <summary>Whether flows, and tightening by optimisation and from multipliers, are used.</summary>
    public bool GoesBeyondPaper { get; }

    /// <summary>Whether there are so many pairs that only those with binding cuts are written.</summary>
    public bool HasLazyPairs { get; }

    public BranchingRule Branching { get; }

    public int StrongBranchingTrials => Model.Flows.Count > 0 ? (int)Knob.Get("SB", 2) : 0;

    /// <summary>Null when the model has a product that this lifting cannot see, or a range that stays infinite.</summary>
    public static PolarFormulation? TryCreate(Model model, SolveOptions options, double cutoff)
    {
        if (!PolarTranslation.CanLift(model))
        {
            return null;
        }

        var translation = new PolarTranslation(model);
        if (options.Relaxation == RelaxationKind.Auto)
        {
            new FlowFinder(model, translation).AddFlows();
            RankOneForms.Add(translation.Polar);
        }
        else
        {
            HullPairs.Add(model, translation);
        }

        var cycles = new CyclePropagation(translation.Polar);
        var ranges = FiniteRanges.Infer(translation.Polar, cycles, cutoff);
        return ranges is null ? null : new PolarFormulation(model, translation, options, cycles, ranges);
    }

    public INodeSolver CreateNodeSolver() => new PolarNodeSolver(this);

    public ConicProblem RootRelaxation() => new PolarNodeSolver(this).RootRelaxation();

    /// <summary>Whether the model itself leaves a range no room.</summary>
    public bool IsFixed(int range) => InitialRanges[range].Width <= 1e-9 * (1 + InitialRanges[range].LargestMagnitude);

    /// <summary>Whether a flow's squared current fits into cliques of a reasonable order.</summary>
    public bool CanCut(int flow) => Space.Currents[flow].Terms.Length <= WidestCurrent * WidestCurrent || BasePattern.Covers(Space.Currents[flow]);

    public bool Contains(Ranges ranges, Complex[] point)
    {
        double[] columns = Space.ColumnsAt(point, Space.ColumnCount, BasePattern.VerticesOf);
        return Enumerable.Range(0, ranges.Count).All(index =>
        {
            double allowed = Audit.Tolerance * (1 + Space.Values[index].Size);
            if (!Model.IsSector(index))
            {
                return ranges[index].Distance(Space.Values[index].Evaluate(columns)) <= allowed;
            }

            var (real, imaginary) = Space.Pairs[index - Model.SectorRange(0)];
            var product = new Complex(real.Evaluate(columns), imaginary.Evaluate(columns));
            return product.Magnitude * Arc.Distance(ranges[index], product) <= allowed;
        });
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
                point[variable] = Complex.FromPolarCoordinates(Math.Clamp(phasors[phasor].Magnitude, least, greatest), phasors[phasor].Phase);
            }
        }

        for (int real = 0; real < Model.RealVariables.Count; real++)
        {
            point[Model.RealVariables[real]] = columns[real];
        }

        return point;
    }
}

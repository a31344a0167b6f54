using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>A complex multiple of a phasor.</summary>
internal readonly record struct PhasorTerm(int Phasor, Complex Coefficient);

/// <summary>Two indices, First ≤ Second. For phasors it stands for the product Y = v[First]·conj(v[Second]).</summary>
internal readonly record struct Pair(int First, int Second);

/// <summary>A real function held to a range. An implied one helps propagation, and is left out of the relaxation.</summary>
internal sealed record PolarConstraint(PolarFunction Function, Interval Range, bool IsImplied = false)
{
    /// <summary>The quantity that a proof's model has for it.</summary>
    public int Stated { get; init; }
}

/// <summary>Real² + Imaginary² ≤ Radius². The last field is its quantity in a proof.</summary>
internal sealed record PolarDisc(PolarFunction Real, PolarFunction Imaginary, double Radius, int Stated);

/// <summary>An arc of the model on a pair, with the angle that a proof's model has for it.</summary>
internal readonly record struct PairArc(int Pair, Interval Arc, int Stated);

/// <summary>
/// A product S = v[Hub]·conj(Σ Current), such as power = voltage × conjugate current, whose parts have ranges of their own.
/// </summary>
internal sealed record Flow(int Hub, PhasorTerm[] Current, PolarFunction Real, PolarFunction Imaginary)
{
    /// <summary>A bound on |S|.</summary>
    public double Radius { get; init; } = double.PositiveInfinity;

    /// <summary>The quantity of that disc in a proof, or 0.</summary>
    public int StatedDisc { get; init; }

    /// <summary>Whether the model limits the conjugate of S.</summary>
    public bool IsDiscConjugated { get; init; }

    /// <summary>The constraint that ties Re S to real variables, if there is one.</summary>
    public int RealRow { get; init; }

    /// <summary>(Re S)², where Re S is tied to one real variable whose square is lifted.</summary>
    public PolarFunction? RealSquared { get; init; }

    /// <summary>False where another flow on the same pair says nearly the same, so that only the disc is of use.</summary>
    public bool HasBox { get; init; } = true;

    /// <summary>
    /// The squared length of the coefficients off the hub, which turns a squared current into a squared phasor.
    /// </summary>
    public double Stiffness { get; } =
        Current.Where(term => term.Phasor != Hub).Sum(term => Math.Pow(term.Coefficient.Magnitude, 2));

    /// <summary>Whether it joins just two phasors, so that its cuts cost no sparsity.</summary>
    public bool IsLine => Real.Pairs.Length == 1;

    /// <summary>The pair that a line joins.</summary>
    public int LinePair => Real.Pairs[0].Pair;
}

/// <summary>A model constraint seen as: one part of a flow, plus a function of real variables, lies in a range.</summary>
internal sealed record FlowLink(int Flow, bool IsImaginary, PolarFunction Rest, Interval Range)
{
    /// <summary>The constraint.</summary>
    public int Row { get; init; }

    /// <summary>−1 if it is that constraint negated.</summary>
    public int Sign { get; init; }
}

/// <summary>
/// A model in the terms of the Hermitian lifting. Its phasors are the complex variables, the constant one where it is needed,
/// and chosen combinations of those. A node's ranges are, in this order: each real variable, each phasor's squared magnitude,
/// each pair's sector, and the real and imaginary part of each flow.
/// </summary>
internal sealed class PolarModel
{
    private readonly Dictionary<Pair, int> _pairIndices = [];
    private readonly Dictionary<Pair, int> _productIndices = [];

    /// <summary>The model variable behind each real variable.</summary>
    public List<int> RealVariables { get; } = [];

    public List<Interval> RealRanges { get; } = [];

    /// <summary>The products of real variables.</summary>
    public List<Pair> Products { get; } = [];

    /// <summary>The real variables that are whole numbers.</summary>
    public HashSet<int> Integers { get; } = [];

    /// <summary>The model variable behind each phasor, or -1.</summary>
    public List<int> PhasorVariables { get; } = [];

    public List<Interval> SquareRanges { get; } = [];

    /// <summary>Each phasor in terms of the vertices, which are the phasors that stand for themselves and are lifted.</summary>
    public List<PhasorTerm[]> Definitions { get; } = [];

    /// <summary>How far each phasor may be from the sum that defines it, since an elimination rounds.</summary>
    public List<double> DefinitionErrors { get; } = [];

    /// <summary>The vertices that are no variables of the model but currents, each in phasors that are.</summary>
    public Dictionary<int, PhasorTerm[]> CurrentVertices { get; } = [];

    /// <summary>The phasor that is the constant one, or -1.</summary>
    public int Anchor { get; set; } = -1;

    public List<Pair> Pairs { get; } = [];

    public List<Interval> Sectors { get; } = [];

    /// <summary>
    /// The model's arcs beyond a half circle. No row states them, and their overlap with a sector may be in two pieces.
    /// </summary>
    public List<PairArc> WideArcs { get; } = [];

    /// <summary>All the model's arcs, from which a proof derives the sectors.</summary>
    public List<PairArc> StatedArcs { get; } = [];

    /// <summary>The Kron reductions, in order.</summary>
    public List<Elimination> Eliminations { get; } = [];

    public List<RankOneForm> RankOneForms { get; } = [];

    /// <summary>Pairs that are never split, because a pair of shifted phasors stands in for them.</summary>
    public HashSet<int> ShadowedPairs { get; } = [];

    public List<PolarConstraint> Constraints { get; } = [];

    public List<PolarDisc> Discs { get; } = [];

    public List<Flow> Flows { get; } = [];

    public List<FlowLink> FlowLinks { get; } = [];

    public PolarFunction Cost { get; set; } = PolarFunction.Zero;

    public IEnumerable<PolarFunction> Functions => Constraints.Select(constraint => constraint.Function)
        .Concat(Discs.SelectMany(disc => new[] { disc.Real, disc.Imaginary }))
        .Append(Cost);

    public int PhasorCount => SquareRanges.Count;

    public int RangeCount => FlowRange(Flows.Count, false);

    public int SquareRange(int phasor) => RealRanges.Count + phasor;

    public int SectorRange(int pair) => SquareRange(PhasorCount) + pair;

    public int FlowRange(int flow, bool imaginary) => SectorRange(Pairs.Count) + (2 * flow) + (imaginary ? 1 : 0);

    /// <summary>In the lifted space, the products of real variables come straight after those variables.</summary>
    public int ProductColumn(int product) => RealRanges.Count + product;

    public bool IsSector(int range) => range >= SectorRange(0) && range < SectorRange(Pairs.Count);

    public bool IsVertex(int phasor) => Definitions[phasor] is [var only] && only.Phasor == phasor;

    public Ranges DeclaredRanges() =>
        new([.. RealRanges, .. SquareRanges, .. Sectors, .. Enumerable.Repeat(Interval.All, 2 * Flows.Count)]);

    public Interval Magnitude(int phasor, Ranges ranges)
    {
        var root = ranges[SquareRange(phasor)].Root();
        return root.Lower == 1 && root.Upper == 1 ? root : root.Widen();
    }

    public Interval ProductRange(int product, Ranges ranges)
    {
        var (first, second) = Products[product];
        return first == second ? ranges[first].Squared() : ranges[first].Times(ranges[second]);
    }

    public PairBounds Bounds(int pair, Ranges ranges) =>
        new(Magnitude(Pairs[pair].First, ranges), Magnitude(Pairs[pair].Second, ranges), ranges[SectorRange(pair)]);

    public int AddPhasor(int variable, Interval squareRange, PhasorTerm[]? definition = null)
    {
        Definitions.Add(definition ?? [new(PhasorCount, Complex.One)]);
        DefinitionErrors.Add(0);
        PhasorVariables.Add(variable);
        SquareRanges.Add(squareRange);
        return PhasorCount - 1;
    }

    /// <summary>The index of the pair of two different phasors, in either order, or -1.</summary>
    public int FindPair(int a, int b) => _pairIndices.GetValueOrDefault(new(Math.Min(a, b), Math.Max(a, b)), -1);

    public int PairOf(int a, int b)
    {
        var pair = new Pair(Math.Min(a, b), Math.Max(a, b));
        if (_pairIndices.TryAdd(pair, Pairs.Count))
        {
            Pairs.Add(pair);
            Sectors.Add(Arc.Circle);
        }

        return _pairIndices[pair];
    }

    /// <summary>The index of the product that is a real variable's square, or -1.</summary>
    public int FindSquare(int real) => _productIndices.GetValueOrDefault(new(real, real), -1);

    public int ProductOf(int a, int b)
    {
        var product = new Pair(Math.Min(a, b), Math.Max(a, b));
        if (_productIndices.TryAdd(product, Products.Count))
        {
            Products.Add(product);
        }

        return _productIndices[product];
    }

    /// <summary>
    /// A combination of phasors in terms of the vertices, and how far it may be from that, given their magnitudes.
    /// </summary>
    public (PhasorTerm[] Terms, double Error) InVertices(PhasorTerm[] combination, Func<int, double> largestMagnitude)
    {
        var sums = new SortedDictionary<int, Complex>();
        double error = 0;
        foreach (var (phasor, factor) in combination)
        {
            error += factor.Magnitude * DefinitionErrors[phasor];
            foreach (var (vertex, coefficient) in Definitions[phasor])
            {
                var term = factor * coefficient;
                bool isFirst = sums.TryAdd(vertex, term);
                sums[vertex] += isFirst ? 0 : term;
                double rounded = (coefficient == 1 ? 0 : Rounded.ComplexProduct * term.Magnitude)
                    + (isFirst ? 0 : Rounded.Unit * sums[vertex].Magnitude);
                error += rounded == 0 ? 0 : rounded * largestMagnitude(vertex);
            }
        }

        return ([.. sums.Select(sum => new PhasorTerm(sum.Key, sum.Value))], error);
    }

    /// <summary>The value of every phasor at a point of the model.</summary>
    public Complex[] PhasorsAt(Complex[] point)
    {
        Complex Value(int phasor) => phasor == Anchor ? Complex.One
            : PhasorVariables[phasor] is >= 0 and int variable ? point[variable]
            : Sum(CurrentVertices[phasor]);
        Complex Sum(PhasorTerm[] terms) =>
            terms.Aggregate(Complex.Zero, (sum, term) => sum + (term.Coefficient * Value(term.Phasor)));

        return [.. Definitions.Select(Sum)];
    }
}

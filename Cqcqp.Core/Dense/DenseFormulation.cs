using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>
/// A model without constraints whose variables lie on segments, circles and polygons, lifted to one dense semidefinite block.
/// Range k is that of the positions in domain k.
/// </summary>
internal sealed class DenseFormulation : IFormulation
{
    /// <summary>Below this order the interior-point liftings are as quick, and more accurate.</summary>
    private const int LeastOrder = 12;

    /// <summary>Above this order a dense block is too slow to pay on a sparse model.</summary>
    private const int LargestSparseOrder = 600;

    /// <summary>Above this order one eigenvalue takes too long for a time limit to be kept.</summary>
    private const int LargestOrder = 1500;

    /// <summary>
    /// Beside a continuous variable no node is a single point, so the charge for inexact values never goes away.
    /// </summary>
    private const double LargestLastingError = 1e-10;

    /// <summary>The engine squares the costs, and keeps multipliers in single precision.</summary>
    private const double LargestSize = 1e30;

    private readonly Symmetry? _symmetry;

    private DenseFormulation(DenseModel model, SolveOptions options)
    {
        Model = model;
        Options = options;
        _symmetry = Symmetry.Find(model);
        var ranges = new Ranges(Array.ConvertAll(model.Domains, domain => domain.Range));
        InitialRanges = _symmetry?.Hold(ranges) ?? ranges;
    }

    public DenseModel Model { get; }

    public SolveOptions Options { get; }

    /// <summary>How much more than the optimum the best point in the initial ranges may cost.</summary>
    public double SymmetryError => _symmetry?.Error ?? 0;

    public LiftingKind Kind => LiftingKind.Dense;

    public IReadOnlyList<string> Notes => [];

    public Ranges InitialRanges { get; }

    public int StrongBranchingTrials => 0;

    /// <summary>False, since <see cref="Represent"/> moves a point to where dominance keeps it.</summary>
    public bool UsesDominance => false;

    /// <summary>Null if the model is not of this kind, or another lifting serves it better.</summary>
    public static DenseFormulation? TryCreate(Model model, SolveOptions options)
    {
        if (model.Constraints.Length > 0 || DomainFinder.Find(model) is not var (domains, embeddings))
        {
            return null;
        }

        int order = 1 + domains.Sum(domain => domain.Width);
        double products = model.Cost.Hermitian.Length + model.Cost.Bilinear.Length;
        bool isSparse = products < 0.02 * model.Variables.Count * model.Variables.Count;
        bool hasValues = model.Variables.Any(variable => variable.Values is not null);
        if (order > (isSparse ? LargestSparseOrder : LargestOrder) || (order < LeastOrder && !hasValues))
        {
            return null;
        }

        var dense = new DenseModel(model, domains, embeddings);
        bool canClose = dense.IsDiscrete || !hasValues || dense.Error <= LargestLastingError * dense.Size;
        return dense.Size + dense.Error < LargestSize && canClose && !IsConvex(dense) ? new(dense, options) : null;
    }

    public INodeSolver CreateNodeSolver() => new DenseNodeSolver(this);

    public double[] Misses(Ranges ranges, Complex[] point)
    {
        double[] coordinates = Represent(point);
        return [.. Model.Domains.Select((domain, index) =>
        {
            var place = domain.Read(coordinates);
            var miss = place - domain.PlaceOf(domain.Nearest(ranges[index], place));
            return miss.Length;
        })];
    }

    public ConicProblem RootRelaxation() => throw new NotSupportedException("Only a search uses the dense lifting.");

    /// <summary>
    /// The coordinates that the search keeps for a feasible point. They cost no more, and lie in the initial ranges.
    /// </summary>
    public double[] Represent(Complex[] point)
    {
        double[] coordinates = Model.CoordinatesOf(point);
        var descent = new DomainDescent(Model);
        Domain[] inside = [.. Model.Boundaries.Where(domain => domain.Read(coordinates).Length < 1 - 1e-9)];
        descent.Descend(coordinates, inside, sweeps: 1, double.PositiveInfinity);
        descent.Snap(coordinates);
        _symmetry?.Normalise(Model.Domains, coordinates);
        return coordinates;
    }

    /// <summary>Whether it is convex on a box, or very nearly, so that the real lifting needs one solve.</summary>
    private static bool IsConvex(DenseModel model)
    {
        int order = model.Order - 1;
        bool hasDiscrete = model.Model.Variables.Any(variable => variable.IsDiscrete);
        if (order == 0 || hasDiscrete || model.Domains.Any(domain => domain is not Segment))
        {
            return false;
        }

        double[] curvature = [.. Enumerable.Range(1, order).SelectMany(row => model.Row(row)[1..].ToArray())];
        return ConeRepair.Factors<double>(order, curvature, 1e-9 * model.Size / order);
    }
}

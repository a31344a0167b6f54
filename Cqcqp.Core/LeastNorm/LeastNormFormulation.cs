using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.LeastNorm;

/// <summary>
/// The least power ‖z‖² at which linear forms have magnitudes in their ranges, as in multicast beamforming. Nothing is lifted:
/// range k is an arc for the phase of form k, on which the form's ring has a convex hull with a few straight sides.
/// </summary>
internal sealed class LeastNormFormulation : IFormulation
{
    /// <summary>The tree grows several times with each variable, and past this many a semidefinite bound gets further.</summary>
    private const int MostVariables = 10;

    /// <summary>With fewer forms that avoid zero, a semidefinite bound is nearly exact.</summary>
    private const int LeastForms = 12;

    private readonly double[] _scales;
    private readonly int _anchor;

    private LeastNormFormulation(Model model, double[] scales, Ring[] rings, SolveOptions options)
    {
        (_scales, Rings, Options, Constant) = (scales, rings, options, model.Cost.Constant);
        double Most(Variable variable) => Math.Pow(scales[variable.Index] * variable.MagnitudeRange.Upper, 2);
        MostSquare = (1 + 1e-9) * model.Variables.Sum(Most);

        // If all may turn together, the form that is hardest to serve keeps a phase of zero.
        double Needs(int ring) => rings[ring].Squares.Lower / Math.Pow(rings[ring].Norm, 2);
        int hardest = Enumerable.Range(0, rings.Length).MaxBy(Needs);
        _anchor = Array.TrueForAll(rings, ring => Arc.IsCircle(ring.Phase)) ? hardest : -1;
        LeastSquare = Needs(hardest);
        InitialRanges = new([.. rings.Select((ring, index) => index == _anchor ? Interval.Exactly(0) : ring.Phase)]);
    }

    public Ring[] Rings { get; }

    public SolveOptions Options { get; }

    /// <summary>The cost at z = 0.</summary>
    public double Constant { get; }

    /// <summary>About the ‖z‖² that the hardest form needs alone.</summary>
    public double LeastSquare { get; }

    /// <summary>More than any ‖z‖² within the variables' bounds; it may be infinite.</summary>
    public double MostSquare { get; }

    /// <summary>The number of real coordinates of z.</summary>
    public int Dimension => 2 * _scales.Length;

    public LiftingKind Kind => LiftingKind.LeastNorm;

    public IReadOnlyList<string> Notes => [];

    public Ranges InitialRanges { get; }

    public int StrongBranchingTrials => 0;

    /// <summary>False, since <see cref="Represent"/> turns a point to where the anchor keeps it.</summary>
    public bool UsesDominance => false;

    /// <summary>Null if the model is not of this kind, or a lifting serves it better.</summary>
    public static LeastNormFormulation? TryCreate(Model model, SolveOptions options)
    {
        int count = model.Variables.Count;
        if (count > MostVariables || model.Cost is not { Linear: [], Bilinear: [], Hermitian: var squares }
            || squares.Length != count
            || squares.Any(term => term.First != term.Second || !(term.Coefficient.Real > 0))
            || model.Variables.Any(variable => !variable.IsComplex || variable.HasBox))
        {
            return null;
        }

        double[] scales = Array.ConvertAll(squares, term => Math.Sqrt(term.Coefficient.Real));
        Ring[] forms = [.. model.Constraints.Select(constraint => Ring.Of(constraint, scales)).OfType<Ring>()];
        int hollow = forms.Count(ring => ring.Squares.Lower > 0);
        return forms.Length == model.Constraints.Length && hollow >= LeastForms
            ? new(model, scales, [.. forms, .. model.Variables.Select(variable => Ring.Of(variable, scales))], options)
            : null;
    }

    public INodeSolver CreateNodeSolver() => new LeastNormNodeSolver(this);

    public double[] Misses(Ranges ranges, Complex[] point)
    {
        double[] z = Represent(point);
        static double Miss(Interval arc, Complex y) => Math.Min(Arc.Distance(arc, y), y.Magnitude);
        return [.. Rings.Select((ring, index) => Miss(ranges[index], ring.At(z)))];
    }

    public ConicProblem RootRelaxation() => throw new NotSupportedException("Only a search treats a model as one of least norm.");

    /// <summary>
    /// At most the cost of a z with at least this squared norm. The scales are square roots, and so are rounded.
    /// </summary>
    public double LeastCost(double square) =>
        Constant + square - (8 * SafeBound.Epsilon * (Math.Abs(Constant) + Math.Abs(square)));

    /// <summary>A squared norm at which a z costs at least this much.</summary>
    public double SquareFor(double cost) => cost - Constant + (32 * SafeBound.Epsilon * (Math.Abs(Constant) + Math.Abs(cost)));

    public Complex[] PointAt(double[] z, double factor) =>
        [.. _scales.Select((scale, index) => new Complex(z[2 * index], z[(2 * index) + 1]) * (factor / scale))];

    private double[] Represent(Complex[] point)
    {
        double[] Coordinates(Complex turn) => [.. point.Select((value, index) => turn * value * _scales[index])
            .SelectMany(entry => new[] { entry.Real, entry.Imaginary })];
        return Coordinates(_anchor < 0 ? 1 : Complex.FromPolarCoordinates(1, -Rings[_anchor].At(Coordinates(1)).Phase));
    }
}

using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Writes the second moments of some stars and their lines into one relaxation. Y knows how much a current varies, but not
/// whether real power, reactive power or a voltage's magnitude does. The moments do, and each of those has limits of its own.
/// </summary>
internal sealed class MomentWriter(HermitianFormulation formulation, LiftedProgram program, CliquePattern pattern, Ranges ranges)
{
    /// <summary>
    /// What every row and block of moments is loosened by, so that they have an interior. Moments are at most one.
    /// </summary>
    public const double Slack = 1e-5;

    // A row whose terms cancel is loosened by this many times its rounding. The solver's equations square its coefficients, and
    // with less room they would drown the rest of the network.
    private const double ErrorWeight = 2e5;

    private readonly Dictionary<int, LiftedRow> _squareMoments = [];

    public PolarModel Model => formulation.Model;

    public LiftedSpace Space => formulation.Space;

    public LiftedProgram Program => program;

    public Ranges Ranges => ranges;

    public RowLifter Lifter { get; } =
        new(formulation.Model, formulation.InitialRanges, ErrorWeight, entry => pattern.EntryColumn(entry.First, entry.Second));

    public void Write(int[] hubs)
    {
        var flowsOn = Enumerable.Range(0, Model.Flows.Count).Where(flow => Model.Flows[flow].IsLine)
            .OrderByDescending(flow => Model.Flows[flow].HasBox)
            .ToLookup(flow => Model.Flows[flow].LinePair);
        var lines = new Dictionary<int, LineMoments>();
        LineMoments Line(int pair)
        {
            if (!lines.TryGetValue(pair, out var line))
            {
                line = lines[pair] = new(this, [.. flowsOn[pair]]);
                line.Write();
            }

            return line;
        }

        foreach (var star in hubs.Select(hub => formulation.Stars[hub]).Where(IsUsable))
        {
            new StarMoments(this, star, Array.ConvertAll(star.Rim, far => Line(Model.FindPair(star.Hub, far)))).Write();
        }
    }

    public Interval Square(int phasor) => ranges[Model.SquareRange(phasor)];

    public double Largest(int phasor) => Math.Sqrt(Square(phasor).Upper) * (1 + 1e-12);

    public (Interval Real, Interval Imaginary) Box(int flow) =>
        (ranges[Model.FlowRange(flow, false)], ranges[Model.FlowRange(flow, true)]);

    /// <summary>The ranges of those parts of a star's flow that can vary.</summary>
    public int[] FreeParts(Star star) => star.Flow < 0
        ? []
        : Array.FindAll([Model.FlowRange(star.Flow, false), Model.FlowRange(star.Flow, true)], part =>
            !formulation.IsFixed(part));

    public int[] VerticesOf(int[] phasors) =>
        [.. phasors.SelectMany(phasor => Model.Definitions[phasor]).Select(term => term.Phasor).Distinct().Order()];

    /// <summary>Whether Y has every product of two of the phasors.</summary>
    public bool Joins(int[] phasors)
    {
        int[] vertices = VerticesOf(phasors);
        return vertices.All(first => vertices.All(second => second <= first || pattern.Joins(first, second)));
    }

    /// <summary>The quantity of a range, scaled to [−1, 1].</summary>
    public LiftedRow Coordinate(int range)
    {
        double scale = 1 / Affine.HalfWidth(ranges[range]);
        return MomentMatrix.Sum((scale, Space.Values[range]), (-scale * ranges[range].Middle, new([], 1) { Size = 1 }));
    }

    public LiftedRow SquareCoordinate(int phasor) => Coordinate(Model.SquareRange(phasor));

    /// <summary>The square of that coordinate, which all lines at the phasor share.</summary>
    public LiftedRow SquareMoment(int phasor)
    {
        if (!_squareMoments.TryGetValue(phasor, out var moment))
        {
            var matrix = new MomentMatrix(2) { [0, 1] = SquareCoordinate(phasor) };
            moment = _squareMoments[phasor] = matrix[1, 1] = program.AddMoment(matrix[0, 1], matrix[0, 1], VerticesOf([phasor]));
            WriteSecant(matrix, matrix.Coordinate(1).Onto(Square(phasor)), Square(phasor));
        }

        return moment;
    }

    public void HoldSemidefinite(MomentMatrix matrix) =>
        program.AddBlock(matrix.Order, isHermitian: false, Slack, (i, j, _) => program.Plus(1, matrix[i, j]));

    /// <summary>A quantity's variance is at most the product of its distances from the ends of its range.</summary>
    public void WriteSecant(MomentMatrix matrix, Affine value, Interval range)
    {
        if (range.Width > 1e-6 * value.Reach && value.Slacks(range) is [var below, var above])
        {
            IsNonnegative(program.Plus(1, matrix.Product(below, above)));
        }
    }

    /// <summary>
    /// Two inequalities, since an equality would stay in the solver's system until the last of its variables is gone.
    /// </summary>
    public void Equate(LiftedRow first, LiftedRow second)
    {
        IsNonnegative(program.Plus(1, first).Plus(-1, second));
        IsNonnegative(program.Plus(-1, first).Plus(1, second));
    }

    public static void IsNonnegative(LiftedProgram expression) => expression.Plus(Slack).IsNonnegative();

    /// <summary>The one line of a load has no freedom for a star to take away, and its block would have no interior.</summary>
    private bool IsUsable(Star star) => (star.Rim.Length > 1 || FreeParts(star).Length > 0)
        && star.Rim.Append(star.Hub).All(phasor => CurrentCuts.Apply(Square(phasor)))
        && star.Rim.All(far => Joins([star.Hub, far]));
}

using Cqcqp.Conic.Bounds;
using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>A coordinate of the model as Offset + Scale × the node's coordinate Index.</summary>
internal readonly record struct Substitution(double Offset, double Scale, int Index);

/// <summary>
/// The coordinates t of one node. After t₀ = 1 come the scalars, a sign for each domain with two points left and a number in [−1,
/// 1] for each segment, and then two for each circle. Fixed domains have none.
/// </summary>
internal sealed class NodeFrame
{
    private readonly Substitution[] _substitutions;

    public NodeFrame(DenseModel model, Ranges ranges)
    {
        Model = model;
        Ranges = ranges.Clone();
        Shapes = [.. Domains.Select((domain, index) => domain.ShapeIn(ranges[index]))];
        int[] all = [.. Enumerable.Range(0, Domains.Length)];
        Scalars = Array.FindAll(all, index => Shapes[index] is Shape.TwoPoints or Shape.Segment);
        Circles = Array.FindAll(all, index => Shapes[index] == Shape.Circle);
        Order = 1 + Scalars.Length + (2 * Circles.Length);
        _substitutions = new Substitution[model.Order];
        _substitutions[0] = new(1, 0, 0);
        int[] partners = [.. Enumerable.Range(0, Order)];
        bool[] isBall = new bool[Order];
        int scalar = 1;
        int circle = 1 + Scalars.Length;
        foreach (var (index, domain) in Domains.Index())
        {
            if (Shapes[index] == Shape.Circle)
            {
                _substitutions[domain.Start] = new(0, 1, circle);
                _substitutions[domain.Start + 1] = new(0, 1, circle + 1);
                (partners[circle], partners[circle + 1]) = (circle + 1, circle);
                circle += 2;
                continue;
            }

            var (low, high) = (domain.PlaceOf(ranges[index].Lower), domain.PlaceOf(ranges[index].Upper));
            int local = Shapes[index] == Shape.Point ? 0 : scalar++;
            isBall[local] = Shapes[index] == Shape.Segment;
            for (int axis = 0; axis < domain.Width; axis++)
            {
                _substitutions[domain.Start + axis] = new(0.5 * (low[axis] + high[axis]), 0.5 * (high[axis] - low[axis]), local);
            }
        }

        Problem = new(Order, SubstituteCosts(), partners, isBall);
    }

    public DenseModel Model { get; }

    public Domain[] Domains => Model.Domains;

    public Ranges Ranges { get; }

    /// <summary>By domain.</summary>
    public Shape[] Shapes { get; }

    /// <summary>The domains of the node's coordinates 1, 2 and so on.</summary>
    public int[] Scalars { get; }

    /// <summary>The domains that keep two coordinates.</summary>
    public int[] Circles { get; }

    public int Order { get; }

    public SphereProblem Problem { get; }

    /// <summary>
    /// How far the node's cost may be from the model's. Each of its entries is a sum of sums of one row's length.
    /// </summary>
    public double Error => Model.Error + (((2 * Model.Order) + 32) * SafeBound.Epsilon * Model.Size);

    public Substitution this[int coordinate] => _substitutions[coordinate];

    public Facet Facet(int domain, int number) => Domains[domain].Facet(Ranges[domain], number);

    /// <summary>The node's first coordinate of a domain, or 0 for a fixed one.</summary>
    public int IndexOf(int domain) => _substitutions[Domains[domain].Start].Index;

    /// <summary>
    /// Takes vectors, one for each of the model's coordinates, to those for the node's that fit them best. A point's coordinates
    /// are vectors of length one.
    /// </summary>
    public double[] ToNode(double[] vectors)
    {
        int rank = vectors.Length / Model.Order;
        double[] local = new double[Order * rank];
        double[] squares = new double[Order];
        foreach (var (coordinate, (offset, scale, index)) in _substitutions.Index())
        {
            squares[index] += scale * scale;
            for (int column = 0; column < rank; column++)
            {
                local[(index * rank) + column] += scale * (vectors[(coordinate * rank) + column] - (offset * vectors[column]));
            }
        }

        for (int place = 0; place < local.Length; place++)
        {
            local[place] = place < rank ? vectors[place] : local[place] / Math.Max(squares[place / rank], 1e-300);
        }

        return local;
    }

    /// <summary>The way back from <see cref="ToNode"/>.</summary>
    public double[] ToModel(double[] local)
    {
        int rank = local.Length / Order;
        double[] vectors = new double[Model.Order * rank];
        foreach (var (coordinate, (offset, scale, index)) in _substitutions.Index())
        {
            for (int column = 0; column < rank; column++)
            {
                vectors[(coordinate * rank) + column] = (offset * local[column]) + (scale * local[(index * rank) + column]);
            }
        }

        return vectors;
    }

    private double[] SubstituteCosts()
    {
        double[] costs = new double[Order * Order];
        double[] line = new double[Order];
        foreach (var (coordinate, (rowOffset, rowScale, row)) in _substitutions.Index())
        {
            Array.Clear(line);
            var entries = Model.Row(coordinate);
            double constant = 0;
            for (int column = 0; column < entries.Length; column++)
            {
                var (offset, scale, index) = _substitutions[column];
                constant += offset * entries[column];
                line[index] += scale * entries[column];
            }

            line[0] = constant;
            for (int column = 0; column < Order; column++)
            {
                costs[column] += rowOffset * line[column];
                costs[(row * Order) + column] += rowScale * line[column];
            }
        }

        return costs;
    }
}

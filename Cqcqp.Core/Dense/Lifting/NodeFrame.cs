using Cqcqp.Conic.Bounds;
using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Dense;

/// <summary>
/// A domain's coordinates as Centre + t₁·FirstAxis + t₂·SecondAxis, for the node's coordinates t from Index on.
/// </summary>
/// <param name="Index">Zero for a fixed domain.</param>
/// <param name="Count">How many of the node's coordinates it has.</param>
/// <param name="Centre">The place at t = 0.</param>
/// <param name="FirstAxis">Zero if it has no coordinate.</param>
/// <param name="SecondAxis">At a right angle to the first, or zero.</param>
internal readonly record struct Substitution(int Index, int Count, Place Centre, Place FirstAxis, Place SecondAxis)
{
    /// <summary>What multiplies 1, t₁ or t₂.</summary>
    public Place this[int term] => term == 0 ? Centre : term == 1 ? FirstAxis : SecondAxis;

    /// <summary>The node's coordinate for 1, t₁ or t₂.</summary>
    public int IndexOf(int term) => term == 0 ? 0 : Index + term - 1;

    /// <summary>t₁ or t₂ is the product of this with the distance from the centre.</summary>
    public Place Dual(int term) => term > Count ? default : 1 / Math.Max(this[term].Dot(this[term]), 1e-300) * this[term];
}

/// <summary>
/// The coordinates t of one node, each in [−1, 1]. After t₀ = 1 come the scalars: a sign for each domain with two points left,
/// one number for each segment, and two for each narrow arc, along and across its own radius. Last come two for each circle.
/// </summary>
internal sealed class NodeFrame
{
    private readonly Substitution[] _substitutions;

    public NodeFrame(DenseModel model, Ranges ranges)
    {
        Model = model;
        Ranges = ranges.Clone();
        Shapes = [.. Domains.Select((domain, index) => domain.ShapeIn(ranges[index]))];
        _substitutions = new Substitution[Domains.Length];
        List<int> partners = [0];
        List<bool> isBall = [false];
        List<int> scalars = [0];
        int[] ordered = [.. Enumerable.Range(0, Domains.Length).OrderBy(index => Shapes[index])];
        foreach (int index in ordered)
        {
            var (first, count, _, _, _) = _substitutions[index] = Substitute(index, partners.Count);
            for (int axis = 0; axis < count; axis++)
            {
                partners.Add(Shapes[index] == Shape.Circle ? first + 1 - axis : first + axis);
                isBall.Add(Shapes[index] is Shape.Segment or Shape.Arc);
                scalars.AddRange(Shapes[index] == Shape.Circle ? [] : [Domains[index].Start + axis]);
            }
        }

        Free = Array.FindAll(ordered, index => Shapes[index] != Shape.Point);
        Scalars = [.. scalars];
        Order = partners.Count;
        Problem = new(Order, SubstituteCosts(), [.. partners], [.. isBall]);
    }

    public DenseModel Model { get; }

    public Domain[] Domains => Model.Domains;

    public Ranges Ranges { get; }

    /// <summary>By domain.</summary>
    public Shape[] Shapes { get; }

    /// <summary>The domains that are not fixed, in the order of their coordinates.</summary>
    public int[] Free { get; }

    /// <summary>For the constant and each scalar, the model's coordinate by which cuts name it.</summary>
    public int[] Scalars { get; }

    public int Order { get; }

    public SphereProblem Problem { get; }

    /// <summary>
    /// How far the node's cost may be from the model's. Each of its entries is a sum of sums of a row's length.
    /// </summary>
    public double Error => Model.Error + (((16 * Model.Order) + 128) * SafeBound.Epsilon * Model.Size);

    public ref readonly Substitution this[int domain] => ref _substitutions[domain];

    public Facet Facet(int domain, int number) => Domains[domain].Facet(Ranges[domain], number);

    /// <summary>The way back from <see cref="Scalars"/>; 0 for a coordinate that the node no longer has.</summary>
    public int ScalarOf(int coordinate)
    {
        int domain = Model.DomainOf[coordinate];
        int axis = domain < 0 ? 0 : coordinate - Domains[domain].Start;
        return domain >= 0 && axis < _substitutions[domain].Count ? _substitutions[domain].Index + axis : 0;
    }

    /// <summary>
    /// Takes vectors, one for each of the model's coordinates, to those for the node's that fit them best. A point's coordinates
    /// are vectors of length one.
    /// </summary>
    public double[] ToNode(double[] vectors)
    {
        int rank = vectors.Length / Model.Order;
        double[] local = new double[Order * rank];
        Array.Copy(vectors, local, rank);
        foreach (int index in Free)
        {
            var (substitution, start) = (_substitutions[index], Domains[index].Start * rank);
            for (int term = 1; term <= substitution.Count; term++)
            {
                var dual = substitution.Dual(term);
                for (int column = 0; column < rank; column++)
                {
                    var place =
                        new Place(vectors[start + column], Domains[index].Width == 2 ? vectors[start + rank + column] : 0);
                    place -= vectors[column] * substitution.Centre;
                    local[(substitution.IndexOf(term) * rank) + column] = dual.Dot(place);
                }
            }
        }

        return local;
    }

    /// <summary>The way back from <see cref="ToNode"/>.</summary>
    public double[] ToModel(double[] local)
    {
        int rank = local.Length / Order;
        double[] vectors = new double[Model.Order * rank];
        foreach (var (coordinate, index, weight) in Entries())
        {
            Vectors.Axpy<double>(weight, local.AsSpan(index * rank, rank), vectors.AsSpan(coordinate * rank, rank));
        }

        return vectors;
    }

    private Substitution Substitute(int index, int next)
    {
        var (domain, range) = (Domains[index], Ranges[index]);
        var (low, high) = (domain.PlaceOf(range.Lower), domain.PlaceOf(range.Upper));
        switch (Shapes[index])
        {
            case Shape.Point:
                return new(0, 0, low, default, default);
            case Shape.Circle:
                return new(next, 2, default, new(1, 0), new(0, 1));
            case Shape.Arc:
                var angles = domain.AnglesIn(range);
                var radial = Circle.At(angles.Middle);
                double depth = Math.Pow(Math.Sin(angles.Width / 4), 2);
                return new(next, 2, (1 - depth) * radial, depth * radial, Math.Sin(angles.Width / 2) * radial.Turned);
            default:
                return new(next, 1, 0.5 * (low + high), 0.5 * (high - low), default);
        }
    }

    /// <summary>The entries of the matrix that takes the node's coordinates to the model's.</summary>
    private List<(int Coordinate, int Index, double Weight)> Entries()
    {
        List<(int, int, double)> entries = [(0, 0, 1)];
        foreach (var (index, domain) in Domains.Index())
        {
            var substitution = _substitutions[index];
            for (int entry = 0; entry < domain.Width * (substitution.Count + 1); entry++)
            {
                var (term, axis) = Math.DivRem(entry, domain.Width);
                if (substitution[term][axis] != 0)
                {
                    entries.Add((domain.Start + axis, substitution.IndexOf(term), substitution[term][axis]));
                }
            }
        }

        return entries;
    }

    private double[] SubstituteCosts()
    {
        var entries = Entries();
        double[] half = new double[Order * Model.Order];
        foreach (var (coordinate, index, weight) in entries)
        {
            Vectors.Axpy<double>(weight, Model.Row(coordinate), half.AsSpan(index * Model.Order, Model.Order));
        }

        double[] costs = new double[Order * Order];
        for (int row = 0; row < Order; row++)
        {
            foreach (var (coordinate, index, weight) in entries)
            {
                costs[(row * Order) + index] += weight * half[(row * Model.Order) + coordinate];
            }
        }

        return costs;
    }
}

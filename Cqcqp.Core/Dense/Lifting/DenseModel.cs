using System.Numerics;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Dense;

/// <summary>A model without constraints as: minimise yᵀ·Costs·y, where y₀ = 1 and the other coordinates lie in domains.</summary>
internal sealed class DenseModel
{
    private readonly Embedding[] _embeddings;
    private readonly double _size;

    public DenseModel(Model model, Domain[] domains, Embedding[] embeddings)
    {
        Model = model;
        Domains = domains;
        IsDiscrete = model.Variables.All(variable => variable.IsDiscrete);
        _embeddings = embeddings;
        Order = 1 + domains.Sum(domain => domain.Width);
        DomainOf = [-1, .. domains.SelectMany((domain, index) => Enumerable.Repeat(index, domain.Width))];
        Costs = new double[Order * Order];
        var one = new Embedding([(0, 1)], 0);
        double sums = 0;
        foreach (var (first, second, coefficient) in model.Cost.Terms(model.Variables))
        {
            var left = first.IsOne ? one : embeddings[first.Variable];
            var right = second.IsOne ? one : embeddings[second.Variable];
            _size += coefficient.Magnitude * left.Size * right.Size;
            Error += coefficient.Magnitude * ((left.Error * (right.Size + right.Error)) + (left.Size * right.Error));
            foreach (var (row, rowWeight) in left.Terms)
            {
                foreach (var (column, columnWeight) in right.Terms)
                {
                    double half = 0.5 * (coefficient * Weight(first, rowWeight) * Weight(second, columnWeight)).Real;
                    sums += Math.Abs(Costs[(row * Order) + column] += half);
                    sums += Math.Abs(Costs[(column * Order) + row] += half);
                }
            }
        }

        Error += SafeBound.Epsilon * (sums + (8 * _size));
        Size = Costs.Sum(Math.Abs);
    }

    public Model Model { get; }

    public Domain[] Domains { get; }

    /// <summary>The number of coordinates, with the constant one.</summary>
    public int Order { get; }

    /// <summary>By coordinate; −1 for the constant.</summary>
    public int[] DomainOf { get; }

    /// <summary>Symmetric, with both triangles.</summary>
    public double[] Costs { get; }

    /// <summary>The sum of the magnitudes of the costs.</summary>
    public double Size { get; }

    /// <summary>How far the cost of a point of the model may be from that of its coordinates.</summary>
    public double Error { get; }

    /// <summary>Whether every variable is whole or has a list of values, so that coordinates name a point exactly.</summary>
    public bool IsDiscrete { get; }

    /// <summary>The domains that keep only the ends or the rim of what their variables may take.</summary>
    public IEnumerable<Domain> Boundaries => Domains.Where(domain => domain is not Segment { IsEndsOnly: false }).IntersectBy(
        Model.Variables.Where(variable => !variable.IsDiscrete)
            .SelectMany(variable => _embeddings[variable.Index].Terms).Select(term => term.Coordinate),
        domain => domain.Start);

    public ReadOnlySpan<double> Row(int coordinate) => Costs.AsSpan(coordinate * Order, Order);

    /// <summary>The point of the model for coordinates that lie in their domains.</summary>
    public Complex[] PointAt(double[] coordinates) => [.. Model.Variables.Select(variable =>
    {
        var value = variable.NearestValue(_embeddings[variable.Index].ValueAt(coordinates));
        return new Complex(Clamp(value.Real, variable.RealRange), Clamp(value.Imaginary, variable.ImaginaryRange));
    })];

    /// <summary>At most the model's own cost at the point that has these coordinates, if it <see cref="IsDiscrete"/>.</summary>
    public double LeastCostAt(double[] coordinates) =>
        Model.Cost.Evaluate(PointAt(coordinates)) - (((2.0 * Order * Order) + 8) * SafeBound.Epsilon * _size);

    public double[] CoordinatesOf(Complex[] point)
    {
        double[] coordinates = new double[Order];
        coordinates[0] = 1;
        for (int variable = 0; variable < point.Length; variable++)
        {
            _embeddings[variable].Locate(point[variable], coordinates);
        }

        return coordinates;
    }

    private static Complex Weight(Factor factor, Complex weight) => factor.IsConjugated ? Complex.Conjugate(weight) : weight;

    private static double Clamp(double value, Interval range) => Math.Clamp(value, range.Lower, range.Upper);
}

using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Restates functions of a <see cref="PolarModel"/> in lifted columns, with bounds on their rounding. One thread.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="ranges">Finite ranges that hold every node's.</param>
/// <param name="errorWeight">Multiplies each row's error.</param>
/// <param name="entryColumn">The column of Re Y for two vertices in ascending order.</param>
internal sealed class RowLifter(PolarModel model, Ranges ranges, double errorWeight, Func<Pair, int> entryColumn)
{
    private readonly Dictionary<int, (double Coefficient, double ColumnSize)> _sums = [];
    private double _error;

    /// <summary>The squared magnitude of a combination of phasors.</summary>
    public LiftedRow LiftSquare(PhasorTerm[] combination) => LiftProduct(combination, combination, Complex.One);

    /// <summary>Re(factor · plain · conj(conjugated)) for two combinations of phasors.</summary>
    public LiftedRow LiftProduct(PhasorTerm[] plain, PhasorTerm[] conjugated, Complex factor)
    {
        // Large coefficients cancel in the sums, before they are multiplied.
        var left = model.InVertices(plain, LargestMagnitude);
        AddProduct(left, plain == conjugated ? left : model.InVertices(conjugated, LargestMagnitude), factor);
        return Finish(0);
    }

    public LiftedRow Lift(PolarFunction function)
    {
        foreach (var (real, coefficient) in function.Reals)
        {
            Add(real, coefficient, ranges[real].LargestMagnitude);
        }

        foreach (var (product, coefficient) in function.Products)
        {
            Add(model.ProductColumn(product), coefficient, model.ProductRange(product, ranges).LargestMagnitude);
        }

        foreach (var (phasor, coefficient) in function.Squares)
        {
            AddProduct(Definition(phasor), Definition(phasor), coefficient);
        }

        foreach (var (pair, coefficient) in function.Pairs)
        {
            AddProduct(Definition(model.Pairs[pair].First), Definition(model.Pairs[pair].Second), coefficient);
        }

        _error += function.Error;
        return Finish(function.Constant);
    }

    private (PhasorTerm[] Terms, double Error) Definition(int phasor) =>
        (model.Definitions[phasor], model.DefinitionErrors[phasor]);

    /// <summary>Adds Re(factor · left · conj(right)) for two sums of vertices.</summary>
    private void AddProduct((PhasorTerm[] Terms, double Error) left, (PhasorTerm[] Terms, double Error) right, Complex factor)
    {
        foreach (var first in left.Terms)
        {
            foreach (var second in right.Terms)
            {
                AddEntry(first, second, factor);
            }
        }

        if (left.Error + right.Error > 0)
        {
            _error += factor.Magnitude * ((left.Error * (Reach(right.Terms) + right.Error)) + (right.Error * Reach(left.Terms)));
        }
    }

    /// <summary>Adds Re(factor · plain · conj(conjugated)) for two terms in vertices.</summary>
    private void AddEntry(PhasorTerm plain, PhasorTerm conjugated, Complex factor)
    {
        var (p, q) = (plain.Phasor, conjugated.Phasor);
        var coefficient = factor * plain.Coefficient * Complex.Conjugate(conjugated.Coefficient);
        double size = LargestMagnitude(p) * LargestMagnitude(q);
        int roundedProducts = (plain.Coefficient == 1 ? 0 : 1) + (conjugated.Coefficient == 1 ? 0 : 1);
        _error += roundedProducts * Rounded.ComplexProduct * coefficient.Magnitude * size;
        if (p == q)
        {
            Add(model.ProductColumn(model.Products.Count) + p, coefficient.Real, size);
            return;
        }

        int column = entryColumn(new(Math.Min(p, q), Math.Max(p, q)));
        Add(column, coefficient.Real, size);
        Add(column + 1, p < q ? -coefficient.Imaginary : coefficient.Imaginary, size);
    }

    private double LargestMagnitude(int vertex) => Math.Sqrt(ranges[model.SquareRange(vertex)].Upper);

    private double Reach(PhasorTerm[] terms) => terms.Sum(term => term.Coefficient.Magnitude * LargestMagnitude(term.Phasor));

    private void Add(int column, double coefficient, double columnSize)
    {
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_sums, column, out bool isKnown);
        sum = (sum.Coefficient + coefficient, columnSize);
        _error += isKnown ? Rounded.Unit * Math.Abs(sum.Coefficient) * columnSize : 0;
    }

    private LiftedRow Finish(double constant)
    {
        // Where terms cancel but for their rounding, what is left is noise. As an equality it would bind like any other.
        bool isNoise = _error > 0 && _sums.Values.Sum(sum => Math.Abs(sum.Coefficient) * sum.ColumnSize) <= _error;
        var terms = new List<ConicTerm>(_sums.Count);
        double size = Math.Abs(constant);
        foreach (var (column, (coefficient, columnSize)) in _sums)
        {
            size += Math.Abs(coefficient) * columnSize;
            if (coefficient != 0 && !isNoise)
            {
                terms.Add(new(column, coefficient));
            }
        }

        double error = (isNoise ? 2 : 1) * errorWeight * _error * (1 + Rounded.Sum(_sums.Count));
        var row = new LiftedRow([.. terms], constant) { Size = size, Error = error };
        _sums.Clear();
        _error = 0;
        return row;
    }
}

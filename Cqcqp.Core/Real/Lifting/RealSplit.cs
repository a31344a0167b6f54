using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>Rewrites a model in the real and imaginary parts of its variables, with the same feasible points.</summary>
internal sealed class RealSplit
{
    private readonly Model _model;
    private readonly SplitProof? _proof;
    private readonly List<RealVariable> _variables = [];
    private readonly List<RealRow> _rows = [];
    private readonly List<NormRow> _norms = [];
    private readonly int[] _realPart;
    private readonly int[] _magnitude;

    private RealSplit(Model model, SplitProof? proof)
    {
        _model = model;
        _proof = proof;
        _realPart = new int[model.Variables.Count];
        _magnitude = new int[model.Variables.Count];
        foreach (var variable in model.Variables)
        {
            _realPart[variable.Index] = _variables.Count;
            _variables.Add(new(variable, VariablePart.Real, PartRange(variable, variable.RealRange, 0)));
            if (variable.IsComplex)
            {
                _variables.Add(new(variable, VariablePart.Imaginary, PartRange(variable, variable.ImaginaryRange, Math.PI / 2)));
            }
        }
    }

    public static RealModel Of(Model model, SplitProof? proof = null)
    {
        var split = new RealSplit(model, proof);
        foreach (var variable in model.Variables)
        {
            if (variable.IsComplex)
            {
                split.AddPolarRanges(variable);
            }
        }

        for (int index = 0; index < model.Constraints.Length; index++)
        {
            split.Add(model.Constraints[index], proof?.Setting.Statement.Constraint(index) ?? 0);
        }

        var cost = proof is null ? split.Split(model.Cost) : split.Split(model.Cost).StatedAs(proof.Setting.Cost);
        return new(model.Variables.Count, [.. split._variables], cost, [.. split._rows], [.. split._norms]);
    }

    /// <summary>The range of the component of a variable along the direction with the given angle.</summary>
    private Interval PartRange(Variable variable, Interval box, double direction)
    {
        if (!variable.IsComplex)
        {
            return box;
        }

        var arc = variable.PhaseRange;
        var axis = direction == 0 ? Complex.One : Complex.ImaginaryOne;
        var cosine = new Interval(-1, 1);
        if (!Arc.IsCircle(arc))
        {
            // The sine of an exact zero is exact, so a phase fixed at zero fixes the imaginary part.
            double error = 8 * Rounded.Unit * arc.LargestMagnitude;
            double first = direction == 0 ? Math.Cos(arc.Lower) : Math.Sin(arc.Lower);
            double second = direction == 0 ? Math.Cos(arc.Upper) : Math.Sin(arc.Upper);
            cosine = new(
                Arc.Distance(arc, -axis) <= error ? -1 : Math.Min(first, second) - error,
                Arc.Distance(arc, axis) <= error ? 1 : Math.Max(first, second) + error);
        }

        var polar = cosine.Times(variable.MagnitudeRange);
        polar = new(Rounded.Down(polar.Lower), Rounded.Up(polar.Upper));
        return box.Intersect(_proof?.BoundPart(variable, direction != 0, polar) ?? polar);
    }

    private void AddPolarRanges(Variable variable)
    {
        int real = _realPart[variable.Index];
        var magnitude = variable.MagnitudeRange;
        if (magnitude.Lower > 0 || double.IsFinite(magnitude.Upper))
        {
            // A row's allowance for rounding covers the squaring, so a fixed magnitude stays an equality.
            var squared = magnitude.Squared();
            var range = magnitude.Lower > 0 ? squared : Interval.AtMost(squared.Upper);
            AddRow(new(0, [], [new(real, real, 1), new(real + 1, real + 1, 1)]), range, ModelStatement.Phasor(variable.Index));
        }

        AddSector(
            new(variable.Name, variable.Index, -1, variable.PhaseRange),
            _proof?.Setting.Statement.Phase(variable.Index) ?? 0,
            rotation => new(0, [new(variable.Index, rotation)], [], []),
            magnitude.Lower,
            factor => new(0, [new(Magnitude(variable.Index), factor)], []));
    }

    /// <summary>Adds a constraint, given its first quantity in the proof.</summary>
    private void Add(Constraint constraint, int stated)
    {
        switch (constraint)
        {
            case RangeConstraint range:
                AddRow(Split(range.Function), range.Range, stated);
                break;
            case BoxConstraint box:
                AddRow(Split(box.Function.RealPart()), box.Real, stated);
                AddRow(Split(box.Function.ImaginaryPart()), box.Imaginary, stated + 1);
                break;
            case DiscConstraint disc when double.IsFinite(disc.Radius):
                var (real, imaginary) = (Split(disc.Function.RealPart()), Split(disc.Function.ImaginaryPart()));
                _norms.Add(new(new(disc.Radius, [], []), [Stated(real, stated), Stated(imaginary, stated + 1)]));
                break;
            case PhaseDifferenceConstraint(_, int first, int second, _) difference:
                AddSector(
                    difference,
                    stated,
                    rotation => new(0, [], [new(second, first, rotation)], []),
                    _model.Variables[first].MagnitudeRange.Lower * _model.Variables[second].MagnitudeRange.Lower,
                    factor => new(0, [], [Product(Magnitude(first), Magnitude(second), factor)]));
                break;
        }
    }

    /// <summary>Holds a complex quantity z to an arc, given Re(rotation · z), a lower bound on |z|, and factor · |z|.</summary>
    private void AddSector(
        PhaseDifferenceConstraint limit,
        int stated,
        Func<Complex, QuadraticFunction> realPart,
        double least,
        Func<double, RealFunction> size)
    {
        var arc = limit.Phase;
        if (Arc.IsCircle(arc))
        {
            return;
        }

        Complex LeftOf(double angle) => new(-Math.Sin(angle), -Math.Cos(angle));
        void AddProjection(Complex rotation, Interval range)
        {
            var row = new RealRow(Split(realPart(rotation)), range);
            _rows.Add(_proof?.Sector(limit, stated, rotation, row, _variables) ?? row);
        }

        double margin = 16 * Rounded.Unit * (1 + arc.LargestMagnitude);
        double cosine = Math.Cos(arc.Width / 2) - margin;
        var along = Complex.FromPolarCoordinates(1, -arc.Middle);
        if (arc.Width > Math.PI && _proof is null)
        {
            // The sector is not convex, and only the magnitude itself describes it. A proof refuses it.
            var middle = Split(realPart(along));
            var rest = size(-cosine);
            AddRow(new(0, [.. middle.Linear, .. rest.Linear], [.. middle.Products, .. rest.Products]), Interval.AtLeast(0));
            return;
        }

        AddProjection(LeftOf(arc.Lower), arc.Width == 0 ? Interval.Exactly(0) : Interval.AtLeast(0));
        if (arc.Width > 0)
        {
            AddProjection(LeftOf(arc.Upper), Interval.AtMost(0));
        }

        // Two half-planes that coincide also admit the opposite ray, and narrow ones nearly do.
        if (arc.Width < 1e-3)
        {
            AddProjection(along, Interval.AtLeast(Rounded.Down(least * cosine)));
        }
    }

    private int Magnitude(int source)
    {
        if (_magnitude[source] == 0)
        {
            var variable = _model.Variables[source];
            int real = _realPart[source];
            int added = _magnitude[source] = _variables.Count;
            _variables.Add(new(variable, VariablePart.Magnitude, variable.MagnitudeRange));
            RealProduct[] squares = variable.IsComplex
                ? [new(real, real, 1), new(real + 1, real + 1, 1), new(added, added, -1)]
                : [new(real, real, 1), new(added, added, -1)];
            AddRow(new(0, [], squares), Interval.Exactly(0));
        }

        return _magnitude[source];
    }

    private void AddRow(RealFunction function, Interval range, int stated = 0)
    {
        if (range != Interval.All)
        {
            _rows.Add(new(Stated(function, stated), range));
        }
    }

    private RealFunction Stated(RealFunction function, int quantity) =>
        _proof is null ? function : function.StatedAs(new(quantity, 1));

    private static RealProduct Product(int first, int second, double coefficient) =>
        new(Math.Min(first, second), Math.Max(first, second), coefficient);

    private (RealFunction Others, RealSquare[] Squares) Split(SumOfSquares built)
    {
        RealSquare[] Parts(WeightedSquare square) =>
            [new(square.Weight, Split(square.Root.RealPart())), new(square.Weight, Split(square.Root.ImaginaryPart()))];
        var squares = built.Squares.SelectMany(Parts).Where(square => square.Root is not { Constant: 0, Linear: [] });
        return (Split(QuadraticFunction.RealPartOf(built.Rest)), [.. squares]);
    }

    private RealFunction Split(QuadraticFunction function)
    {
        var linear = new List<ConicTerm>();
        foreach (var (variable, coefficient) in function.Linear)
        {
            if (coefficient.Real != 0)
            {
                linear.Add(new(_realPart[variable], coefficient.Real));
            }

            if (coefficient.Imaginary != 0 && _model.Variables[variable].IsComplex)
            {
                linear.Add(new(_realPart[variable] + 1, -coefficient.Imaginary));
            }
        }

        var products = new List<RealProduct>();
        var places = new Dictionary<long, int>();
        foreach (var term in function.Hermitian)
        {
            AddParts(term, -1);
        }

        foreach (var term in function.Bilinear)
        {
            AddParts(term, 1);
        }

        products.RemoveAll(product => product.Coefficient == 0);
        return new(function.Constant, [.. linear], [.. products])
        {
            AsBuilt = function.Squares is { } built ? Split(built) : null,
        };

        // Re(c · (a + sign·ib) · (e + if)).
        void AddParts(ProductTerm term, int sign)
        {
            var (first, second, coefficient) = term;
            bool firstIsComplex = _model.Variables[first].IsComplex;
            bool secondIsComplex = _model.Variables[second].IsComplex;
            int a = _realPart[first];
            int e = _realPart[second];
            AddProduct(a, e, coefficient.Real);
            AddProduct(a, e + 1, secondIsComplex ? -coefficient.Imaginary : 0);
            AddProduct(a + 1, e, firstIsComplex ? -sign * coefficient.Imaginary : 0);
            AddProduct(a + 1, e + 1, firstIsComplex && secondIsComplex ? -sign * coefficient.Real : 0);
        }

        void AddProduct(int first, int second, double coefficient)
        {
            if (coefficient == 0)
            {
                return;
            }

            var product = Product(first, second, coefficient);
            long key = (product.First * 2_147_483_659L) + product.Second;
            if (places.TryAdd(key, products.Count))
            {
                products.Add(product);
            }
            else
            {
                products[places[key]] = product with { Coefficient = coefficient + products[places[key]].Coefficient };
            }
        }
    }
}

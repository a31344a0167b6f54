using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Random models without constraints, over every kind of set that the dense lifting knows.</summary>
internal static class DomainModels
{
    private enum Kind
    {
        Psk,
        Binary,
        Qam,
        TwoValues,
        Uneven,
        Real,
        Box,
        Circle,
        Arc,
        Disc,
    }

    /// <summary>A model, and a way to draw a feasible point of it.</summary>
    /// <param name="draw">The choices.</param>
    /// <param name="count">How many variables.</param>
    /// <param name="isFinite">Whether each has only finitely many values.</param>
    public static (Model Model, Func<Complex[]> Point) Draw(Draw draw, int count, bool isFinite)
    {
        var kinds = Enum.GetValues<Kind>()[..(isFinite ? (int)Kind.Real : ^0)];
        Kind? common = draw.Chance(0.6) ? draw.OneOf(kinds) : null;
        int order = draw.OneOf(8, 3, 4, 6, isFinite ? 5 : 40);
        var builder = new ModelBuilder();
        var parts = Enumerable.Range(0, count)
            .Select(index => Add(draw, builder, $"x{index}", common ?? draw.OneOf(kinds), order)).ToList();

        // Without linear and bilinear terms most of these sets have a symmetry.
        var (hasLinear, hasBilinear, isWhole) = (draw.Chance(0.5), draw.Chance(0.3), draw.Chance(0.5));
        Complex Coefficient() => isWhole ? new(draw.Integer(-4, 4), draw.Integer(-4, 4)) : draw.Number();
        var terms = new List<Expression> { isWhole ? 3 : draw.Signed() };
        foreach (var (index, (x, isConcave, _)) in parts.Index())
        {
            terms.Add((isConcave ? -Coefficient().Magnitude : Coefficient().Real) * x.AbsSquared());
            terms.Add(hasLinear ? Coefficient() * x : 0);
            foreach (var (y, _, _) in parts[..index])
            {
                terms.Add((Coefficient() * x.Conjugate() * y) + (hasBilinear ? Coefficient() * x * y : 0));
            }
        }

        Action<Expression> optimise = draw.Chance(0.5) ? cost => builder.Maximize(-cost) : builder.Minimize;
        optimise((isWhole ? 1 : draw.Scale(4)) * Expression.Sum(terms).Real);
        return (draw.NoteModel("model", builder.Build()), () => [.. parts.Select(part => part.Value())]);
    }

    private static (Variable Variable, bool IsConcave, Func<Complex> Value) Add(
        Draw draw, ModelBuilder builder, string name, Kind kind, int order)
    {
        double radius = draw.OneOf(1, draw.Between(0.5, 2));
        var (range, other) = (draw.Around(draw.Signed(), 2), draw.Around(draw.Signed(), 2));
        var arc = kind == Kind.Arc ? draw.Around(7 * draw.Signed(), 3) : new(-Math.PI, Math.PI);
        switch (kind)
        {
            case Kind.Binary:
                return (builder.AddBinary(name), false, () => draw.Integer(0, 1));
            case Kind.Real:
                return (builder.AddReal(name, range), false, () => draw.In(range));
            case Kind.Box:
                return (builder.AddComplex(name, range, other), false, () => new(draw.In(range), draw.In(other)));
            case Kind.Circle or Kind.Arc or Kind.Disc:
                Interval magnitude = (kind == Kind.Disc ? 0 : radius, radius);
                var variable = builder.AddComplex(name, magnitude: magnitude, phase: arc);
                return (variable, kind == Kind.Disc, () => Complex.FromPolarCoordinates(draw.In(magnitude), draw.In(arc)));
            default:
                var values = Values(draw, kind, order, radius);
                return (builder.AddDiscrete(name, values), false, () => draw.OneOf(values));
        }
    }

    private static Complex[] Values(Draw draw, Kind kind, int order, double radius)
    {
        var turn = Complex.FromPolarCoordinates(radius, draw.OneOf(0, 3 * draw.Signed()));
        var (columns, rows) = (draw.Integer(2, 4), draw.Integer(1, 3));
        IEnumerable<Complex> values = kind switch
        {
            Kind.Psk => Constellation.Psk(order),
            Kind.Qam => Enumerable.Range(0, columns * rows)
                .Select(cell => new Complex(cell % columns, 0.7 * (cell / columns)) - 1),
            Kind.TwoValues => [draw.Number(), 2 + draw.Number()],
            _ => Enumerable.Range(0, 5).Select(step => Complex.FromPolarCoordinates(1, step + (0.5 * draw.Unit()))),
        };

        // Values that were printed with few digits lie only near their circle or grid.
        int digits = draw.OneOf(15, 15, 4);
        return [.. values.Select(value => turn * value)
            .Select(value => new Complex(Math.Round(value.Real, digits), Math.Round(value.Imaginary, digits)))];
    }
}

using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Dense;

/// <summary>States each variable of a model without constraints through segments, circles and polygons.</summary>
internal sealed class DomainFinder
{
    /// <summary>More than the relative rounding of a midpoint, a magnitude or an angle.</summary>
    private const double Rounding = 2e-15;

    /// <summary>
    /// Values this near a grid or a circle, relative to their spread, are taken to lie on it and charged the rest.
    /// </summary>
    private const double LargestMisfit = 1e-3;

    // Digits relax a wider integer poorly, and the real lifting splits its range instead. Far out, halves are rounded.
    private const int MostLevels = 8;
    private const double LargestLevel = 1e6;

    private readonly (double Hermitian, Complex Bilinear)[] _squares;

    private DomainFinder(Model model)
    {
        _squares = new (double, Complex)[model.Variables.Count];
        foreach (var term in model.Cost.Hermitian.Where(term => term.First == term.Second))
        {
            _squares[term.First].Hermitian = term.Coefficient.Real;
        }

        foreach (var term in model.Cost.Bilinear.Where(term => term.First == term.Second))
        {
            _squares[term.First].Bilinear = term.Coefficient;
        }
    }

    private List<Domain> Domains { get; } = [];

    private int NextCoordinate => Domains is [.., var last] ? last.Start + last.Width : 1;

    /// <summary>Null if some variable has a set of another kind.</summary>
    public static (Domain[] Domains, Embedding[] Embeddings)? Find(Model model)
    {
        var finder = new DomainFinder(model);
        Embedding[] embeddings =
            [.. model.Variables.Select(finder.Embed).TakeWhile(found => found is not null).OfType<Embedding>()];
        return embeddings.Length == model.Variables.Count ? ([.. finder.Domains], embeddings) : null;
    }

    /// <summary>
    /// Where the cost is concave in a variable, some optimum has it at an end or on the rim, so the rest is left out.
    /// </summary>
    private Embedding? Embed(Variable variable)
    {
        var (hermitian, bilinear) = _squares[variable.Index];
        var (least, most) = variable.MagnitudeRange;
        bool isWholeCircle = Arc.IsCircle(variable.PhaseRange);
        var around = new Interval(-most, most);
        bool isBoxIdle = variable.RealRange.Intersect(around) == around && variable.ImaginaryRange.Intersect(around) == around;
        bool isDiscIdle = least == 0 && isWholeCircle && most >= variable.LargestMagnitude * (1 + Rounding);
        bool isRimBest = isWholeCircle && hermitian <= -bilinear.Magnitude * (1 + Rounding);
        return variable switch
        {
            { Values: { } values } => OfTwoValues(values) ?? OfGrid(values) ?? OfPolygon(values),
            { Kind: VariableKind.Binary } => OfBox(variable, isRealAtEnds: true, false),
            { Kind: VariableKind.Integer, RealRange: { Width: < MostLevels, LargestMagnitude: < LargestLevel } range } => new(
                [(0, range.Middle), .. AddDigits((int)range.Width + 1, 1)], 0),
            { Kind: VariableKind.Real } => OfBox(variable, isRealAtEnds: hermitian <= 0, false),
            { Kind: not VariableKind.Complex } => null,
            _ when isBoxIdle && most is > 0 and < double.PositiveInfinity && (least == most || isRimBest) =>
                OnCircle(new Circle(NextCoordinate, isWholeCircle ? Arc.Circle : Arc.Reduce(variable.PhaseRange)), most, 0),
            _ when isDiscIdle => OfBox(variable, hermitian + bilinear.Real <= 0, hermitian - bilinear.Real <= 0),
            _ => null,
        };
    }

    private Embedding? OfBox(Variable variable, bool isRealAtEnds, bool isImaginaryAtEnds)
    {
        var (real, imaginary) = (variable.RealRange, variable.ImaginaryRange);
        if (!double.IsFinite(real.Width + imaginary.Width) || real.IsEmpty || imaginary.IsEmpty)
        {
            return null;
        }

        return new(
            [
                (0, new(real.Middle, imaginary.Middle)),
                .. AddSegment(real.Width / 2, isRealAtEnds),
                .. AddSegment(new(0, imaginary.Width / 2), isImaginaryAtEnds),
            ],
            Rounding * (real.LargestMagnitude + imaginary.LargestMagnitude));
    }

    private Embedding? OfTwoValues(IReadOnlyList<Complex> values) => values.Count > 2 ? null : new(
        [(0, 0.5 * (values[0] + values[^1])), .. AddSegment(0.5 * (values[^1] - values[0]), isEndsOnly: true)],
        Rounding * (values[0].Magnitude + values[^1].Magnitude));

    /// <summary>A full rectangular grid with even steps, in any direction, is a sum of signs: its indices in binary.</summary>
    private Embedding? OfGrid(IReadOnlyList<Complex> values)
    {
        var centre = values.Aggregate(Complex.Add) / values.Count;
        var corner = values.MaxBy(value => (value - centre).Magnitude);
        var step = values.Where(value => value != corner).MinBy(value => (value - corner).Magnitude) - corner;
        Complex[] turned = [.. values.Select(value => (value - corner) / step)];
        int columns = turned.Count(value => Math.Abs(value.Imaginary) < 0.5);
        int rows = values.Count / columns;
        var along = step * turned.Max(value => value.Real) / Math.Max(1, columns - 1);
        var across = rows == 1 ? step * Complex.ImaginaryOne
            : step * new Complex(0, turned.MaxBy(value => Math.Abs(value.Imaginary)).Imaginary / (rows - 1));

        double misfit = 0;
        var cells = new HashSet<(double, double)>();
        foreach (var value in values)
        {
            double column = Math.Clamp(Math.Round(((value - corner) / along).Real), 0, columns - 1);
            double row = Math.Clamp(Math.Round(((value - corner) / across).Real), 0, rows - 1);
            cells.Add((column, row));
            misfit = Math.Max(misfit, (corner + (column * along) + (row * across) - value).Magnitude);
        }

        if (rows * columns != values.Count || cells.Count != values.Count || !(misfit <= LargestMisfit * step.Magnitude))
        {
            return null;
        }

        var middle = corner + (0.5 * (columns - 1) * along) + (0.5 * (rows - 1) * across);
        return new(
            [(0, middle), .. AddDigits(columns, along), .. AddDigits(rows, across)],
            misfit + (4 * Rounding * values.Max(value => value.Magnitude)));
    }

    private Embedding? OfPolygon(IReadOnlyList<Complex> values)
    {
        double radius = values.Average(value => value.Magnitude);
        double misfit = values.Max(value => Math.Abs(value.Magnitude - radius));
        double[] angles = [.. values.Select(value => value.Phase).Order()];
        bool areApart = angles.Zip([.. angles[1..], angles[0] + Math.Tau], (from, to) => to - from).Min() > LargestMisfit;
        bool fits = areApart && misfit <= LargestMisfit * radius;
        return fits ? OnCircle(new Polygon(NextCoordinate, angles), radius, misfit) : null;
    }

    private Embedding OnCircle(Domain domain, double radius, double misfit)
    {
        Domains.Add(domain);
        return new([(0, 0), (domain.Start, radius), (domain.Start + 1, new(0, radius))], misfit + (Rounding * radius));
    }

    /// <summary>Signs whose weighted sum takes so many evenly spaced levels around zero.</summary>
    private (int, Complex)[] AddDigits(int levels, Complex step)
    {
        var digits = new List<int>();
        for (int digit = 1, rest = levels - 1; rest > 0; rest -= digit, digit *= 2)
        {
            digits.Add(Math.Min(digit, rest));
        }

        return [.. digits.OrderDescending().SelectMany(digit => AddSegment(0.5 * digit * step, isEndsOnly: true))];
    }

    private (int, Complex)[] AddSegment(Complex weight, bool isEndsOnly)
    {
        if (weight == Complex.Zero)
        {
            return [];
        }

        Domains.Add(new Segment(NextCoordinate, isEndsOnly));
        return [(Domains[^1].Start, weight)];
    }
}

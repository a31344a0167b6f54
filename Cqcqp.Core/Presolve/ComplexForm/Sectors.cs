using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Recognises sectors. A row Re(c·z) ≥ 0, where z is a complex variable or a product x·conj(y), is a half-plane, and so is a side
/// of a box at zero. Those of one z meet in a sector.
/// </summary>
internal static class Sectors
{
    /// <summary>In radians. A direction this near to a half-plane counts as inside, which only widens a sector.</summary>
    private const double Touching = 1e-12;

    /// <summary>Two sides that are one line differ by no more than this, the rounding of their angles.</summary>
    private const double SameAngle = 2e-15;

    /// <summary>Stands for the constant one as the second factor of z.</summary>
    private const int One = -1;

    public static Restatement? FromHalfPlanes(Model model)
    {
        Variable[] variables = [.. model.Variables];
        var constraints = new List<Constraint>();
        var replaced = new HashSet<Constraint>();
        var lines = new List<(int Variable, double Angle, HalfPlane[] Sides)>();
        var all = model.Constraints.OfType<RangeConstraint>().SelectMany(row => OfRow(model, row))
            .Concat(variables.SelectMany(OfBox));
        foreach (var group in all.GroupBy(side => (side.First, side.Second)))
        {
            var (first, second) = group.Key;
            HalfPlane[] sides = [.. group];
            var (sector, isLine) = Intersect(Array.ConvertAll(sides, side => side.Normal));
            if (sector.IsEmpty || (second == One && !Arc.IsCircle(variables[first].PhaseRange)) || (isLine && second != One))
            {
                continue;
            }

            if (isLine)
            {
                lines.Add((first, sector.Lower, sides));
                continue;
            }

            replaced.UnionWith(sides.Select(side => side.Row).OfType<Constraint>());
            if (second == One)
            {
                variables[first] = WithPhase(variables[first], sector);
            }
            else
            {
                constraints.Add(new PhaseDifferenceConstraint(sides[0].Row!.Name, first, second, sector));
            }
        }

        if (lines.Count + replaced.Count == 0 && variables.SequenceEqual(model.Variables))
        {
            return null;
        }

        var restated =
            Restatement.Of(model.With(variables, [.. model.Constraints.Where(row => !replaced.Contains(row)), .. constraints]));
        return lines.Aggregate(
            restated, (sofar, line) => sofar.Then(next => AsReference(next, line.Variable, line.Angle, line.Sides)));
    }

    private static IEnumerable<HalfPlane> OfRow(Model model, RangeConstraint row)
    {
        var (function, range) = (row.Function, row.Range);
        var (first, second, coefficient) = function switch
        {
            { Linear: [var term], Hermitian: [], Bilinear: [] } => (term.Variable, One, term.Coefficient),
            { Linear: [], Hermitian: [var term], Bilinear: [] } when model.Variables[term.First].IsComplex =>
                (term.Second, term.First, term.Coefficient),
            _ => (One, One, Complex.Zero),
        };
        bool IsAtZero(double end) => !double.IsFinite(end) || end == function.Constant;
        if (first == second || !model.Variables[first].IsComplex || row.Error > 0 || !IsAtZero(range.Lower)
            || !IsAtZero(range.Upper))
        {
            return [];
        }

        return OfRange(range.Plus(Interval.Exactly(-function.Constant)), Complex.Conjugate(coefficient))
            .Select(normal => new HalfPlane(first, second, normal, row));
    }

    private static IEnumerable<HalfPlane> OfBox(Variable variable) => !variable.HasBox
        ? []
        : OfRange(variable.RealRange, Complex.One).Concat(OfRange(variable.ImaginaryRange, Complex.ImaginaryOne))
            .Select(normal => new HalfPlane(variable.Index, One, normal, null));

    /// <summary>The inward normals of the half-planes that hold all z whose part along a direction lies in a range.</summary>
    private static IEnumerable<double> OfRange(Interval range, Complex direction) =>
        [.. range.Lower >= 0 ? [direction.Phase] : (double[])[], .. range.Upper <= 0 ? [(-direction).Phase] : (double[])[]];

    /// <summary>
    /// The sector that half-planes share, empty for zero alone; or that they share a line, at the sector's lower end.
    /// </summary>
    private static (Interval Sector, bool IsLine) Intersect(double[] normals)
    {
        static double Turn(double angle) => Math.IEEERemainder(angle, Math.Tau);
        bool IsInside(double angle) =>
            Array.TrueForAll(normals, normal => Math.Abs(Turn(angle - normal)) <= (Math.PI / 2) + Touching);

        // A sector begins at the clockwise side of some half-plane, and goes as far as the first of their other sides.
        double[] starts = [.. normals.Select(normal => Turn(normal - (Math.PI / 2))).Where(IsInside)];
        var widest = Intervals.Empty;
        foreach (double start in starts)
        {
            double width = normals.Min(normal => Turn(normal - start) + (Math.PI / 2));
            widest = widest.IsEmpty || width > widest.Width ? new(start, start + (width <= SameAngle ? 0 : width)) : widest;
        }

        return (widest, !widest.IsEmpty && widest.Width < Math.PI / 2 && IsInside(widest.Lower + Math.PI));
    }

    /// <summary>On a ray, the box says no more than a range of the magnitude.</summary>
    private static Variable WithPhase(Variable variable, Interval sector)
    {
        var (real, imaginary) = (variable.RealRange, variable.ImaginaryRange);
        var ofBox = new Interval(
            double.Hypot(real.SmallestMagnitude, imaginary.SmallestMagnitude),
            double.Hypot(real.LargestMagnitude, imaginary.LargestMagnitude));
        var magnitude = variable.MagnitudeRange.Intersect(ofBox);
        return variable.With(phase: sector, magnitude: sector.Width == 0 && !magnitude.IsEmpty ? magnitude : null);
    }

    /// <summary>
    /// A variable is held to a line, as by Im x = 0. If nothing else ties the phases of its part of the model, negating that part
    /// changes nothing, so one ray of the line will do.
    /// </summary>
    private static Restatement? AsReference(Model model, int reference, double angle, HalfPlane[] sides)
    {
        var rows = sides.Select(side => side.Row).ToHashSet();
        Constraint[] others = [.. model.Constraints.Where(row => !rows.Contains(row))];
        Monomial[] terms = [.. others.SelectMany(model.TermsOf), .. model.Cost.Terms(model.Variables)];
        var parts = new DisjointSets(model.Variables.Count);
        foreach (var (first, second, _) in terms.Where(term => term.First.IsComplex && term.Second.IsComplex))
        {
            parts.Join(first.Variable, second.Variable);
        }

        bool[] isInPart = Array.ConvertAll(parts.Roots(), root => root == parts.Find(reference));
        bool IsInPart(Factor factor) => factor.IsComplex && isInPart[factor.Variable];
        if (Array.Exists(terms, term => IsInPart(term.First) != IsInPart(term.Second))
            || model.Variables.Any(other => isInPart[other.Index] && other.Index != reference
                && (other.HasBox || !Arc.IsCircle(other.PhaseRange))))
        {
            return null;
        }

        // The ray that goes further in the box.
        var variable = model.Variables[reference];
        var along = Complex.FromPolarCoordinates(1, angle);
        double Reach(Complex ray) =>
            Math.Min(AxisReach(variable.RealRange, ray.Real), AxisReach(variable.ImaginaryRange, ray.Imaginary));
        along = Reach(-along) > Reach(along) ? -along : along;
        variable = WithPhase(variable, Interval.Exactly(along.Phase));
        return new(
            model.With(model.Variables.Select(old => old.Index == reference ? variable : old), others),
            point => (point[reference] / along).Real >= 0 ? point : [.. point.Select((value, k) => isInPart[k] ? -value : value)],
            point => point);
    }

    /// <summary>How far a ray can go before its part along an axis leaves a range that holds zero.</summary>
    private static double AxisReach(Interval range, double slope) =>
        Math.Abs(slope) < Touching ? double.PositiveInfinity : (slope > 0 ? range.Upper : range.Lower) / slope;

    /// <summary>The z = x[First]·conj(x[Second]) within a quarter turn of a normal, by a row or, for null, by a box.</summary>
    private sealed record HalfPlane(int First, int Second, double Normal, Constraint? Row);
}

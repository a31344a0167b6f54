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
        var lines = new List<Line>();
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
                lines.Add(new(first, sector.Lower, sides));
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
        return lines.Count == 0 ? restated : restated.Then(next => AsReferences(next, lines));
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
    private static Restatement? AsReferences(Model model, List<Line> lines)
    {
        var rows = lines.SelectMany(line => line.Sides).Select(side => side.Row).ToHashSet();
        var parts = new DisjointSets(model.Variables.Count);
        var isTied = model.Variables.Select(variable => variable.HasBox || !Arc.IsCircle(variable.PhaseRange)).ToArray();
        lines.ForEach(line => isTied[line.Variable] = false);
        var terms = model.Constraints.Where(row => !rows.Contains(row)).SelectMany(model.TermsOf);
        foreach (var (first, second, _) in terms.Concat(model.Cost.Terms(model.Variables)))
        {
            if (first.IsComplex && second.IsComplex)
            {
                parts.Join(first.Variable, second.Variable);
            }
            else if (first.IsComplex || second.IsComplex)
            {
                isTied[(first.IsComplex ? first : second).Variable] = true;
            }
        }

        int[] roots = parts.Roots();
        var tied = roots.Where((_, variable) => isTied[variable]).ToHashSet();
        Variable[] variables = [.. model.Variables];
        var rays = new Dictionary<int, (int Reference, Complex Along)>();
        rows.Clear();
        foreach (var ofPart in lines.GroupBy(line => roots[line.Variable]).Where(same => !tied.Contains(same.Key)))
        {
            if (ofPart.ToArray() is [var (reference, angle, sides)])
            {
                var along = FurtherRay(variables[reference], Complex.FromPolarCoordinates(1, angle));
                variables[reference] = WithPhase(variables[reference], Interval.Exactly(along.Phase));
                rays[ofPart.Key] = (reference, along);
                rows.UnionWith(sides.Select(side => side.Row));
            }
        }

        bool IsOpposite(Complex[] point, int variable) =>
            rays.TryGetValue(roots[variable], out var ray) && (point[ray.Reference] / ray.Along).Real < 0;
        return rays.Count == 0 ? null : new(
            model.With(variables, model.Constraints.Where(row => !rows.Contains(row))),
            point => [.. point.Select((value, variable) => IsOpposite(point, variable) ? -value : value)],
            point => point);
    }

    /// <summary>Of a direction and its opposite, the one that goes further in a variable's box.</summary>
    private static Complex FurtherRay(Variable variable, Complex along)
    {
        double Reach(Complex ray) =>
            Math.Min(AxisReach(variable.RealRange, ray.Real), AxisReach(variable.ImaginaryRange, ray.Imaginary));
        return Reach(-along) > Reach(along) ? -along : along;
    }

    /// <summary>How far a ray can go before its part along an axis leaves a range that holds zero.</summary>
    private static double AxisReach(Interval range, double slope) =>
        Math.Abs(slope) < Touching ? double.PositiveInfinity : (slope > 0 ? range.Upper : range.Lower) / slope;

    /// <summary>A variable that some half-planes hold to the line through zero at an angle.</summary>
    private sealed record Line(int Variable, double Angle, HalfPlane[] Sides);

    /// <summary>The z = x[First]·conj(x[Second]) within a quarter turn of a normal, by a row or, for null, by a box.</summary>
    private sealed record HalfPlane(int First, int Second, double Normal, Constraint? Row);
}

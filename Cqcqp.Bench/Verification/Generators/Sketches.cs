using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Which variables and products a random problem has.</summary>
internal enum Family
{
    /// <summary>Magnitudes and phases with Hermitian products, and beside them real variables and their products.</summary>
    Polar,

    /// <summary>The same, with boxes on the parts of some complex variables.</summary>
    Boxed,

    Real,

    /// <summary>Any product of any two variables.</summary>
    Mixed,
}

/// <summary>Draws small problems around a planted point that is feasible, often on the boundary.</summary>
internal sealed class Sketches
{
    private readonly Draw _draw;
    private readonly Family _family;
    private readonly Unknown[] _unknowns;
    private readonly Complex[] _point;
    private readonly int _complexCount;
    private readonly bool _hasLinearTerms;
    private readonly bool _isRoomy;

    private Sketches(Draw draw, Family family, int size, bool isRoomy)
    {
        _draw = draw;
        _family = family;
        _isRoomy = isRoomy;
        _complexCount = family == Family.Real ? 0 : draw.Integer(family == Family.Polar ? 2 : 1, size);
        int realCount = family == Family.Real ? draw.Integer(1, size + 1) : draw.OneOf(0, 0, 1, 2);
        _hasLinearTerms = _complexCount == 1 || draw.Chance(0.4);
        _unknowns =
            [.. Enumerable.Range(0, _complexCount + realCount).Select(k => k < _complexCount ? ComplexUnknown() : RealUnknown())];
        _point = [.. _unknowns.Select(unknown => unknown.At(Inside(unknown.First), Inside(unknown.Second)))];
    }

    /// <param name="draw">The choices.</param>
    /// <param name="family">The kind of problem.</param>
    /// <param name="size">The most complex variables.</param>
    /// <param name="isRoomy">Whether the point has slack in every constraint, so that tolerances matter little.</param>
    public static (Sketch Sketch, Complex[] Point) Planted(Draw draw, Family family, int size, bool isRoomy = false)
    {
        var maker = new Sketches(draw, family, size, isRoomy);
        Condition[] conditions = [.. Enumerable.Range(0, draw.Integer(0, size + 1)).Select(_ => maker.AnyCondition())];
        return (new(maker._unknowns, maker.Function(0.8), conditions, draw.OneOf(Sense.Minimize, Sense.Maximize)), maker._point);
    }

    private double Inside(Interval range) => _isRoomy ? _draw.Between(range.Lower, range.Upper) : _draw.In(range);

    private Interval Around(double value, double reach) => _isRoomy
        ? new(value - (reach * _draw.Between(0.2, 1)), value + (reach * _draw.Between(0.2, 1)))
        : _draw.Around(value, reach);

    private Unknown ComplexUnknown()
    {
        if (_family != Family.Polar && _draw.Chance(0.7))
        {
            return new(VariableKind.Complex, false, Around(_draw.Signed(), 1.5), Around(_draw.Signed(), 1.5));
        }

        var phase = new Interval(0, Math.Tau);
        if (_draw.Chance(0.5))
        {
            phase = Pairs.Sector(_draw);
            phase = _draw.Chance(0.2) ? phase with { Upper = phase.Lower + _draw.Between(3.2, 6) } : phase;
            _draw.Label("wide arc", phase.Width > 3.15);
        }

        return new(VariableKind.Complex, true, Pairs.Magnitude(_draw, 0), phase);
    }

    private Unknown RealUnknown()
    {
        bool isBinary = _draw.Chance(0.3);
        _draw.Label("binary", isBinary);
        return new(
            isBinary ? VariableKind.Binary : VariableKind.Real, false, isBinary ? new(0, 1) : Around(_draw.Signed(), 2), default);
    }

    private Term[] Function(double density)
    {
        var terms = new List<Term>();
        for (int plain = 0; plain < _unknowns.Length; plain++)
        {
            bool isComplex = plain < _complexCount;
            for (int other = -1; other <= plain; other++)
            {
                bool isAllowed = other < 0
                    ? !isComplex || _hasLinearTerms
                    : _family == Family.Mixed || isComplex == other < _complexCount;
                if (isAllowed && _draw.Chance(density))
                {
                    terms.Add(new(_draw.Number(), plain, other, _family != Family.Mixed || _draw.Chance(0.5)));
                }
            }
        }

        return [.. terms];
    }

    /// <summary>One complex variable times the conjugate of a combination of them, as in a power flow.</summary>
    private Term[] Flow(bool withReals)
    {
        int hub = _draw.Integer(0, _complexCount - 1);
        bool isConjugated = _draw.Chance(0.3);
        var products = Enumerable.Range(0, _complexCount).Where(_ => _draw.Chance(0.7))
            .Select(k => isConjugated ? new Term(_draw.Number(), k, hub) : new Term(_draw.Number(), hub, k));
        var reals = Enumerable.Range(_complexCount, _unknowns.Length - _complexCount).Where(_ => withReals && _draw.Chance(0.5));
        return [.. products, .. reals.Select(k => new Term(_draw.Number(), k))];
    }

    /// <summary>
    /// ±|hᴴx|², exactly, with rounded coefficients, or with one square moved to another variable and made tiny.
    /// </summary>
    private Term[] SquaredForm()
    {
        int count = _draw.Integer(2, _complexCount);
        Complex[] weights = [.. Enumerable.Range(0, count).Select(_ => _draw.Number())];
        double sign = _draw.OneOf(1, -1);
        double error = _draw.OneOf(0, 1e-6);
        Term[] terms =
        [
            .. from plain in Enumerable.Range(0, count)
               from other in Enumerable.Range(0, count)
               select new Term(
                   (sign * weights[plain] * Complex.Conjugate(weights[other])) + (error * _draw.Number()), plain, other),
        ];
        terms[^1] = count < _complexCount && _draw.Chance(0.5) ? new(1e-9, count, count) : terms[^1];
        _draw.Label("rank-one form");
        return terms;
    }

    private Condition AnyCondition()
    {
        var shape = _complexCount < 2
            ? _draw.OneOf(Shape.RealPart, Shape.RealPart, Shape.Disc)
            : _draw.OneOf(Shape.RealPart, Shape.Box, Shape.Disc, Shape.Phase);
        if (shape == Shape.Phase)
        {
            int plain = _draw.Integer(0, _complexCount - 1);
            Term[] product = [new(1, plain, (plain + _draw.Integer(1, _complexCount - 1)) % _complexCount)];
            return new(
                shape, product,
                Around(Sketch.Evaluate(product, _point).Phase + (Math.Tau * _draw.OneOf(0, 1, -1)), _draw.OneOf(1, 3)));
        }

        if (shape == Shape.RealPart && _complexCount > 1 && _draw.Chance(0.4))
        {
            var form = SquaredForm();
            return new(shape, form, Sides(Sketch.Evaluate(form, _point).Real));
        }

        var terms = shape == Shape.RealPart || _complexCount < 2 || _draw.Chance(0.2) ? Function(0.5)
            : shape == Shape.Disc && _draw.Chance(0.3)
                ? [.. Enumerable.Range(0, _complexCount).Select(k => new Term(_draw.Number(), k))]
            : Flow(withReals: shape == Shape.Box);
        var value = Sketch.Evaluate(terms, _point);
        _draw.Label("disc", shape == Shape.Disc);
        return shape == Shape.Disc
            ? new(shape, terms, new(0, Around(value.Magnitude, 0.5).Upper))
            : new(shape, terms, Sides(value.Real), Sides(value.Imaginary));
    }

    private Interval Sides(double value)
    {
        var range = Around(value, 1);
        bool isEquality = !_isRoomy && _draw.Chance(0.15);
        _draw.Label("equality", isEquality);
        return isEquality
            ? Interval.Exactly(value)
            : _draw.OneOf(range, Interval.AtMost(range.Upper), Interval.AtLeast(range.Lower));
    }
}

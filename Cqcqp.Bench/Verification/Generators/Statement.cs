using System.Numerics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>
/// Builds a real model around a known point, in one of the ways in which users state the same problem: with bounds as rows, huge
/// bounds for missing ones, rows twice, and a variable for the objective.
/// </summary>
internal sealed class Statement(Draw draw)
{
    public const string BoundsAsRows = "bounds as rows";
    public const string LooseBounds = "loose bounds";
    public const string Duplicates = "duplicates";
    public const string ObjectiveVariable = "objective variable";

    private readonly ModelBuilder _builder = new();
    private readonly List<Complex> _point = [];
    private readonly string _form = draw.OneOf("plain", BoundsAsRows, LooseBounds, Duplicates, ObjectiveVariable);
    private readonly double _far = Math.Pow(10, draw.Integer(6, 10));
    private int _rows;

    public Complex[] Point => [.. _point];

    public double ValueOf(Expression expression) => expression.Evaluate(_point).Real;

    public Variable Real(double value, Interval range)
    {
        _point.Add(value);
        var variable = _builder.AddReal($"x{_point.Count}", _form switch
        {
            BoundsAsRows => Interval.All,
            LooseBounds => range.Intersect(new(-_far, _far)),
            _ => range,
        });
        if (_form == BoundsAsRows && range != Interval.All)
        {
            Row(variable, range);
        }

        return variable;
    }

    public Variable Binary(bool value)
    {
        _point.Add(value ? 1 : 0);
        return _builder.AddBinary($"y{_point.Count}");
    }

    public void Row(Expression function, Interval range)
    {
        _builder.AddConstraint($"c{_rows++}", function, range);
        if (_form == Duplicates)
        {
            _builder.AddConstraint($"c{_rows++}", -2 * function, (-2 * range.Upper, -2 * range.Lower));
        }
    }

    public Model Minimize(Expression cost)
    {
        draw.Label(_form);
        if (_form == ObjectiveVariable)
        {
            var value = Real(ValueOf(cost), Interval.All);
            Row(draw.OneOf(1, 3) * (cost - value), draw.OneOf(Interval.Exactly(0), Interval.AtMost(0)));
            cost = value;
        }

        _builder.Minimize(cost);
        return draw.NoteModel("model", _builder.Build());
    }
}

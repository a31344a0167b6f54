using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>The condition Form² ≤ Top·Bottom on three affine functions of a node's columns, the last two nonnegative.</summary>
internal sealed record OuterSquare(int Id, LiftedRow Form, LiftedRow Top, LiftedRow Bottom)
{
    /// <summary>A tangent's key holds Offset + Unit · Form / Bottom, which means the same at every node.</summary>
    public double Offset { get; init; }

    public double Unit { get; init; } = 1;

    /// <summary>For the square of a variable: a function that is 1 only where the variable is zero, and else 0.</summary>
    public LiftedRow? IsOff { get; init; }

    /// <summary>Whether it is the square of an integer, which lies above the chords between whole numbers.</summary>
    public bool IsWhole { get; init; }

    /// <summary>Whether the top is a column of its own, which stands for Form² / Bottom.</summary>
    public bool OwnsTop { get; init; }
}

/// <summary>
/// Approximates a node's convex terms and cones from outside, by tangents. Each sum is taken apart into single squares, since a
/// few tangents to each then do what exponentially many would do for the sum.
/// </summary>
internal sealed class OuterSquares(BoxFrame frame, RowWriter writer)
{
    /// <summary>
    /// A form that is wider than this keeps some of its size, since its value at the optimum is mostly far smaller.
    /// </summary>
    private const double TypicalSize = 16;
    private const double MostSize = 512;

    /// <summary>A tangent further out than this has coefficients too unlike to be of use.</summary>
    private const double FarthestPlace = 1e4;

    private static readonly LiftedRow One = new([], 1);

    private readonly SplitModel _model = frame.Lifting.Presolved;
    private readonly Dictionary<int, OuterSquare> _byId = [];
    private readonly List<(int Column, LiftedRow Form)> _definitions = [];
    private int _nextId = frame.Columns.Length;

    public List<OuterSquare> Squares { get; } = [];

    /// <summary>The rows that tie the added columns to the others.</summary>
    public List<LiftedRow> Rows { get; } = [];

    /// <summary>For each added column, a number that it has at every node.</summary>
    public List<int> ColumnIds { get; } = [];

    /// <summary>Adds the second-order part of a convex term in one variable to the writer's row.</summary>
    public void AddSquare(int variable, double coefficient)
    {
        if (frame.IsFree(variable))
        {
            var square = OfVariable(variable);
            writer.Add(square.Top.Terms[0].Variable, Rounded.Down(coefficient * square.Unit * square.Unit));
        }
    }

    /// <summary>Adds the square of a linear form, less its value at the centre, to the writer's row.</summary>
    public void AddSquare(ConicTerm[] form)
    {
        int id = _nextId++;
        var terms = new List<ConicTerm>(form.Length + 1);
        double offset = 0;
        double size = 0;
        foreach (var (variable, coefficient) in form)
        {
            offset += coefficient * frame.Centre[variable];
            if (frame.IsFree(variable))
            {
                terms.Add(new(frame.Columns[variable], coefficient * frame.Scale[variable]));
                size += Math.Abs(coefficient) * frame.Reach[variable];
            }
        }

        if (size < 1e-140)
        {
            return;
        }

        double unit = UnitFor(size);
        var scaled = new LiftedRow([.. terms.ConvertAll(term => term with { Coefficient = term.Coefficient / unit })], 0)
        {
            Error = 16 * Rounded.Unit * size / unit,
        };
        var range = frame.RangeOf(scaled);
        if (terms.Count > 2)
        {
            // With a column for the form, its tangents are short.
            int column = AddColumn((2 * id) + 1, range);
            _definitions.Add((column, scaled));
            var definition = scaled with { Terms = [.. scaled.Terms, new(column, -1)] };
            Rows.Add(definition.Constrain(RowKey.Of(RowKind.Derived, id), 1, 0, isEquality: true));
            scaled = new([new(column, 1)], 0);
        }

        int top = AddColumn(2 * id, new(0, Rounded.Up(range.Squared().Upper)));
        Register(new(id, scaled, new([new(top, 1)], 0), One) { Offset = offset, Unit = unit, OwnsTop = true });
        writer.Add(top, unit * unit);
    }

    /// <summary>Takes the exact entries of a cone, of which the first is at least the norm of the others; or null.</summary>
    public void AddCone(LiftedRow[]? cone, int dimension)
    {
        int id = _nextId;
        _nextId += dimension;
        if (cone is [var limit, var first, var second])
        {
            Register(new(id, first, Sum(limit, -1, second), Sum(limit, 1, second)));
        }
        else if (cone is not null)
        {
            var range = new Interval(0, Math.Max(0, frame.RangeOf(cone[0]).Upper));
            var tops = new List<ConicTerm>();
            for (int entry = 1; entry < cone.Length; entry++)
            {
                tops.Add(new(AddColumn(2 * (id + entry), range), 1));
                Register(new(id + entry, cone[entry], new([tops[^1]], 0), cone[0]) { OwnsTop = true });
            }

            Rows.Add(Sum(cone[0], -1, new([.. tops], 0)).Constrain(RowKey.Of(RowKind.Derived, id), 1, 0));
        }
    }

    /// <summary>Adds the squares of the lifted variables that can lie inside their ranges.</summary>
    public void AddLiftedSquares()
    {
        foreach (int variable in frame.FreeVariables)
        {
            if (_model.IsLifted[variable] && !_model.AtEnds[variable] && frame.ProductColumn(variable, variable) >= 0)
            {
                OfVariable(variable);
            }
        }
    }

    /// <summary>The key of a tangent that a point violates by more than a threshold, or 0.</summary>
    public static long Separate(OuterSquare square, ReadOnlySpan<double> point, double threshold)
    {
        double form = square.Form.Evaluate(point);
        double top = square.Top.Evaluate(point);
        double bottom = square.Bottom.Evaluate(point);
        double zero = square.Offset / square.Unit;
        double off = square.IsOff?.Evaluate(point) is > 1e-9 and < 1 - 1e-6 and double share ? share : 0;
        double place = off > 0 ? ((form + zero) / (1 - off)) - zero : form / Math.Max(bottom, 1e-9);

        // Near the tip of a cone, that tangent is far out and barely violated. The one that touches by projection does better.
        double half = (bottom - top) / 2;
        double rise = Math.Sqrt((form * form) + (half * half)) + half;
        place = !ReferenceEquals(square.Bottom, One) && bottom < 0.01 * rise ? form / rise : place;
        place = Math.Clamp(place, -FarthestPlace, FarthestPlace);
        double stated = square.Offset + (square.Unit * place);
        long key = RowKey.Outer(square.Id, square.IsWhole ? Math.Floor(stated) + 0.5 : stated);
        place = (RowKey.Place(key) - square.Offset) / square.Unit;
        double slack = top - (2 * place * form) + (place * place * bottom) - (off * (place + zero) * (place + zero))
            - ChordRise(square, key);
        return slack < -threshold * Math.Max(1, Math.Abs(place)) ? key : 0;
    }

    /// <summary>
    /// Top − 2p·Form + p²·Bottom ≥ 0, raised by what is known of a variable; or null if it does not apply here.
    /// </summary>
    public LiftedRow? Tangent(long key)
    {
        if (!_byId.TryGetValue(RowKey.Indices(key).First, out var square))
        {
            return null;
        }

        double place = (RowKey.Place(key) - square.Offset) / square.Unit;
        if (!(Math.Abs(place) <= 2 * FarthestPlace))
        {
            return null;
        }

        writer.AddRow(1, square.Top);
        writer.AddRow(-2 * place, square.Form);
        writer.AddRow(place * place, square.Bottom);
        if (square.IsOff is { } off)
        {
            // The perspective cut: where the variable is zero, its distance from the place is known.
            double zero = square.Offset / square.Unit;
            double distance = Math.Max(0, Math.Abs(place + zero) - (Rounded.Chain * (Math.Abs(place) + Math.Abs(zero))));
            writer.AddRow(-distance * distance * (1 + frame.Lifting.Fault.At(FaultSite.Tangent)), off);
        }

        return writer.Take().Constrain(key, 1, ChordRise(square, key));
    }

    /// <summary>Sets the added columns to what they stand for.</summary>
    public void Complete(double[] columns)
    {
        _definitions.ForEach(definition => columns[definition.Column] = definition.Form.Evaluate(columns));
        foreach (var square in Squares.Where(square => square.OwnsTop))
        {
            double form = Math.Abs(square.Form.Evaluate(columns));
            double bottom = ReferenceEquals(square.Bottom, One) ? 1 : Math.Max(square.Bottom.Evaluate(columns), form);
            columns[square.Top.Terms[0].Variable] = form == 0 ? 0 : form * form / bottom;
        }
    }

    /// <summary>An integer is at least a half from a place halfway between two.</summary>
    private static double ChordRise(OuterSquare square, long key)
    {
        double place = RowKey.Place(key);
        double half = 0.5 - (Rounded.Chain * (Math.Abs(place) + Math.Abs(square.Offset) + square.Unit + 1));
        return square.IsWhole && place - Math.Floor(place) == 0.5 && half > 0 ? Math.Pow(half / square.Unit, 2) : 0;
    }

    private static double UnitFor(double size) => Math.ScaleB(1, Math.ILogB(size / Math.Clamp(size / TypicalSize, 1, MostSize)));

    private OuterSquare OfVariable(int variable)
    {
        if (_byId.TryGetValue(variable, out var known))
        {
            return known;
        }

        // The form is t times a power of two.
        int top = frame.ProductColumn(variable, variable);
        bool isLifted = top >= 0;
        double scale = frame.Scale[variable];
        double factor = isLifted ? 1 : Math.ScaleB(1, Math.ILogB(scale)) / UnitFor(frame.Reach[variable]);
        var range = frame.Span(variable).Times(factor).Squared();
        top = isLifted ? top : AddColumn(2 * variable, new(0, Rounded.Up(range.Upper)));
        bool isWhole = _model.Model.Variables[variable].IsInteger;
        return Register(new(variable, new([new(frame.Columns[variable], factor)], 0), new([new(top, 1)], 0), One)
        {
            Offset = frame.Centre[variable],
            Unit = scale / factor,
            IsOff = isWhole ? null : IsOff(variable),
            IsWhole = isWhole,
            OwnsTop = !isLifted,
        });
    }

    private LiftedRow? IsOff(int variable)
    {
        if (frame.Lifting.Switches[variable] is not var (binary, offValue) || !frame.IsFree(binary))
        {
            return null;
        }

        double sign = offValue == 0 ? -1 : 1;
        return new([new(frame.Columns[binary], sign * frame.Scale[binary])], 1 - offValue + (sign * frame.Centre[binary]));
    }

    private OuterSquare Register(OuterSquare square)
    {
        Squares.Add(square);
        return _byId[square.Id] = square;
    }

    private int AddColumn(int id, Interval range)
    {
        ColumnIds.Add(id);
        return frame.AddColumn(range);
    }

    private LiftedRow Sum(LiftedRow first, double weight, LiftedRow second)
    {
        writer.AddRow(1, first);
        writer.AddRow(weight, second);
        return writer.Take();
    }
}

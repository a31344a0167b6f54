using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Where to centre and magnify the variables that are not lifted, for a second solve of a badly scaled node.</summary>
/// <param name="Point">The solution so far, or null to start afresh.</param>
/// <param name="DropsFarSides">Whether wide ranges lose their inferred and their distant sides, which only relaxes them.</param>
internal sealed record Focus(double[]? Point, bool DropsFarSides)
{
    /// <summary>For a relaxation that is unbounded without its far sides: every finite range is scaled to its width.</summary>
    public static Focus Panorama { get; } = new(null, DropsFarSides: false);

    /// <summary>Whether a wide range takes its unit from the cost's curvature along it, where that is known.</summary>
    public bool FitsCurvature { get; init; }

    /// <summary>
    /// What to try after a solve that ended at a point: magnified, without far sides, both, and in other units.
    /// </summary>
    public static Focus? After(Focus? tried, double[] point) => tried switch
    {
        null => new(point, DropsFarSides: false),
        _ when tried == Panorama => null,
        { DropsFarSides: false } => new(null, DropsFarSides: true),
        { Point: null } => new(point, DropsFarSides: true),
        { FitsCurvature: false } => tried with { Point = point, FitsCurvature = true },
        _ => null,
    };
}

/// <summary>
/// The coordinates of one node: x = centre + scale·t, with a column for each t that is not fixed and for each lifted product of
/// two. A lifted variable with finite bounds has t in [-1, 1], so its cuts have exact coefficients at every node, and the
/// relaxation is well scaled however narrow the node is.
/// </summary>
internal sealed class BoxFrame
{
    /// <summary>
    /// Allowances for rounding hold this far along a missing side, and grow in proportion beyond; see
    /// <see cref="OpenSideBound"/>.
    /// </summary>
    public const double OpenReach = 1e3;

    /// <summary>A side further out than this counts as missing: residuals times its distance would drown every bound.</summary>
    private const double Horizon = 1e8;

    /// <summary>The width from which a range is wide, and the distance from the origin from which a side is distant.</summary>
    private const double Wide = 100;
    private const double Distant = 1e4;

    private const double Zoom = 100;

    private readonly List<double> _lower = [];
    private readonly List<double> _upper = [];
    private readonly List<int> _variables = [];
    private readonly int[] _productColumns;

    public BoxFrame(RealLifting lifting, Ranges ranges, Focus? focus)
    {
        Lifting = lifting;
        Centre = new double[ranges.Count];
        Scale = new double[ranges.Count];
        Reach = new double[ranges.Count];
        Columns = new int[ranges.Count];
        for (int variable = 0; variable < ranges.Count; variable++)
        {
            Place(variable, ranges[variable], focus);
        }

        _productColumns = new int[lifting.Pattern.Count];
        for (int product = 0; product < _productColumns.Length; product++)
        {
            var (first, second) = lifting.Pattern[product];
            if (!IsFree(first) || !IsFree(second))
            {
                _productColumns[product] = -1;
                continue;
            }

            var span = first == second ? Span(first).Squared() : Span(first).Times(Span(second));
            bool isExact = IsUnit(first) && IsUnit(second);
            _productColumns[product] = AddColumn(isExact ? span : new(Rounded.Down(span.Lower), Rounded.Up(span.Upper)));
        }
    }

    /// <summary>The range of t for a lifted variable with finite bounds.</summary>
    public static Interval Unit => new(-1, 1);

    public RealLifting Lifting { get; }

    public double[] Centre { get; }

    /// <summary>Zero for a variable that is fixed, or as good as fixed.</summary>
    public double[] Scale { get; }

    /// <summary>How far each variable can be from its centre.</summary>
    public double[] Reach { get; }

    /// <summary>Each variable's column, or -1 if it is fixed.</summary>
    public int[] Columns { get; }

    /// <summary>The variable of each of the first columns.</summary>
    public List<int> FreeVariables => _variables;

    public int ColumnCount => _lower.Count;

    /// <summary>Whether every column has finite sides.</summary>
    public bool IsBounded { get; private set; } = true;

    /// <summary>Whether some column lacks both sides.</summary>
    public bool HasFreeColumn { get; private set; }

    /// <summary>Whether a <see cref="Focus"/> would change how some variable that is not lifted is scaled.</summary>
    public bool HasWideRange { get; private set; }

    /// <summary>Whether a finite range counts as open, because a side lies beyond the horizon.</summary>
    public bool IgnoresFarSide { get; private set; }

    /// <summary>Open columns on which the rounding in some row depends, although the row may have no term in them.</summary>
    public HashSet<int> HiddenColumns { get; } = [];

    /// <summary>Whether a range is as good as a point, for a variable with some bounds.</summary>
    public static bool IsFixed(Interval range, Interval bounds) => range.Width == 0 || (range.IsBounded
        && range.Width <= Math.Max(1e-12 * Math.Max(range.LargestMagnitude, Math.Min(1, bounds.FiniteSize())), 1e-100));

    /// <summary>Whether a column lacks a side. False for the -1 of a fixed variable.</summary>
    public bool IsOpen(int column) => !IsBounded && column >= 0 && !ColumnRange(column).IsBounded;

    public bool IsFree(int variable) => Columns[variable] >= 0;

    /// <summary>Whether a variable is lifted with t in [-1, 1].</summary>
    public bool IsUnit(int variable) => IsFree(variable) && Span(variable) == Unit;

    /// <summary>The range of a free variable's t.</summary>
    public Interval Span(int variable) => ColumnRange(Columns[variable]);

    public Interval ColumnRange(int column) => new(_lower[column], _upper[column]);

    /// <summary>How far from zero a column's allowances for rounding must hold.</summary>
    public double ColumnReach(int column) =>
        Math.Max(ColumnRange(column).FiniteSize(), ColumnRange(column).IsBounded ? 0 : OpenReach);

    /// <summary>The values that a row can take on the columns' box, rounded outward.</summary>
    public Interval RangeOf(LiftedRow row)
    {
        double lower = row.Constant;
        double upper = row.Constant;
        double size = Math.Abs(row.Constant);
        foreach (var (column, coefficient) in row.Terms)
        {
            var range = ColumnRange(column).Times(coefficient);
            lower += range.Lower;
            upper += range.Upper;
            size += range.FiniteSize();
        }

        double error = row.Error + ((row.Terms.Length + 2) * Rounded.Unit * size);
        return new(lower - error, upper + error);
    }

    public double[] LowerSides() => [.. _lower];

    public double[] UpperSides() => [.. _upper];

    /// <summary>The column of a product by its number in the pattern, or -1 if a factor is fixed.</summary>
    public int ProductColumn(int product) => _productColumns[product];

    /// <summary>The column of t[first]·t[second], or -1 if there is none.</summary>
    public int ProductColumn(int first, int second)
    {
        int product = Lifting.Pattern.Find(first, second);
        return product < 0 ? -1 : _productColumns[product];
    }

    public int AddColumn(Interval range)
    {
        IsBounded &= range.IsBounded;
        HasFreeColumn |= range == Interval.All;
        _lower.Add(range.Lower);
        _upper.Add(range.Upper);
        return _lower.Count - 1;
    }

    /// <summary>The model's variables at a point of the relaxation.</summary>
    public double[] ToPoint(ReadOnlySpan<double> columns, Ranges ranges)
    {
        var point = new double[Centre.Length];
        for (int variable = 0; variable < point.Length; variable++)
        {
            double value = Centre[variable] + (IsFree(variable) ? Scale[variable] * columns[Columns[variable]] : 0);
            point[variable] = Math.Clamp(value, ranges[variable].Lower, ranges[variable].Upper);
        }

        return point;
    }

    /// <summary>The columns of the variables and of their products at a point; any further columns are zero.</summary>
    public double[] ToColumns(ReadOnlySpan<double> point)
    {
        var columns = new double[ColumnCount];
        foreach (int variable in _variables)
        {
            columns[Columns[variable]] = (point[variable] - Centre[variable]) / Scale[variable];
        }

        MakeRankOne(columns);
        return columns;
    }

    /// <summary>Replaces each lifted entry by the product that it stands for.</summary>
    public void MakeRankOne(Span<double> columns)
    {
        for (int product = 0; product < _productColumns.Length; product++)
        {
            if (_productColumns[product] >= 0)
            {
                var (first, second) = Lifting.Pattern[product];
                columns[_productColumns[product]] = columns[Columns[first]] * columns[Columns[second]];
            }
        }
    }

    /// <summary>x + shift, in the column of a free variable.</summary>
    public LiftedRow Shifted(int variable, double shift) =>
        new([new(Columns[variable], Scale[variable])], Centre[variable] + shift)
        {
            Error = 4 * Rounded.Unit * (Math.Abs(Centre[variable]) + shift + Scale[variable]),
        };

    /// <summary>The x of a range of t, rounded outward.</summary>
    public Interval ToRange(int variable, Interval span)
    {
        double Shifted(double t, int direction) => !double.IsFinite(t)
            ? t
            : Centre[variable] + (Scale[variable] * t)
                + (direction * 8 * Rounded.Unit * (Math.Abs(Centre[variable]) + (Scale[variable] * Math.Abs(t))));
        return new(Shifted(span.Lower, -1), Shifted(span.Upper, 1));
    }

    private void Place(int variable, Interval range, Focus? focus)
    {
        bool isLifted = Lifting.Presolved.IsLifted[variable];
        if (IsFixed(range, Lifting.Presolved.Bounds[variable]))
        {
            Centre[variable] = range.Middle;
            Reach[variable] = range.Width;
            Columns[variable] = -1;
            return;
        }

        _variables.Add(variable);
        if (isLifted && range.IsBounded)
        {
            Centre[variable] = range.Middle;
            Reach[variable] = Scale[variable] = (0.5 * range.Upper) - (0.5 * range.Lower);
            Columns[variable] = AddColumn(Unit);
            return;
        }

        HasWideRange |= !isLifted && range.Width > Wide;
        if (focus is { DropsFarSides: true } && !isLifted && range.Width > Wide)
        {
            var (first, last) = range.Hull(Lifting.Presolved.Model.Variables[variable].Range);
            range = new(first <= -Distant ? double.NegativeInfinity : first, last >= Distant ? double.PositiveInfinity : last);
        }

        // A loose bound says nothing of where the variable will be, so such a range is neither centred nor scaled to.
        double near = isLifted
            ? (double.IsFinite(range.Lower) ? range.Lower : double.IsFinite(range.Upper) ? range.Upper : 0)
            : 0;
        double centre = Math.Clamp(focus?.Point?[variable] ?? near, range.Lower, range.Upper);
        double curvature = focus is { FitsCurvature: true } ? Lifting.Presolved.Curvatures[variable] : 0;
        double typical = curvature > 0 ? Zoom / Math.Sqrt(curvature) : Math.Max(1, Math.Abs(centre));
        bool fitsWidth = range.Width <= 1e6 * typical || (focus == Focus.Panorama && range.Width < BoxFbbt.FarthestBound);
        double scale = (fitsWidth ? range.Width : typical) / (focus?.Point is null ? 1 : Zoom);

        // A power of two leaves the coefficients of an open column exact.
        scale = fitsWidth ? scale : Math.ScaleB(1, Math.ILogB(scale));
        double lower = Rounded.Down((range.Lower - centre) / scale);
        double upper = Rounded.Up((range.Upper - centre) / scale);
        var span =
            new Interval(lower < -Horizon ? double.NegativeInfinity : lower, upper > Horizon ? double.PositiveInfinity : upper);
        IgnoresFarSide |= range.IsBounded && !span.IsBounded;
        Centre[variable] = centre;
        Scale[variable] = scale;
        Reach[variable] = scale * Math.Max(span.FiniteSize(), span.IsBounded ? 0 : OpenReach);
        Columns[variable] = AddColumn(span);
    }
}

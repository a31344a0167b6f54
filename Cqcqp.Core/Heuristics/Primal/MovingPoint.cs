using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>A point that moves one variable at a time, and keeps the values and slopes of all rows up to date.</summary>
internal sealed class MovingPoint(SparseModel model, Interval[] bounds, double tolerance)
{
    private readonly double[] _rows = new double[model.Sides.Length];

    // Each entry's slope plus what the products add to it, without its own square.
    private readonly double[] _slopes = new double[model.Entries.Length];
    private readonly int[] _places = new int[model.Sides.Length];

    public double[] Values { get; } = new double[bounds.Length];

    public Interval[] Bounds => bounds;

    /// <summary>The rows that are missed by more than the tolerance, in no order.</summary>
    public List<int> Violated { get; } = [];

    public double Cost => _rows[model.CostRow];

    /// <summary>The terms visited so far.</summary>
    public double Work { get; set; }

    /// <summary>Goes to the nearest point within the bounds whose integers are whole.</summary>
    public void Reset(ReadOnlySpan<double> point)
    {
        for (int variable = 0; variable < Values.Length; variable++)
        {
            double value = model.IsInteger[variable] ? Math.Round(point[variable]) : point[variable];
            Values[variable] = Math.Clamp(value, bounds[variable].Lower, bounds[variable].Upper);
        }

        Violated.Clear();
        Array.Fill(_places, -1);
        for (int row = 0; row < _rows.Length; row++)
        {
            double sum = model.Constants[row];
            int entry = model.FirstEntry(row);
            foreach (var (_, variable, slope, square) in model.EntriesOf(row))
            {
                sum += (slope + (square * Values[variable])) * Values[variable];
                _slopes[entry++] = slope;
            }

            foreach (var (first, second, coefficient) in model.ProductsOf(row))
            {
                var (x, y) = (Values[model.Entries[first].Variable], Values[model.Entries[second].Variable]);
                sum += coefficient * x * y;
                _slopes[first] += coefficient * y;
                _slopes[second] += coefficient * x;
            }

            SetRow(row, sum);
        }

        Work += 2 * model.Size;
    }

    public void Move(int variable, double value)
    {
        double step = value - Values[variable];
        foreach (int entry in model.Columns[variable])
        {
            SetRow(model.Entries[entry].Row, RowAfter(entry, step));
        }

        foreach (var (entry, coefficient) in model.Partners[variable])
        {
            _slopes[entry] += coefficient * step;
        }

        Values[variable] = value;
        Work += 4 + (2 * model.Columns[variable].Length) + (0.3 * model.Partners[variable].Length);
    }

    /// <summary>
    /// What a move would gain, by the rows' weights or else by ones: all for a row that it mends or breaks, and half for one that
    /// it brings nearer or takes further away. That does not depend on how rows are scaled.
    /// </summary>
    public (double Gain, double Cost) Judge(int variable, double value, double[]? weights)
    {
        double step = value - Values[variable];
        double gain = 0;
        double cost = Cost;
        foreach (int entry in model.Columns[variable])
        {
            int row = model.Entries[entry].Row;
            double after = RowAfter(entry, step);
            if (row == model.CostRow)
            {
                cost = after;
                continue;
            }

            double miss = Miss(row, after);
            double share = _places[row] < 0 ? (miss > tolerance ? -1 : 0)
                : miss <= tolerance ? 1
                : 0.5 * Miss(row, _rows[row]).CompareTo(miss);
            gain += share * (weights?[row] ?? 1);
        }

        Work += 4 + (2 * model.Columns[variable].Length);
        return (gain, cost);
    }

    /// <summary>
    /// The nearest value of an entry's variable that mends its violated row, or that comes as near to it as the bounds allow.
    /// </summary>
    public double Mending(int entry)
    {
        var (row, variable, _, square) = model.Entries[entry];
        var (value, sides) = (Values[variable], model.Sides[row]);
        double wanted = (_rows[row] > sides.Upper ? sides.Upper : sides.Lower) - _rows[row];
        double slope = _slopes[entry] + (2 * square * value);
        double discriminant = (slope * slope) + (4 * square * wanted);
        double step = square == 0 ? wanted / slope
            : discriminant < 0 ? -slope / (2 * square)
            : 2 * wanted / (slope + Math.CopySign(Math.Sqrt(discriminant), slope));

        // At a bound, the other root is the only way out.
        bool isBlocked = step > 0 ? value >= bounds[variable].Upper : value <= bounds[variable].Lower;
        step = isBlocked && square != 0 && discriminant >= 0 ? -(slope / square) - step : step;
        step = !model.IsInteger[variable] ? step : step > 0 ? Math.Ceiling(step - 1e-9) : Math.Floor(step + 1e-9);
        Work += 4;
        return Math.Abs(step) < 1e12 ? Math.Clamp(value + step, bounds[variable].Lower, bounds[variable].Upper) : value;
    }

    /// <summary>Whether a variable is free, in no square and in no equality.</summary>
    public bool CanSlide(int variable) => bounds[variable].Width > 0 && Array.TrueForAll(
        model.Columns[variable], entry => model.Entries[entry].Square == 0 && model.Sides[model.Entries[entry].Row].Width > 0);

    /// <summary>The cheapest value that the rows allow a variable of the cost that can slide.</summary>
    public double Slid(int variable)
    {
        int[] column = model.Columns[variable];
        int way = _slopes[column[^1]] > 0 ? -1 : 1;
        double room = way > 0 ? bounds[variable].Upper - Values[variable] : Values[variable] - bounds[variable].Lower;
        for (int place = 0; place < column.Length - 1 && room > 0; place++)
        {
            int row = model.Entries[column[place]].Row;
            double rate = way * _slopes[column[place]];
            double side = model.Sides[row].End(rate > 0 ? Side.Upper : Side.Lower);
            room = rate == 0 ? room : Math.Min(room, (side - _rows[row]) / rate);
            Work += 2;
        }

        Work += 4;
        return room is > 1e-9 and < 1e12 ? Values[variable] + (way * room) : Values[variable];
    }

    private double RowAfter(int entry, double step)
    {
        ref readonly var term = ref model.Entries[entry];
        return _rows[term.Row] + (step * (_slopes[entry] + (term.Square * ((2 * Values[term.Variable]) + step))));
    }

    private double Miss(int row, double value) =>
        double.MaxNative(model.Sides[row].Lower - value, value - model.Sides[row].Upper);

    private void SetRow(int row, double value)
    {
        _rows[row] = value;
        bool isViolated = Miss(row, value) > tolerance;
        if (isViolated && _places[row] < 0)
        {
            _places[row] = Violated.Count;
            Violated.Add(row);
        }
        else if (!isViolated && _places[row] >= 0)
        {
            int last = Violated[^1];
            Violated[_places[row]] = last;
            _places[last] = _places[row];
            _places[row] = -1;
            Violated.RemoveAt(Violated.Count - 1);
        }
    }
}

using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Ranges that can be narrowed, propagated through the rows that this touches, and taken back. No exactly feasible point is lost.
/// Presolve and the heuristics fix thousands of variables in turn, for which the liftings' passes over all rows are too slow.
/// </summary>
internal sealed class Propagator(SparseModel model)
{
    /// <summary>A row that is missed by less, plus <see cref="NearMiss"/> of its terms, is not called infeasible.</summary>
    private const double Tolerance = 1e-6;
    private const double NearMiss = 1e-9;

    /// <summary>A range that loses a smaller share is left alone, or two rows could shave it without end.</summary>
    private const double LeastStep = 0.05;
    private const double FarthestBound = 1e12;

    /// <summary>
    /// A row waits for one change for each so many of its terms, unless it is linear and an integer has changed.
    /// </summary>
    private const int TermsPerChange = 50;

    private readonly RowPropagator _quadratic = new(model.Bounds.Length);
    private readonly List<(int Variable, Interval Range)> _trail = [];
    private readonly Queue<int> _queue = new();
    private readonly bool[] _isQueued = new bool[model.Sides.Length];
    private readonly int[] _changes = new int[model.Sides.Length];

    public Interval[] Ranges { get; } = [.. model.Bounds];

    /// <summary>The terms visited so far.</summary>
    public double Work { get; private set; }

    /// <summary>A state to which <see cref="Undo"/> can return.</summary>
    public int Mark => _trail.Count;

    /// <summary>The variable that a change narrowed. Changes are numbered as marks are.</summary>
    public int Changed(int change) => _trail[change].Variable;

    /// <summary>Forgets the work done, and the changes for which rows are waiting.</summary>
    public void Restart()
    {
        Work = 0;
        Array.Clear(_changes);
    }

    public void Undo(int mark)
    {
        for (int change = _trail.Count - 1; change >= mark; change--)
        {
            Ranges[_trail[change].Variable] = _trail[change].Range;
        }

        _trail.RemoveRange(mark, _trail.Count - mark);
    }

    /// <summary>Visits every row. False if no point is left.</summary>
    public bool PropagateAll()
    {
        for (int row = 0; row < model.CostRow; row++)
        {
            Enqueue(row);
        }

        return Propagate();
    }

    /// <summary>Narrows a range, and propagates. If no point is left, it changes nothing and says false.</summary>
    public bool TryNarrow(int variable, Interval range)
    {
        int mark = Mark;
        range = range.Intersect(Ranges[variable]);
        if (!range.IsEmpty)
        {
            Set(variable, range);
            if (Propagate())
            {
                return true;
            }
        }

        Undo(mark);
        return false;
    }

    /// <summary>The values that a row can take, term by term and rounded outward.</summary>
    public Interval Activity(int row)
    {
        Work += 4 * model.TermCount(row);
        Load(row, 1, 0);
        double least = _quadratic.Least;
        Load(row, -1, 0);
        return new(least, -_quadratic.Least);
    }

    private void Set(int variable, Interval range)
    {
        _trail.Add((variable, Ranges[variable]));
        Ranges[variable] = range;
        Work += model.Columns[variable].Length;
        foreach (int entry in model.Columns[variable])
        {
            int row = model.Entries[entry].Row;
            bool isUrgent = model.IsLinear[row] && model.IsInteger[variable];
            if (row != model.CostRow && (isUrgent || ++_changes[row] * TermsPerChange >= model.TermCount(row)))
            {
                Enqueue(row);
            }
        }
    }

    private void Enqueue(int row)
    {
        if (!_isQueued[row])
        {
            _isQueued[row] = true;
            _changes[row] = 0;
            _queue.Enqueue(row);
        }
    }

    private bool Propagate()
    {
        // Open ranges can be pushed out step by step for ever.
        double limit = Work + 2000 + (100.0 * model.Size);
        bool isFeasible = true;
        while (_queue.TryDequeue(out int row))
        {
            _isQueued[row] = false;
            if (isFeasible && Work < limit)
            {
                var (lower, upper) = model.Sides[row];
                isFeasible = Visit(row, 1, upper) && Visit(row, -1, -lower);
            }
        }

        return isFeasible;
    }

    /// <summary>Applies sign × row ≤ limit.</summary>
    private bool Visit(int row, int sign, double limit) =>
        !double.IsFinite(limit) || (model.IsLinear[row] ? VisitLinear(row, sign, limit) : VisitQuadratic(row, sign, limit));

    private bool VisitLinear(int row, int sign, double limit)
    {
        var entries = model.EntriesOf(row);
        double room = limit - (sign * model.Constants[row]);
        double size = Math.Abs(limit) + Math.Abs(model.Constants[row]);
        double widest = 0;
        int open = 0;
        Work += 4 + entries.Length;
        foreach (ref readonly var entry in entries)
        {
            double slope = sign * entry.Slope;
            var range = Ranges[entry.Variable];
            if (slope == 0)
            {
                continue;
            }

            double least = slope * (slope > 0 ? range.Lower : range.Upper);
            widest = double.MaxNative(widest, Math.Abs(slope) * range.Width);
            if (double.IsFinite(least))
            {
                room -= least;
                size += Math.Abs(least);
            }
            else if (++open > 1)
            {
                return true;
            }
        }

        if (open == 0 && room < -Tolerance - (NearMiss * size))
        {
            return false;
        }

        room = open == 0 ? Math.Max(room, 0) : room;
        if (widest <= room || !double.IsFinite(room))
        {
            return true;
        }

        Work += entries.Length;
        bool isExact = size < 1e15 && double.IsInteger(limit) && double.IsInteger(model.Constants[row]) && IsWhole(entries, sign);
        room += isExact ? 0 : Rounded.Sum(entries.Length) * size;
        foreach (ref readonly var entry in entries)
        {
            double slope = sign * entry.Slope;
            var range = Ranges[entry.Variable];
            double end = slope > 0 ? range.Lower : range.Upper;
            if (open == 0 ? Math.Abs(slope) * range.Width > room : double.IsInfinity(slope * end))
            {
                double reach = (open == 0 ? end : 0) + (room / slope);
                var allowed = slope > 0 ? Interval.AtMost(reach) : Interval.AtLeast(reach);
                if (!Accept(entry.Variable, isExact && room % slope == 0 ? allowed : allowed.Widen(Math.Abs(room / slope))))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Whether the least value of each term is a product of whole numbers, or infinite.</summary>
    private bool IsWhole(ReadOnlySpan<SparseEntry> entries, int sign)
    {
        foreach (ref readonly var entry in entries)
        {
            double end = Ranges[entry.Variable].End(sign * entry.Slope > 0 ? Side.Lower : Side.Upper);
            if (!double.IsInteger(entry.Slope) || end != Math.Floor(end))
            {
                return false;
            }
        }

        return true;
    }

    private bool VisitQuadratic(int row, int sign, double limit)
    {
        Work += 20 + (12 * model.TermCount(row));
        Load(row, sign, limit);
        if (_quadratic.IsInfeasible)
        {
            return _quadratic.Least <= limit + Tolerance;
        }

        foreach (int variable in _quadratic.Variables)
        {
            if (!Accept(variable, _quadratic.Narrow(variable)))
            {
                return false;
            }
        }

        return true;
    }

    private void Load(int row, int sign, double limit)
    {
        _quadratic.Begin(sign * model.Constants[row]);
        foreach (var (_, variable, slope, square) in model.EntriesOf(row))
        {
            _quadratic.AddLinear(variable, Ranges[variable], sign * slope);
            _quadratic.AddSquare(variable, Ranges[variable], sign * square);
        }

        foreach (var (first, second, coefficient) in model.ProductsOf(row))
        {
            var (x, y) = (model.Entries[first].Variable, model.Entries[second].Variable);
            double signed = sign * coefficient;
            _quadratic.AddProduct(x, Ranges[x], Ranges[y].Times(signed), y, Ranges[y], Ranges[x].Times(signed));
        }

        _quadratic.Finish(limit);
    }

    private bool Accept(int variable, Interval range)
    {
        var old = Ranges[variable];
        bool isInteger = model.IsInteger[variable];
        range = old.Intersect(isInteger && !range.IsEmpty ? range.WholePart() : range);
        if (range.IsEmpty)
        {
            // The open end of a real range can be missed by the rounding of the data alone.
            return !isInteger && range.Lower - range.Upper <= Tolerance;
        }

        range = new(
            Math.Abs(range.Lower) > FarthestBound ? old.Lower : range.Lower,
            Math.Abs(range.Upper) > FarthestBound ? old.Upper : range.Upper);
        double gain = Math.Max(
            range.Lower > old.Lower ? range.Lower - old.Lower : 0, range.Upper < old.Upper ? old.Upper - range.Upper : 0);
        double scale = old.IsBounded ? old.Width : old.FiniteSize();
        if (gain > (isInteger ? 1e-3 * scale : (LeastStep * scale) + (NearMiss * old.FiniteSize()) + RowPropagator.Dust))
        {
            Set(variable, range);
        }

        return true;
    }
}

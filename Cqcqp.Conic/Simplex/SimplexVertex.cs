using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Simplex;

/// <summary>
/// A vertex of a linear program, given by as many tight constraints as there are variables. Constraints are the rows, then each
/// variable's lower and upper side. Column k of the inverse of the tight constraints is the edge that loosens the k-th alone.
/// </summary>
internal sealed class SimplexVertex
{
    /// <summary>Entries of an edge below this are rounding noise; dropping them keeps the updates sparse.</summary>
    private const double Noise = 1e-13;

    private readonly List<int> _edgeVariables = [];
    private readonly List<int> _moved = [];
    private readonly ProblemRows _rows = new();
    private ConicProblem _problem = null!;
    private int _count;
    private double[] _inverse = [];
    private double[] _slacks = [];
    private double[] _slopes = [];
    private bool[] _isMoved = [];
    private double[] _rates = [];
    private double[] _edgeSquares = [];
    private double[] _overlaps = [];
    private int[] _tight = [];
    private int[] _signs = [];

    public double[] Point { get; private set; } = [];

    /// <summary>Those of the tight constraints: the rate at which the cost rises along each edge.</summary>
    public double[] Multipliers { get; private set; } = [];

    /// <summary>The operations spent so far, weighted to compare with those of the dense kernels.</summary>
    public double Work { get; private set; }

    /// <summary>Starts at the cheapest corner of the box, with costs perturbed so that few multipliers are equal.</summary>
    public void Start(
        ConicProblem problem, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> costs, double scale)
    {
        int count = _count = problem.VariableCount;
        int constraints = problem.RowCount + (2 * count);
        _problem = problem;
        _rows.Load(problem);
        _inverse = _inverse.Length < count * count ? new double[count * count] : _inverse;
        Array.Clear(_inverse, 0, count * count);
        (_slacks, _slopes, _isMoved) = (new double[constraints], new double[constraints], new bool[constraints]);
        (_rates, _edgeSquares, _overlaps) = (new double[count], new double[count], new double[count]);
        (Point, Multipliers, _tight, _signs) = (new double[count], new double[count], new int[count], new int[count]);
        _moved.Clear();
        for (int variable = 0; variable < count; variable++)
        {
            bool isUpper = costs[variable] < 0;
            int side = problem.RowCount + (2 * variable);
            Point[variable] = isUpper ? upper[variable] : lower[variable];
            Multipliers[variable] = (Math.Abs(costs[variable]) / scale) + (1e-6 * (1 + (variable * 0.6180339887 % 1)));
            _inverse[variable * (count + 1)] = isUpper ? -1 : 1;
            _edgeSquares[variable] = 1;
            _tight[variable] = isUpper ? side + 1 : side;
            _slacks[isUpper ? side : side + 1] = upper[variable] - lower[variable];
        }

        problem.Evaluate(Point, 1, _slacks);
        Work += (4.0 * count * count) + (100.0 * problem.Rows.Length);
    }

    public bool IsEquality(int place) => _tight[place] < _problem.EqualityCount;

    /// <summary>Takes a constraint as met although rounding leaves it slightly violated.</summary>
    public void AcceptAsMet(int constraint) => _slacks[constraint] = 0;

    /// <summary>Recomputes the multipliers for costs divided by a scale.</summary>
    public void Price(ReadOnlySpan<double> costs, double scale)
    {
        Array.Clear(Multipliers);
        for (int variable = 0; variable < _count; variable++)
        {
            if (costs[variable] != 0)
            {
                Vectors.Axpy<double>(costs[variable] / scale, InverseRow(variable), Multipliers);
            }
        }
    }

    /// <summary>Writes a multiple of values by tight constraint to the rows among them, and zero to the other rows.</summary>
    public void RowMultipliers(ReadOnlySpan<double> byPlace, double factor, Span<double> byRow)
    {
        byRow.Clear();
        for (int place = 0; place < _count; place++)
        {
            if (_tight[place] < byRow.Length)
            {
                byRow[_tight[place]] = factor * _signs[place] * byPlace[place];
            }
        }
    }

    /// <summary>The constraint to make tight next, equalities first, and the sign that makes its slack negative; or -1.</summary>
    public int MostViolated(double tolerance, out int sign)
    {
        double[] slacks = _slacks;
        int worst = -1;
        double largest = tolerance;
        for (int constraint = 0; constraint < _problem.EqualityCount; constraint++)
        {
            if (Math.Abs(slacks[constraint]) > largest)
            {
                largest = Math.Abs(slacks[worst = constraint]);
            }
        }

        for (int constraint = worst < 0 ? _problem.EqualityCount : slacks.Length; constraint < slacks.Length; constraint++)
        {
            if (-slacks[constraint] > largest)
            {
                largest = -slacks[worst = constraint];
            }
        }

        Work += 20.0 * slacks.Length;
        sign = worst >= 0 && slacks[worst] > 0 ? -1 : 1;
        return worst;
    }

    /// <summary>The place of the tight constraint whose edge lowers the cost fastest, or -1.</summary>
    public int SteepestEdge(double tolerance)
    {
        int best = -1;
        double steepest = 0;
        double[] multipliers = Multipliers;
        for (int place = 0; place < multipliers.Length; place++)
        {
            double multiplier = multipliers[place];
            if (multiplier < -tolerance && multiplier * multiplier > steepest * _edgeSquares[place] && !IsEquality(place))
            {
                steepest = multiplier * multiplier / _edgeSquares[place];
                best = place;
            }
        }

        return best;
    }

    /// <summary>
    /// Harris' two passes along the loaded edge: the steepest of the constraints that block at about the same step.
    /// </summary>
    public int FirstBlocking(double tolerance, double smallestPivot, out int sign)
    {
        double step = double.PositiveInfinity;
        foreach (int constraint in _moved)
        {
            double fall = Fall(constraint);
            if (fall > smallestPivot)
            {
                step = Math.Min(step, (Room(constraint) + tolerance) / fall);
            }
        }

        int blocking = -1;
        double steepest = smallestPivot;
        foreach (int constraint in _moved)
        {
            if (Fall(constraint) > steepest && Room(constraint) <= step * Fall(constraint))
            {
                steepest = Fall(blocking = constraint);
            }
        }

        sign = blocking >= 0 && _slopes[blocking] > 0 ? -1 : 1;
        return blocking;
    }

    /// <summary>The rate at which sign × a constraint's slack changes along each edge.</summary>
    public ReadOnlySpan<double> LoadRates(int constraint, int sign)
    {
        Array.Clear(_rates);
        int side = constraint - _problem.RowCount;
        if (side >= 0)
        {
            Vectors.Axpy<double>(side % 2 == 0 ? 1 : -1, InverseRow(side / 2), _rates);
            return _rates;
        }

        var variables = _rows.Variables(constraint);
        var values = _rows.Values(constraint);
        for (int place = 0; place < variables.Length; place++)
        {
            Vectors.Axpy<double>(sign * values[place], InverseRow(variables[place]), _rates);
            Work += 4.0 * _count;
        }

        return _rates;
    }

    /// <summary>Finds how every slack changes along one edge.</summary>
    public void LoadEdge(int edge)
    {
        foreach (int constraint in _moved)
        {
            _slopes[constraint] = 0;
            _isMoved[constraint] = false;
        }

        _moved.Clear();
        _edgeVariables.Clear();
        int[] starts = _problem.ColumnStarts;
        int[] rows = _problem.Rows;
        double[] values = _problem.Values;
        for (int variable = 0; variable < _count; variable++)
        {
            double entry = _inverse[(variable * _count) + edge];
            if (Math.Abs(entry) <= Noise)
            {
                _inverse[(variable * _count) + edge] = 0;
                continue;
            }

            _edgeVariables.Add(variable);
            AddSlope(_problem.RowCount + (2 * variable), entry);
            AddSlope(_problem.RowCount + (2 * variable) + 1, -entry);
            for (int place = starts[variable]; place < starts[variable + 1]; place++)
            {
                AddSlope(rows[place], entry * values[place]);
            }
        }

        Work += (100.0 * _count) + (200.0 * _moved.Count);
    }

    /// <summary>Moves along the loaded edge until the constraint with the loaded rates is tight, and takes it in.</summary>
    public void Pivot(int entering, int sign, int edge, bool forwardOnly = false)
    {
        double pivot = _rates[edge];
        double step = -sign * _slacks[entering] / pivot;
        step = forwardOnly ? Math.Max(0, step) : step;
        foreach (int constraint in _moved)
        {
            _slacks[constraint] += step * _slopes[constraint];
        }

        _slacks[entering] = 0;
        _tight[edge] = entering;
        _signs[edge] = sign;

        // Edge k becomes edge k − rate k / pivot × this edge, and this edge is divided by the pivot.
        _rates[edge] -= 1;
        Vectors.Scale<double>(1 / pivot, _rates);
        Array.Clear(_overlaps);
        foreach (int variable in _edgeVariables)
        {
            var row = InverseRow(variable);
            double entry = row[edge];
            Point[variable] += step * entry;
            Vectors.Axpy<double>(entry, row, _overlaps);
            Vectors.Axpy<double>(-entry, _rates, row);
        }

        double square = _overlaps[edge];
        double multiplier = forwardOnly ? Multipliers[edge] : Math.Max(0, Multipliers[edge]);
        Multipliers[edge] = multiplier;
        Vectors.Axpy<double>(-multiplier, _rates, Multipliers);
        for (int place = 0; place < _count; place++)
        {
            double rate = _rates[place];
            double updated = _edgeSquares[place] + (rate * ((rate * square) - (2 * _overlaps[place])));
            _edgeSquares[place] = updated > 1e-6 ? updated : 1e-6;
        }

        _edgeSquares[edge] = square / (pivot * pivot);
        Work += (10.0 * _edgeVariables.Count * _count) + (60.0 * _count);
    }

    private Span<double> InverseRow(int variable) => _inverse.AsSpan(variable * _count, _count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Fall(int constraint) =>
        constraint < _problem.EqualityCount ? Math.Abs(_slopes[constraint]) : -_slopes[constraint];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Room(int constraint) =>
        constraint < _problem.EqualityCount || _slacks[constraint] < 0 ? 0 : _slacks[constraint];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSlope(int constraint, double slope)
    {
        _slopes[constraint] += slope;
        if (!_isMoved[constraint])
        {
            _isMoved[constraint] = true;
            _moved.Add(constraint);
        }
    }
}

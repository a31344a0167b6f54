using Cqcqp.Conic.Dualisation;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Admm;

/// <summary>
/// The slots in which ADMM works on a block [1 tᵀ; t T] of variables: the entries of the same block for t
/// minus an origin, weighted so that the norm is Frobenius', and then the variables outside the block. Moving the origin keeps
/// the cone, but it changes the distances on which the method's speed depends.
/// </summary>
internal sealed class BlockCoordinates
{
    /// <summary>The weight of an entry off the diagonal.</summary>
    public const double Root2 = 1.4142135623730951;

    private readonly ConicProblem _problem;
    private readonly Place[] _places;
    private readonly double[] _origin;
    private readonly double[] _firstColumn;

    /// <param name="problem">Has one real block, whose corner is one and whose other entries are distinct variables.</param>
    /// <param name="origin">A value for each variable, of which those in the block's first column count; or empty.</param>
    public BlockCoordinates(ConicProblem problem, double[] origin)
    {
        _problem = problem;
        Map = EntryMap.Of(problem) ?? throw new ArgumentException("The variables must be the entries of the block.");
        Order = problem.Blocks[0].Order;
        SlotCount = Map.VariableOf.Length;
        _places = new Place[problem.VariableCount];
        _origin = new double[Order];
        _firstColumn = new double[Order];
        for (int row = 1, slot = 1; row < Order; row++)
        {
            _origin[row] = origin.Length == 0 ? 0 : origin[Map.VariableOf[slot]];
            for (int column = 0; column <= row; column++, slot++)
            {
                _places[Map.VariableOf[slot]] = new(slot, row, column, row == column ? 1 : 1 / Root2);
            }
        }

        double[]? squares = null;
        for (int variable = 0; variable < _places.Length; variable++)
        {
            if (Map.RowOf[variable] < 0)
            {
                _places[variable] = new(SlotCount++, 0, 0, OutsideScale(variable, squares ??= BlockSquares()));
            }
        }
    }

    public EntryMap Map { get; }

    public int Order { get; }

    public int SlotCount { get; }

    /// <summary>Appends a linear function of the variables as terms in the slots, and returns the constant that arises.</summary>
    public double AddTerms(ReadOnlySpan<int> variables, ReadOnlySpan<double> values, List<ConicTerm> terms)
    {
        double constant = 0;
        for (int term = 0; term < variables.Length; term++)
        {
            var (slot, row, column, scale) = _places[variables[term]];
            double value = values[term];
            if (row > 0 && column == 0)
            {
                _firstColumn[row] += value;
                constant += value * _origin[row];
                continue;
            }

            terms.Add(new(slot, value * scale));
            _firstColumn[row] += value * _origin[column];
            _firstColumn[column] += value * _origin[row];
            constant += value * _origin[row] * _origin[column];
        }

        foreach (int variable in variables)
        {
            Flush(_places[variable].Row, terms);
            Flush(_places[variable].Column, terms);
        }

        return constant;
    }

    public double[] ToSlots(double[] point)
    {
        var slots = new double[SlotCount];
        slots[0] = 1;
        double Mean(int row) => point[Map.VariableOf[BlockShape.Triangle(row)]];
        for (int variable = 0; variable < point.Length; variable++)
        {
            var (slot, row, column, scale) = _places[variable];
            double offset = column == 0
                ? _origin[row]
                : (_origin[row] * Mean(column)) + (_origin[column] * Mean(row)) - (_origin[row] * _origin[column]);
            slots[slot] = (point[variable] - offset) / scale;
        }

        return slots;
    }

    public double[] ToPoint(double[] slots)
    {
        var point = new double[_places.Length];
        double Mean(int row) => slots[BlockShape.Triangle(row)] / Root2;
        for (int variable = 0; variable < point.Length; variable++)
        {
            var (slot, row, column, scale) = _places[variable];
            double offset = column == 0
                ? _origin[row]
                : (_origin[row] * Mean(column)) + (_origin[column] * Mean(row)) + (_origin[row] * _origin[column]);
            point[variable] = (slots[slot] * scale) + offset;
        }

        return point;
    }

    /// <summary>
    /// The problem's multipliers that leave no residual in the block, from those of the rows and of the corner slot.
    /// </summary>
    public double[] Multipliers(int firstRow, ReadOnlySpan<double> ofRows, double corner)
    {
        var multipliers = new double[_problem.RowCount];
        ofRows.CopyTo(multipliers.AsSpan(firstRow));
        Map.CompleteMultipliers(_problem, _problem.Costs, multipliers);

        // The corner slot's multiplier is the block multiplier's quadratic form at the origin.
        foreach (var (slot, row, column, _) in _places)
        {
            corner -= row == 0 ? 0 : multipliers[Map.FirstBlockRow + slot] * _origin[row] * (column == 0 ? 1 : _origin[column]);
        }

        multipliers[Map.FirstBlockRow] = corner;
        return multipliers;
    }

    /// <summary>A null vector of the block, for the moved block.</summary>
    public double[] Move(NullVector vector) =>
        [vector.Entries[0] + Vectors.Dot<double>(_origin, vector.Entries), .. vector.Entries.AsSpan(1)];

    /// <summary>For each row, the sum of the squares of its coefficients on the block's entries.</summary>
    private double[] BlockSquares()
    {
        var squares = new double[_problem.RowCount];
        foreach (int variable in Map.VariableOf.AsSpan(1))
        {
            for (int place = _problem.ColumnStarts[variable]; place < _problem.ColumnStarts[variable + 1]; place++)
            {
                squares[_problem.Rows[place]] += _problem.Values[place] * _problem.Values[place];
            }
        }

        return squares;
    }

    /// <summary>
    /// A variable that outweighs the block in its rows, as one that carries the cost does, would absorb every projection, and the
    /// block would hardly move. So it is scaled to weigh no more than the block.
    /// </summary>
    private double OutsideScale(int variable, double[] blockSquares)
    {
        double largest = 0;
        for (int place = _problem.ColumnStarts[variable]; place < _problem.ColumnStarts[variable + 1]; place++)
        {
            largest = Math.Max(largest, Math.Sqrt(blockSquares[_problem.Rows[place]]) / Math.Abs(_problem.Values[place]));
        }

        return largest > 0 ? Math.Clamp(largest, 1e-8, 1) : 1;
    }

    private void Flush(int row, List<ConicTerm> terms)
    {
        if (row > 0 && _firstColumn[row] != 0)
        {
            terms.Add(new(BlockShape.Triangle(row), _firstColumn[row] / Root2));
            _firstColumn[row] = 0;
        }
    }

    /// <summary>A variable is its slot times the scale, plus what the origin adds. Outside the block its row is zero.</summary>
    private readonly record struct Place(int Slot, int Row, int Column, double Scale);
}

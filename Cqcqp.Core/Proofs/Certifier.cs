using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;

namespace Cqcqp.Core.Proofs;

/// <summary>Multipliers as a proof gives them, and the bound that the checker is sure to find from them.</summary>
/// <param name="Rows">One for each row of the problem. Those of the blocks are not written.</param>
/// <param name="Columns">One for the range of each column that has a quantity in the proof.</param>
/// <param name="Bound">On the objective; +∞ for a proof that there is no point.</param>
internal sealed record Certificate(double[] Rows, double[] Columns, double Bound);

/// <summary>
/// Turns a conic problem's multipliers into certificates. The checker finds the blocks' multipliers itself, by completing
/// squares, so what is left over inside a block is outweighed on its diagonal. The others are rounded to as few bits as the bound
/// can bear. Each block entry must be one column, or a constant. Thread-safe.
/// </summary>
internal sealed class Certifier
{
    /// <summary>Above what the checker's intervals lose in a sum, relative to its terms.</summary>
    public const double Rounding = 1e-13;

    /// <summary>The same for completing the squares of a block, relative to its diagonal and the square of its order.</summary>
    private const double SquareRounding = 1e-15;

    /// <summary>Keeps the ratio of two magnitudes finite.</summary>
    private const double SmallestMagnitude = 1e-8;

    private readonly ConicProblem _problem;
    private readonly Interval[] _box;
    private readonly double[] _rowSizes;
    private readonly double[] _rowErrors;

    /// <summary>For each column in a block, the diagonal columns in its row and its column; otherwise −1.</summary>
    private readonly (int First, int Second)[] _diagonals;

    /// <param name="problem">The problem. The column after its last variable's is the constant 1.</param>
    /// <param name="lower">With <paramref name="upper"/>, the box that the checker knows.</param>
    /// <param name="upper">Its upper sides.</param>
    /// <param name="rowErrors">How far each of the first rows may be from the checker's.</param>
    public Certifier(ConicProblem problem, double[] lower, double[] upper, double[] rowErrors)
    {
        _problem = problem;
        _box = [.. lower.Zip(upper, (least, most) => new Interval(least, most)), Interval.Exactly(1)];
        _rowErrors = rowErrors;
        _rowSizes = new double[problem.RowCount];
        int[] columnOfRow = new int[problem.RowCount];
        for (int column = 0; column < _box.Length; column++)
        {
            for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
            {
                _rowSizes[problem.Rows[place]] += Math.Abs(problem.Values[place]) * _box[column].LargestMagnitude;
                columnOfRow[problem.Rows[place]] = column;
            }
        }

        _diagonals = new (int, int)[_box.Length];
        Array.Fill(_diagonals, (-1, -1));
        foreach (var block in problem.Blocks)
        {
            for (int row = block.Offset; row < block.Offset + block.Count; row++)
            {
                var (i, j, _) = block.Locate(row);
                _diagonals[columnOfRow[row]] = (columnOfRow[block.RealRow(i, i)], columnOfRow[block.RealRow(j, j)]);
            }
        }
    }

    /// <summary>How far the problem's own cost may be from the checker's.</summary>
    public double CostError { get; init; }

    /// <summary>The same for any coefficient, relative to it, beyond ordinary rounding.</summary>
    public double CoefficientError { get; init; }

    /// <summary>Whether the errors of the rows and the cost may lie in any entry of a block, whose box is then [−1, 1].</summary>
    public bool HasErrorsInBlocks { get; init; }

    private int FirstBlockRow => _problem.BlockCount > 0 ? _problem.Blocks[0].Offset : _problem.RowCount;

    /// <summary>How much of a bound on the cost may go to shorter multipliers: little of the gap, or of the excess.</summary>
    public static double SlackBeside(double bound, double cutoff) =>
        bound >= cutoff ? 0.25 * (bound - cutoff)
        : double.IsFinite(cutoff) ? 2e-3 * (cutoff - bound)
        : 1e-6 * Math.Abs(bound);

    public bool IsInBlock(int column) => _diagonals[column].First >= 0;

    /// <summary>A bound of +∞ if the multipliers show that there is no point, and otherwise of −∞.</summary>
    public Certificate Refutation(double[] multipliers, Func<int, bool> hasQuantity)
    {
        double[] none = new double[Math.Max(1, _problem.VariableCount)];
        double margin = Of(multipliers, none, hasQuantity, 0).Bound;
        var refutation = Of(multipliers, none, hasQuantity, margin / 2);
        return refutation with { Bound = refutation.Bound > 0 ? double.PositiveInfinity : double.NegativeInfinity };
    }

    /// <summary>The bound that some multipliers prove.</summary>
    /// <param name="multipliers">Any, one for each row.</param>
    /// <param name="costs">The costs that take the place of the problem's, or none.</param>
    /// <param name="hasQuantity">Whether a column gets a multiplier. Those on a block's diagonal always do.</param>
    /// <param name="slack">How much of the bound may be given up.</param>
    public Certificate Of(double[] multipliers, double[] costs, Func<int, bool> hasQuantity, double slack)
    {
        double share = slack > 0 && double.IsFinite(slack) ? slack / (FirstBlockRow + _box.Length) : 0;
        double[] rows = Shorten(multipliers, share);
        var (residuals, errors) = Residuals(rows, costs);
        double[] columns = new double[_box.Length];
        double[] shifts = new double[_box.Length];
        double lost = _rowErrors.Select((error, row) => rows[row] == 0 ? 0 : error * Math.Abs(rows[row])).Sum()
            + (costs.Length == 0 ? CostError : 0);
        double bound = -lost;
        for (int column = 0; column < _box.Length; column++)
        {
            var (first, second) = _diagonals[column];
            if (first == column)
            {
                continue;
            }

            bool isGiven = column < _problem.VariableCount && hasQuantity(column);
            columns[column] = isGiven ? Below(residuals[column] - errors[column], column) : 0;
            double rest = residuals[column] - columns[column];
            double most = Math.Abs(rest) + errors[column];
            bound += Least(columns[column], column);
            if (first < 0)
            {
                bound += isGiven
                    ? -Greatest(most, column)
                    : Math.Min(Least(rest - errors[column], column), Least(rest + errors[column], column));
                continue;
            }

            bound -= Greatest(errors[column], column);

            // 2·|x·y| ≤ k·|x|² + |y|²/k, with the k that makes it tight at the largest magnitudes.
            double ratio = Magnitude(second) / Magnitude(first);
            shifts[first] += most * ratio / 2;
            shifts[second] += most / ratio / 2;
        }

        for (int column = 0; column < _box.Length; column++)
        {
            if (_diagonals[column].First == column)
            {
                double margin = errors[column] + (HasErrorsInBlocks ? lost : 0);
                columns[column] = Below(residuals[column] - shifts[column] - margin, column);
                bound += Least(columns[column], column) - Greatest(errors[column], column);
            }
        }

        return new(rows, columns, double.IsFinite(bound) ? bound : double.NegativeInfinity);

        // Rounded down, a multiplier leaves a positive multiple of a square, which costs nothing.
        double Below(double multiplier, int column)
        {
            double step = _box[column].LargestMagnitude > 0 ? share / _box[column].LargestMagnitude : 0;
            return Nearest(multiplier - (step / 2), step);
        }
    }

    /// <summary>The nearest multiple of the largest power of two that is at most the step.</summary>
    private static double Nearest(double value, double step)
    {
        if (!(step > 1e-17 * Math.Abs(value)) || !double.IsNormal(step))
        {
            return value;
        }

        double unit = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(step) & 0x7FF0_0000_0000_0000);
        return Math.Round(value / unit) * unit;
    }

    private double Least(double factor, int column) =>
        factor == 0 ? 0 : factor * (factor > 0 ? _box[column].Lower : _box[column].Upper);

    private double Greatest(double size, int column) => size == 0 ? 0 : size * _box[column].LargestMagnitude;

    private double Magnitude(int diagonal) => Math.Max(SmallestMagnitude, Math.Sqrt(_box[diagonal].Upper));

    private double[] Shorten(double[] multipliers, double share)
    {
        double[] rows = [.. multipliers];
        for (int row = 0; row < FirstBlockRow; row++)
        {
            rows[row] = Nearest(rows[row], share / _rowSizes[row]);
        }

        new ConeRepair().Repair(_problem, rows);
        return rows;
    }

    /// <summary>c − Fᵀz, and how far the checker's value of each may lie from it.</summary>
    private (double[] Values, double[] Errors) Residuals(double[] rows, double[] costs)
    {
        double[] weights = new double[rows.Length];
        weights.AsSpan().Fill(Rounding + CoefficientError);
        foreach (var block in _problem.Blocks)
        {
            for (int i = 0; i < block.Order; i++)
            {
                weights[block.RealRow(i, i)] += SquareRounding * block.Order * block.Order;
            }
        }

        double[] values = costs.Length == 0
            ? [.. _problem.Costs, _problem.CostConstant]
            : [.. costs[.._problem.VariableCount], 0];
        double[] errors = Array.ConvertAll(values, cost => (Rounding + CoefficientError) * Math.Abs(cost));
        for (int column = 0; column < values.Length; column++)
        {
            for (int place = _problem.ColumnStarts[column]; place < _problem.ColumnStarts[column + 1]; place++)
            {
                double term = _problem.Values[place] * rows[_problem.Rows[place]];
                values[column] -= term;
                errors[column] += weights[_problem.Rows[place]] * Math.Abs(term);
            }
        }

        return (values, errors);
    }
}

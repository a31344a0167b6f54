using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>Writes quadratic functions in the columns of a node, and keeps account of the rounding.</summary>
internal sealed class RowWriter(BoxFrame frame)
{
    private readonly List<int> _touched = [];
    private double[] _values = new double[frame.ColumnCount];
    private double _constant;
    private double _size;
    private double _error;
    private int _operations;

    public void Add(int column, double coefficient)
    {
        if (column >= _values.Length)
        {
            Array.Resize(ref _values, 2 * (column + 1));
        }

        if (_values[column] == 0)
        {
            _touched.Add(column);
        }

        _values[column] += coefficient;
        if (_values[column] == 0 && coefficient != 0)
        {
            Hide(column);
        }
    }

    /// <summary>Allows for a further error in the value.</summary>
    public void Allow(double error) => _error += error;

    /// <summary>Adds a multiple of a row.</summary>
    public void AddRow(double weight, LiftedRow row)
    {
        _constant += weight * row.Constant;
        _size += Math.Abs(weight * row.Constant);
        _error += Rounded.Up(Math.Abs(weight) * row.Error);
        _operations++;
        foreach (var (column, coefficient) in row.Terms)
        {
            Add(column, weight * coefficient);
            _size += Math.Abs(weight * coefficient) * frame.ColumnReach(column);
        }
    }

    /// <summary>Adds a function's expansion around the centre, without the second-order part of its convex blocks.</summary>
    public void AddFunction(SplitRow row)
    {
        var function = row.Function;
        double[] centre = frame.Centre;
        double[] reach = frame.Reach;
        _constant += function.Constant;
        _size += Math.Abs(function.Constant);
        _operations += function.Linear.Length + function.Products.Length;
        foreach (var (variable, coefficient) in function.Linear)
        {
            _constant += coefficient * centre[variable];
            _size += Math.Abs(coefficient * centre[variable]);
            AddSlope(variable, coefficient);
        }

        foreach (var (first, second, coefficient) in function.Products)
        {
            _constant += coefficient * centre[first] * centre[second];
            _size += Math.Abs(coefficient * centre[first] * centre[second]);
            AddSlope(first, coefficient * centre[second]);
            AddSlope(second, coefficient * centre[first]);
            if (!frame.IsFree(first) || !frame.IsFree(second))
            {
                _error += 2 * Math.Abs(coefficient) * reach[first] * reach[second];
                Hide(reach[second] > 0 ? frame.Columns[first] : -1);
                Hide(reach[first] > 0 ? frame.Columns[second] : -1);
            }
        }

        foreach (var (first, second, coefficient) in row.Lifted)
        {
            if (frame.IsFree(first) && frame.IsFree(second))
            {
                Add(frame.ProductColumn(first, second), coefficient * frame.Scale[first] * frame.Scale[second]);
                _size += Math.Abs(coefficient) * reach[first] * reach[second];
            }
        }
    }

    /// <summary>
    /// Adds weight × the product of two affine functions of lifted variables. False, with the row spoilt, if an entry is missing.
    /// </summary>
    public bool AddProduct(double weight, LiftedRow first, LiftedRow second)
    {
        _constant += weight * first.Constant * second.Constant;
        foreach (var (column, coefficient) in second.Terms)
        {
            Add(column, weight * first.Constant * coefficient);
        }

        foreach (var (column, coefficient) in first.Terms)
        {
            Add(column, weight * second.Constant * coefficient);
            foreach (var term in second.Terms)
            {
                int product = frame.ProductColumn(frame.FreeVariables[column], frame.FreeVariables[term.Variable]);
                if (product < 0)
                {
                    return false;
                }

                Add(product, weight * coefficient * term.Coefficient);
            }
        }

        double firstSize = Size(first);
        double secondSize = Size(second);
        _size += Math.Abs(weight) * firstSize * secondSize;
        _error += 2 * Math.Abs(weight) * ((first.Error * secondSize) + (second.Error * firstSize) + (first.Error * second.Error));
        return true;
    }

    /// <summary>Returns what was added, and starts afresh.</summary>
    public LiftedRow Take()
    {
        var terms = new ConicTerm[_touched.Count];
        int count = 0;
        foreach (int column in _touched)
        {
            if (_values[column] != 0)
            {
                terms[count++] = new(column, _values[column]);
                _values[column] = 0;
            }
        }

        Array.Resize(ref terms, count);
        var row = new LiftedRow(terms, _constant) { Error = _error + ((_operations + 32) * Rounded.Unit * _size) };
        _touched.Clear();
        _constant = _size = _error = _operations = 0;
        return row;
    }

    private void Hide(int column)
    {
        if (frame.IsOpen(column))
        {
            frame.HiddenColumns.Add(column);
        }
    }

    private void AddSlope(int variable, double slope)
    {
        _size += Math.Abs(slope) * frame.Reach[variable];
        if (frame.IsFree(variable))
        {
            Add(frame.Columns[variable], slope * frame.Scale[variable]);
        }
        else
        {
            _error += 2 * Math.Abs(slope) * frame.Reach[variable];
        }
    }

    private double Size(LiftedRow factor)
    {
        double size = Math.Abs(factor.Constant);
        foreach (var (column, coefficient) in factor.Terms)
        {
            int variable = frame.FreeVariables[column];
            size += Math.Abs(coefficient) * frame.Reach[variable] / frame.Scale[variable];
        }

        return size;
    }
}

using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// A singular block of products and the linear terms of its variables, as Σ weight·root² + Σ slope·x + constant with as many
/// roots as its rank. It is an LDLᵀ factorisation with pivoting, which ends when only rounding is left.
/// </summary>
internal sealed class CompletedSquares
{
    private readonly int[] _variables;
    private readonly double[] _diagonal;

    // The symmetric matrix of the function of (x, 1), by rows.
    private readonly double[][] _matrix;

    private CompletedSquares(QuadraticBlock block, RealFunction function)
    {
        _variables = block.Variables;
        _diagonal = block.Diagonal;
        int order = _variables.Length;
        _matrix = [.. Enumerable.Range(0, order + 1).Select(_ => new double[order + 1])];
        foreach (var (first, second, coefficient) in block.Products)
        {
            var (row, column) = (Array.BinarySearch(_variables, first), Array.BinarySearch(_variables, second));
            _matrix[row][column] = _matrix[column][row] = row == column ? coefficient : coefficient / 2;
        }

        foreach (var (variable, coefficient) in function.Linear)
        {
            if (Array.BinarySearch(_variables, variable) is >= 0 and int row)
            {
                _matrix[row][order] = _matrix[order][row] = coefficient / 2;
            }
        }
    }

    public List<RealSquare> Squares { get; } = [];

    /// <summary>The linear terms that the squares cannot take up.</summary>
    public List<ConicTerm> Slopes { get; } = [];

    public double Constant => _matrix[^1][^1];

    /// <summary>Whether nothing was rounded or dropped.</summary>
    public bool IsExact { get; private set; } = true;

    /// <summary>Whether a linear term was taken as part of the squares, which it is at least to within rounding.</summary>
    public bool AbsorbsSlopes { get; private set; }

    /// <summary>
    /// What rounding can leave of an entry, relative to the diagonal. An entry of AᵀA is a sum of up to as many products as the
    /// order, and eliminating adds as many errors again; the constant part allows for files with fifteen digits.
    /// </summary>
    public static double Tolerance(int order) => (128 + (16.0 * order)) * Rounded.Unit;

    /// <summary>Null if more than rounding keeps the block from being convex.</summary>
    /// <param name="block">A block of the function with a positive diagonal.</param>
    /// <param name="function">Gives the linear terms.</param>
    /// <param name="token">Cancels by an exception.</param>
    public static CompletedSquares? Of(QuadraticBlock block, RealFunction function, CancellationToken token)
    {
        var squares = new CompletedSquares(block, function);
        var left = Enumerable.Range(0, block.Variables.Length).ToList();
        double tolerance = Tolerance(left.Count);
        while (left.Count > 0 && left.MaxBy(squares.ShareLeft) is var pivot && squares.ShareLeft(pivot) > tolerance)
        {
            token.ThrowIfCancellationRequested();
            left.Remove(pivot);
            squares.Eliminate(pivot, left);
        }

        return squares.DropRest(left, tolerance, function.Constant) ? squares : null;
    }

    private double ShareLeft(int place) => _matrix[place][place] / _diagonal[place];

    private void Eliminate(int pivot, List<int> left)
    {
        double[] source = _matrix[pivot];
        int[] touched = [.. left.Where(place => source[place] != 0), _variables.Length];
        var root = new List<ConicTerm> { new(_variables[pivot], 1) };
        foreach (int place in touched)
        {
            double factor = source[place] / source[pivot];
            double[] row = _matrix[place];
            IsExact &= Unrounded.Quotient(source[place], source[pivot]) == factor;
            foreach (int column in touched)
            {
                IsExact = IsExact && !double.IsNaN(Unrounded.Sum(row[column], -Unrounded.Product(factor, source[column])));
                row[column] -= factor * source[column];
            }

            if (place < _variables.Length)
            {
                root.Add(new(_variables[place], factor));
            }
        }

        Squares.Add(new(source[pivot], new(source[^1] / source[pivot], [.. root], [])));
    }

    private bool DropRest(List<int> left, double tolerance, double constant)
    {
        double offsets = Math.Sqrt(Math.Max(-Constant, Math.Abs(constant)));
        foreach (int place in left)
        {
            double[] row = _matrix[place];
            double allowed = tolerance * Math.Sqrt(_diagonal[place]);
            if (!left.TrueForAll(column => Math.Abs(row[column]) <= allowed * Math.Sqrt(_diagonal[column])))
            {
                return false;
            }

            bool keepsSlope = Math.Abs(row[^1]) > allowed * offsets;
            IsExact &= left.TrueForAll(column => row[column] == 0) && (keepsSlope || row[^1] == 0);
            AbsorbsSlopes |= !keepsSlope && Constant != 0;
            if (keepsSlope)
            {
                Slopes.Add(new(_variables[place], 2 * row[^1]));
            }
        }

        return double.IsFinite(Constant);
    }
}

using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>The operators and functions that a case file may use, with MATLAB's meaning.</summary>
internal sealed class Arithmetic(Budget budget)
{
    public static Matrix? Constant(string name) => name switch
    {
        "Inf" or "inf" => new(double.PositiveInfinity),
        "NaN" or "nan" => new(double.NaN),
        "pi" => new(Math.PI),
        "eps" => new(Math.BitIncrement(1.0) - 1),
        "true" => Truth(true),
        "false" => Truth(false),
        _ => null,
    };

    public static Matrix Truth(bool isTrue) => new(isTrue ? 1 : 0) { IsMask = true };

    public static bool IsFunction(string name) =>
        Elementwise(name) is not null
        || name is "find" or "size" or "length" or "numel" or "isempty" or "zeros" or "ones" or "sum" or "min" or "max"
            or "any" or "all" or "sparse" or "repmat" or "mod";

    public Matrix Numbers(Value value) => value as Matrix ?? throw budget.Error("Only numbers can be computed with here.");

    public Matrix Unary(char sign, Matrix operand) => sign switch
    {
        '-' => Map(operand, x => -x),
        '+' => Map(operand, x => x),
        _ => Map(operand, x => x == 0 ? 1 : 0, isMask: true),
    };

    public Matrix Binary(string operation, Matrix left, Matrix right) => operation switch
    {
        "+" => Combine(left, right, (a, b) => a + b),
        "-" => Combine(left, right, (a, b) => a - b),
        "*" when left.Count != 1 && right.Count != 1 => Product(left, right),
        "*" or ".*" => Combine(left, right, (a, b) => a * b),
        "/" when right.Count != 1 => throw budget.Error("'/' by a matrix is not supported; './' divides entry by entry."),
        "/" or "./" => Combine(left, right, (a, b) => a / b),
        "^" when left.Count != 1 || right.Count != 1 =>
            throw budget.Error("'^' on a matrix is not supported; '.^' works entry by entry."),
        "^" or ".^" => Combine(left, right, (a, b) => RequireReal(Math.Pow(a, b), a, operation)),
        "&" or "&&" => Compare(left, right, (a, b) => a != 0 && b != 0),
        "|" or "||" => Compare(left, right, (a, b) => a != 0 || b != 0),
        "==" => Compare(left, right, (a, b) => a == b),
        "<" => Compare(left, right, (a, b) => a < b),
        "<=" => Compare(left, right, (a, b) => a <= b),
        ">" => Compare(left, right, (a, b) => a > b),
        ">=" => Compare(left, right, (a, b) => a >= b),
        _ => Compare(left, right, (a, b) => a != b),
    };

    public Matrix Range(Matrix first, Matrix step, Matrix last)
    {
        if (first.Values is not [var start] || step.Values is not [var stride] || last.Values is not [var end])
        {
            throw budget.Error("The parts of a range must be single numbers.");
        }

        // The slack lets 0:0.1:0.3 reach its end.
        var range = budget.Zeros(1, stride == 0 ? 0 : Math.Max(0, Math.Floor(((end - start) / stride) + 1e-10) + 1));
        for (int i = 0; i < range.Count; i++)
        {
            range.Values[i] = start + (i * stride);
        }

        return range;
    }

    public Matrix Transpose(Matrix matrix)
    {
        var result = budget.Zeros(matrix.Columns, matrix.Rows);
        result.IsMask = matrix.IsMask;
        for (int i = 0; i < result.Count; i++)
        {
            result.Values[i] = matrix.At(i);
        }

        return result;
    }

    public Value Call(string name, Matrix[] arguments) => (name, arguments) switch
    {
        (_, [var x]) when Elementwise(name) is { } function =>
            Map(x, entry => RequireReal(function(entry), entry, name), isMask: name is "isinf" or "isnan"),
        ("find", [var x]) => Find(x),
        ("size", [var x]) => new Matrix(1, 2, [x.Rows, x.Columns]),
        ("size", [var x, { Values: [1.0] }]) => new Matrix(x.Rows),
        ("size", [var x, { Values: [2.0] }]) => new Matrix(x.Columns),
        ("length", [var x]) => new Matrix(x.Count == 0 ? 0 : Math.Max(x.Rows, x.Columns)),
        ("numel", [var x]) => new Matrix(x.Count),
        ("isempty", [var x]) => Truth(x.Count == 0),
        ("zeros" or "ones", [{ Values: [var rows] }, { Values: [var columns] }]) => Filled(rows, columns, name),
        ("zeros" or "ones", [{ Values: [var rows, var columns] }]) => Filled(rows, columns, name),
        ("zeros" or "ones", [{ Values: [var order] }]) => Filled(order, order, name),
        ("repmat", [var x, { Values: [var down] }, { Values: [var across] }]) => Tile(x, down, across),
        ("repmat", [var x, { Values: [var down, var across] }]) => Tile(x, down, across),
        ("repmat", [var x, { Values: [var times] }]) => Tile(x, times, times),
        ("mod", [var x, var y]) => Combine(x, y, (a, b) => b == 0 ? a : a - (b * Math.Floor(a / b))),
        ("min", [var x, var y]) => Combine(x, y, double.MinNumber),
        ("max", [var x, var y]) => Combine(x, y, double.MaxNumber),
        ("sum", [var x]) => Reduce(x, 0, (a, b) => a + b),
        ("min", [{ Count: > 0 } x]) => Reduce(x, double.NaN, double.MinNumber),
        ("max", [{ Count: > 0 } x]) => Reduce(x, double.NaN, double.MaxNumber),
        ("any", [var x]) => Reduce(x, 0, (a, b) => Math.Abs(b) > 0 ? 1 : a, isMask: true),
        ("all", [var x]) => Reduce(x, 1, (a, b) => b == 0 ? 0 : a, isMask: true),
        ("sparse", _) => new SparseMatrix(Array.ConvertAll(arguments, argument => (Matrix)budget.Copy(argument))),
        _ => throw budget.Unsupported($"{UserText.Quote(name)} is not supported with these arguments."),
    };

    private static Func<double, double>? Elementwise(string name) => name switch
    {
        "sqrt" => Math.Sqrt,
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "tan" => Math.Tan,
        "asin" => Math.Asin,
        "acos" => Math.Acos,
        "atan" => Math.Atan,
        "exp" => Math.Exp,
        "log" => Math.Log,
        "abs" => Math.Abs,
        "floor" => Math.Floor,
        "ceil" => Math.Ceiling,
        "round" => x => Math.Round(x, MidpointRounding.AwayFromZero),
        "isinf" => x => double.IsInfinity(x) ? 1 : 0,
        "isnan" => x => double.IsNaN(x) ? 1 : 0,
        _ => null,
    };

    private double RequireReal(double result, double argument, string operation) =>
        double.IsNaN(result) && double.IsFinite(argument)
            ? throw budget.Error($"The result of '{operation}' is not a real number.")
            : result;

    private Matrix Filled(double rows, double columns, string name)
    {
        RequireSizes(rows, columns, name);
        var result = budget.Zeros(rows, columns);
        Array.Fill(result.Values, name == "ones" ? 1 : 0);
        return result;
    }

    private Matrix Tile(Matrix block, double down, double across)
    {
        RequireSizes(down, across, "repmat");
        var result = budget.Zeros(down * block.Rows, across * block.Columns);
        result.IsMask = block.IsMask;
        for (int i = 0; i < result.Count; i++)
        {
            result.Values[i] = block[i / result.Columns % block.Rows, i % block.Columns];
        }

        return result;
    }

    private void RequireSizes(double rows, double columns, string name)
    {
        if (!double.IsInteger(rows) || !double.IsInteger(columns) || rows < 0 || columns < 0)
        {
            throw budget.Error($"The sizes given to '{name}' must be whole numbers of at least 0.");
        }
    }

    private Matrix Find(Matrix matrix)
    {
        budget.Spend(matrix.Count);
        double[] found = [.. Enumerable.Range(0, matrix.Count).Where(i => matrix.At(i) != 0).Select(i => i + 1.0)];
        return matrix.Rows == 1 ? new(1, found.Length, found) : new(found.Length, 1, found);
    }

    private Matrix Map(Matrix matrix, Func<double, double> function, bool isMask = false)
    {
        var result = budget.Zeros(matrix.Rows, matrix.Columns);
        result.IsMask = isMask;
        for (int i = 0; i < result.Count; i++)
        {
            result.Values[i] = function(matrix.Values[i]);
        }

        return result;
    }

    /// <summary>Folds each column, or a lone row.</summary>
    private Matrix Reduce(Matrix matrix, double start, Func<double, double, double> function, bool isMask = false)
    {
        budget.Spend(matrix.Count);
        var result = budget.Zeros(1, matrix is { Rows: 1 } or { Rows: 0, Columns: 0 } ? 1 : matrix.Columns);
        result.IsMask = isMask;
        Array.Fill(result.Values, start);
        for (int i = 0; i < matrix.Count; i++)
        {
            result.Values[i % result.Count] = function(result.Values[i % result.Count], matrix.Values[i]);
        }

        return result;
    }

    private Matrix Compare(Matrix left, Matrix right, Func<double, double, bool> test)
    {
        var result = Combine(left, right, (a, b) => test(a, b) ? 1 : 0);
        result.IsMask = true;
        return result;
    }

    /// <summary>Entry by entry, repeating a lone row or column as needed.</summary>
    private Matrix Combine(Matrix left, Matrix right, Func<double, double, double> function)
    {
        var result = budget.Zeros(Common(left.Rows, right.Rows), Common(left.Columns, right.Columns));
        for (int row = 0; row < result.Rows; row++)
        {
            for (int column = 0; column < result.Columns; column++)
            {
                result[row, column] = function(
                    left[row % left.Rows, column % left.Columns], right[row % right.Rows, column % right.Columns]);
            }
        }

        return result;

        int Common(int a, int b) => a == 1 ? b : b == 1 || a == b ? a : throw Mismatch(left, right);
    }

    private Matrix Product(Matrix left, Matrix right)
    {
        if (left.Columns != right.Rows)
        {
            throw Mismatch(left, right);
        }

        budget.Spend((double)left.Count * right.Columns);
        var result = budget.Zeros(left.Rows, right.Columns);
        for (int row = 0; row < result.Rows; row++)
        {
            for (int column = 0; column < result.Columns; column++)
            {
                for (int k = 0; k < left.Columns; k++)
                {
                    result[row, column] += left[row, k] * right[k, column];
                }
            }
        }

        return result;
    }

    private Formats.InputFileException Mismatch(Matrix left, Matrix right) =>
        budget.Error($"The sizes {left.Rows}x{left.Columns} and {right.Rows}x{right.Columns} do not fit together.");
}

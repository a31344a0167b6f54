using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>Evaluates an expression while reading it.</summary>
internal sealed class ExpressionReader(Scanner scanner, Budget budget, Workspace workspace)
{
    private const int RangeLevel = 6;

    private readonly Arithmetic _arithmetic = new(budget);
    private readonly Indexing _indexing = new(budget);
    private bool _blanksSeparate;
    private bool _isShortCircuited;
    private int? _end;

    public Value Read() => ReadNested(blanksSeparate: false);

    public Matrix ReadNumbers() => _arithmetic.Numbers(Read());

    /// <summary>Reads one or two subscripts and the closing bracket. A lone colon is null.</summary>
    public Matrix?[] ReadSubscripts(Matrix matrix)
    {
        int? outerEnd = _end;
        var subscripts = new List<Matrix?>();
        do
        {
            _end = subscripts.Count > 0 ? matrix.Columns : HasSecondSubscript() ? matrix.Rows : matrix.Count;
            subscripts.Add(scanner.Take(':') ? null : ReadNumbers());
        }
        while (subscripts.Count < 2 && scanner.Take(','));

        scanner.Expect(')');
        _end = outerEnd;
        return [.. subscripts];
    }

    /// <summary>What <c>end</c> means in a first subscript depends on whether another follows.</summary>
    private bool HasSecondSubscript()
    {
        int depth = 0;
        int offset = 0;
        for (; depth >= 0 && scanner.Peek(offset) != Scanner.End; offset++)
        {
            char letter = scanner.Peek(offset);
            if (letter == ',' && depth == 0)
            {
                break;
            }

            if (letter is '%' or '#' || (letter == '.' && scanner.Peek(offset + 1) == '.'))
            {
                while (scanner.Peek(offset + 1) is not ('\n' or Scanner.End))
                {
                    offset++;
                }
            }

            depth += letter switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
        }

        budget.Spend(offset);
        return depth == 0;
    }

    private Value ReadNested(bool blanksSeparate)
    {
        bool outer = _blanksSeparate;
        _blanksSeparate = blanksSeparate;
        budget.Enter();
        var value = ReadOperations(1);
        budget.Leave();
        _blanksSeparate = outer;
        return value;
    }

    private Value ReadOperations(int lowestLevel)
    {
        var left = ReadSigned(isExponent: false);
        while (NextOperator() is var (operation, level) && level >= lowestLevel)
        {
            scanner.Advance(operation.Length);
            if (operation is "||" or "&&" && left is Matrix { Values: [var truth] } && (truth != 0) == (operation == "||"))
            {
                PassOperand(level + 1);
                left = Arithmetic.Truth(truth != 0);
                continue;
            }

            var right = _arithmetic.Numbers(ReadOperations(level + 1));
            if (level != RangeLevel)
            {
                left = _arithmetic.Binary(operation, _arithmetic.Numbers(left), right);
            }
            else if (scanner.Take(':'))
            {
                left = _arithmetic.Range(_arithmetic.Numbers(left), right, _arithmetic.Numbers(ReadOperations(level + 1)));
            }
            else
            {
                left = _arithmetic.Range(_arithmetic.Numbers(left), new(1), right);
            }
        }

        return left;
    }

    /// <summary>Reads an operand whose value cannot matter, so that its names need not be set.</summary>
    private void PassOperand(int level)
    {
        bool outer = _isShortCircuited;
        _isShortCircuited = true;
        ReadOperations(level);
        _isShortCircuited = outer;
    }

    private (string Operation, int Level) NextOperator()
    {
        scanner.SkipBlanks();
        return (scanner.Current, scanner.Peek(1)) switch
        {
            ('|', '|') => ("||", 1),
            ('&', '&') => ("&&", 2),
            ('|', _) => ("|", 3),
            ('&', _) => ("&", 4),
            ('=' or '~' or '!' or '<' or '>', '=') => ($"{scanner.Current}=", 5),
            ('<' or '>', _) => ($"{scanner.Current}", 5),
            (':', _) => (":", RangeLevel),

            // In a list, "1 -2" is two entries, while "1 - 2" and "1-2" are one.
            ('+' or '-', var next) when _blanksSeparate && scanner.AfterBlank && !Scanner.IsBlank(next) => ("", 0),
            ('+' or '-', _) => ($"{scanner.Current}", 7),
            ('*' or '/', _) => ($"{scanner.Current}", 8),
            ('.', '*' or '/') => ($".{scanner.Peek(1)}", 8),
            _ => ("", 0),
        };
    }

    private Value ReadSigned(bool isExponent)
    {
        scanner.SkipBlanks();
        char sign = scanner.Current;
        if (sign is not ('-' or '+' or '~' or '!'))
        {
            return isExponent ? ReadOperand() : ReadPowers();
        }

        scanner.Advance();
        budget.Enter();
        var operand = _arithmetic.Numbers(ReadSigned(isExponent));
        budget.Leave();
        return _arithmetic.Unary(sign, operand);
    }

    private Value ReadPowers()
    {
        var value = ReadOperand();
        while (true)
        {
            scanner.SkipBlanks();
            int dot = scanner.Current == '.' ? 1 : 0;
            if (scanner.Peek(dot) == '^')
            {
                scanner.Advance(dot + 1);
                var exponent = _arithmetic.Numbers(ReadSigned(isExponent: true));
                value = _arithmetic.Binary(dot == 1 ? ".^" : "^", _arithmetic.Numbers(value), exponent);
            }
            else if (scanner.Peek(dot) == '\'' && !scanner.AfterBlank)
            {
                scanner.Advance(dot + 1);
                value = value is CellArray cells ? Transpose(cells) : _arithmetic.Transpose(_arithmetic.Numbers(value));
            }
            else
            {
                return value;
            }
        }
    }

    private CellArray Transpose(CellArray cells)
    {
        if (cells is not { IsCharacterMatrix: false, Rows: [var (line, entries)] })
        {
            throw scanner.Error("Only a cell array of one row can be transposed.");
        }

        budget.Spend(entries.Length);
        var column = new CellArray(isCharacterMatrix: false);
        column.Rows.AddRange(entries.Select(entry => (line, new[] { entry })));
        return column;
    }

    private Value ReadOperand()
    {
        if (scanner.TryReadNumber(out double number))
        {
            return new Matrix(number);
        }

        switch (scanner.Current)
        {
            case '\'' or '"':
                return new TextValue(scanner.ReadString());
            case '[' or '{':
                return new ListReader(scanner, budget, () => ReadNested(blanksSeparate: true)).Read();
            case '(':
                scanner.Advance();
                var inner = Read();
                scanner.Expect(')');
                return inner;
            default:
                return ReadNamed(scanner.ReadName() ?? throw scanner.Unexpected("a number"));
        }
    }

    private Value ReadNamed(string name)
    {
        if (name == "end" && _end is { } end)
        {
            return new Matrix(end);
        }

        scanner.SkipBlanks();
        bool hasBrackets = !(_blanksSeparate && scanner.AfterBlank) && scanner.Take('(');
        if (_isShortCircuited)
        {
            while (hasBrackets && !scanner.Take(')'))
            {
                _ = scanner.Take(':') ? null : Read();
                scanner.Take(',');
            }

            return new Matrix(1);
        }

        if ((workspace.Find(name)?.Value ?? Arithmetic.Constant(name)) is { } value)
        {
            return hasBrackets ? _indexing.Read(_arithmetic.Numbers(value), ReadSubscripts(_arithmetic.Numbers(value))) : value;
        }

        if (hasBrackets && name is "exist" or "isfield")
        {
            return Arithmetic.Truth(ReadIsSet(name));
        }

        if (!hasBrackets || !Arithmetic.IsFunction(name))
        {
            string quoted = UserText.Quote(name);
            throw _blanksSeparate && scanner.Take('=')
                ? scanner.Error($"{quoted} is assigned inside a table. Is the table's closing bracket missing?")
                : scanner.Unsupported(workspace.Arguments.Contains(name)
                    ? $"The function's argument {quoted} has no value, as the file gives it no default."
                    : $"{quoted} is not a number, a variable that has been set, or a supported function.");
        }

        var arguments = new List<Matrix>();
        do
        {
            arguments.Add(ReadNumbers());
        }
        while (scanner.Take(','));

        scanner.Expect(')');
        return _arithmetic.Call(name, [.. arguments]);
    }

    /// <summary>Reads the rest of exist('name', 'var') or isfield(struct, 'name').</summary>
    private bool ReadIsSet(string function)
    {
        string? first = function == "isfield" ? scanner.ReadName() : (Read() as TextValue)?.Text;
        string? second = scanner.Take(',') ? (Read() as TextValue)?.Text : null;
        string? name = function == "isfield" ? second is null ? null : $"{first}.{second}"
            : second == "var" || workspace.Arguments.Contains(first ?? "") ? first
            : null;
        return first is not null && name is not null && scanner.Take(')')
            ? workspace.Has(name)
            : throw scanner.Unsupported($"'{function}' is not supported with these arguments.");
    }
}

using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>A variable's value, the line that set it, and the last line that changed a part of it.</summary>
internal sealed record Binding(Value Value, int Line, int? ChangedOn = null);

/// <summary>Runs the statements of a case file. A struct's fields are variables with dotted names.</summary>
internal sealed class Interpreter
{
    private readonly Scanner _scanner;
    private readonly Budget _budget;
    private readonly ExpressionReader _expressions;
    private readonly HashSet<string> _structs = [];
    private bool _hasStatements;

    private Interpreter(string text, string fileName)
    {
        _scanner = new(text, fileName);
        _budget = new(_scanner, text.Length);
        _expressions = new(_scanner, _budget, Variables);
    }

    public Dictionary<string, Binding> Variables { get; } = [];

    /// <summary>Null for a script without a function line.</summary>
    public string? FunctionName { get; private set; }

    public List<string> Outputs { get; private set; } = [];

    public List<Comment> Comments => _scanner.Comments;

    public static Interpreter Run(string text, string fileName)
    {
        var interpreter = new Interpreter(text, fileName);
        var stop = interpreter.RunBlock();
        if (stop == Stop.End && interpreter.FunctionName is not null)
        {
            interpreter.RequireNoFurtherStatement();
        }
        else if (stop is not (Stop.EndOfFile or Stop.Return))
        {
            throw interpreter._scanner.Error("This 'end' or 'else' belongs to no 'if'.");
        }

        return interpreter;
    }

    private Stop RunBlock()
    {
        while (_scanner.SkipSeparators())
        {
            bool isFirst = !_hasStatements;
            _hasStatements = true;
            string? word = _scanner.ReadName();
            if (Blocks.StopOf(word) is { } stop)
            {
                return stop;
            }

            switch (word)
            {
                case "function" when isFirst:
                    ReadFunctionLine();
                    break;
                case "function" when FunctionName is not null:
                case "return":
                    // A later function cannot matter, because a call to it is refused.
                    return Stop.Return;
                case "if":
                    if (RunCondition() == Stop.Return)
                    {
                        return Stop.Return;
                    }

                    break;
                default:
                    RunStatement(word);
                    RequireEndOfStatement();
                    break;
            }
        }

        return Stop.EndOfFile;
    }

    private void RunStatement(string? word)
    {
        if (word == "define_constants")
        {
            Define(ColumnNames.All(), prefix: "");
        }
        else if (word is not null)
        {
            RunAssignment(word);
        }
        else if (_scanner.Take('['))
        {
            var names = ReadNames();
            _scanner.Expect('=');
            var columns = ColumnNames.Of(_scanner.ReadName() ?? "")
                ?? throw _scanner.Error("A list of names can be set only from idx_bus, idx_brch, idx_gen or idx_cost.");
            SkipEmptyArguments();
            if (names.Count > columns.Length)
            {
                throw _scanner.Error($"There are {names.Count} names for {columns.Length} values.");
            }

            Define(names.Select((name, position) => (name, columns[position].Value)), prefix: "");
        }
        else
        {
            throw _scanner.Unexpected("a statement of a MATPOWER case");
        }
    }

    private void RunAssignment(string name)
    {
        int line = _scanner.Line;
        if (_scanner.Take('='))
        {
            if (_scanner.TakeWord("idx_dcline"))
            {
                SkipEmptyArguments();
                Define(ColumnNames.DcLine(), $"{name}.");
            }
            else if (!_structs.Contains(name) && !Variables.ContainsKey(name) && _scanner.TakeWord("struct"))
            {
                SkipEmptyArguments();
            }
            else
            {
                Set(name, new(_budget.Copy(_expressions.Read()), line));
            }

            return;
        }

        if (!Variables.TryGetValue(name, out var binding) || binding.Value is not Matrix matrix || !_scanner.Take('('))
        {
            throw _scanner.Error(
                $"The statement that starts with {UserText.Quote(name)} is not supported in a MATPOWER case, "
                    + "and skipping it could change the problem.");
        }

        // A subscript may be the very matrix that is written to.
        var subscripts = Array.ConvertAll(
            _expressions.ReadSubscripts(matrix), part => part is null ? null : (Matrix)_budget.Copy(part));
        _scanner.Expect('=');
        _scanner.SkipBlanks();
        bool isLiteral = _scanner.Current == '[';
        var source = _expressions.ReadNumbers();
        var indexing = new Indexing(_budget);
        matrix = isLiteral && source is { Rows: 0, Columns: 0 }
            ? indexing.Delete(matrix, subscripts)
            : indexing.Write(matrix, subscripts, source);
        Variables[name] = binding with { Value = matrix, ChangedOn = line };
    }

    private void Define(IEnumerable<(string Name, int Value)> constants, string prefix)
    {
        foreach (var (name, value) in constants)
        {
            Set(prefix + name, new(new Matrix(value), _scanner.Line));
        }
    }

    private void Set(string name, Binding binding)
    {
        bool clashes = _structs.Contains(name);
        for (int dot = name.IndexOf('.'); dot >= 0; dot = name.IndexOf('.', dot + 1))
        {
            _structs.Add(name[..dot]);
            bool wasEmpty = !Variables.Remove(name[..dot], out var old) || old.Value is Matrix { Count: 0 };
            clashes |= !wasEmpty;
        }

        Variables[name] = clashes
            ? throw _scanner.Error($"Setting {UserText.Quote(name)} would use one name both for a struct and for a value.")
            : binding;
    }

    private Stop RunCondition()
    {
        int line = _scanner.Line;
        _budget.Enter();
        var stop = Stop.ElseIf;
        bool hasRun = false;
        while (stop is Stop.ElseIf or Stop.Else)
        {
            bool runs = !hasRun && (stop == Stop.Else || ReadTruth());
            stop = runs ? RunBlock() : Blocks.Skip(_scanner);
            hasRun |= runs;
        }

        _budget.Leave();
        return stop == Stop.EndOfFile ? throw _scanner.Error("This 'if' has no 'end'.", line) : stop;
    }

    private bool ReadTruth()
    {
        var condition = _expressions.ReadNumbers();
        _budget.Spend(condition.Count);
        return condition.Values.Any(double.IsNaN)
            ? throw _scanner.Error("The condition is NaN.")
            : condition.Count > 0 && !condition.Values.Contains(0);
    }

    private void ReadFunctionLine()
    {
        Outputs = _scanner.Take('[') ? ReadNames() : [_scanner.ReadName() ?? throw _scanner.Unexpected("the case's variable")];
        _scanner.Expect('=');
        _scanner.SkipBlanks();

        // MATLAB goes by the file's name, so this one may hold anything, accents and hyphens included.
        var name = new System.Text.StringBuilder();
        while (!Scanner.IsBlank(_scanner.Current) && _scanner.Current is not (Scanner.End or '\n' or '(' or ';' or ',' or '%'))
        {
            name.Append(_scanner.Current);
            _scanner.Advance();
        }

        FunctionName = name.Length > 0 ? name.ToString() : throw _scanner.Unexpected("the case's name");
        SkipEmptyArguments();
        RequireEndOfStatement();
    }

    private List<string> ReadNames()
    {
        var names = new List<string>();
        while (!_scanner.Take(']'))
        {
            names.Add(_scanner.Take('~') ? "~" : _scanner.ReadName() ?? throw _scanner.Unexpected("a name or ']'"));
            _scanner.Take(',');
        }

        return names;
    }

    private void SkipEmptyArguments()
    {
        if (_scanner.Take('('))
        {
            _scanner.Expect(')');
        }
    }

    private void RequireEndOfStatement()
    {
        _scanner.SkipBlanks();
        if (_scanner.Current == ',' && char.IsAsciiDigit(_scanner.Peek(-1)) && char.IsAsciiDigit(_scanner.Peek(1)))
        {
            throw _scanner.Error(ListReader.DecimalComma);
        }

        if (!_scanner.AtEnd && _scanner.Current is not (';' or ',' or '\n'))
        {
            throw _scanner.Unexpected("the end of the statement");
        }
    }

    private void RequireNoFurtherStatement()
    {
        if (_scanner.SkipSeparators() && _scanner.ReadName() != "function")
        {
            throw _scanner.Error("A statement follows the 'end' of the case's function.");
        }
    }
}

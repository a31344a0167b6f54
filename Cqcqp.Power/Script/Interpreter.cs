using System.Text;
using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>Runs the statements of a case file, with its conditions and loops.</summary>
internal sealed class Interpreter
{
    /// <summary>Reading this many characters of a loop's body again takes about as long as computing one number.</summary>
    private const double CharactersPerNumber = 4;

    private readonly Scanner _scanner;
    private readonly Budget _budget;
    private readonly ExpressionReader _expressions;
    private readonly Assignments _assignments;
    private bool _hasStatements;
    private int _loops;

    private Interpreter(string text, string fileName, CaseLoader? load)
    {
        _scanner = new(text, fileName);
        _budget = new(_scanner, text.Length);
        Workspace = new(_budget);
        _expressions = new(_scanner, _budget, Workspace);
        _assignments = new(_scanner, _budget, Workspace, _expressions, load);
    }

    public Workspace Workspace { get; }

    public Dictionary<string, Binding> Variables => Workspace.Variables;

    /// <summary>Null for a script without a function line, and empty where that line names no function.</summary>
    public string? FunctionName { get; private set; }

    public List<string> Outputs { get; private set; } = [];

    public List<Comment> Comments => _scanner.Comments;

    public static Interpreter Run(string text, string fileName, CaseLoader? load = null)
    {
        var interpreter = new Interpreter(text, fileName, load);
        var stop = interpreter.RunBlock();
        if (stop == Stop.End && interpreter.FunctionName is not null)
        {
            interpreter.RequireNoFurtherStatement();
        }
        else if (stop is not (Stop.EndOfFile or Stop.Return))
        {
            throw interpreter._scanner.Error("This 'end' or 'else' belongs to no 'if' or 'for'.");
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
                case "break" or "continue" when _loops > 0:
                    return word == "break" ? Stop.Break : Stop.Continue;
                case "if" or "for":
                    var outcome = word == "if" ? RunCondition() : RunLoop();
                    if (outcome != Stop.End)
                    {
                        return outcome;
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
        if (word is null)
        {
            var names = _scanner.Take('[') ? ReadNames(']') : throw _scanner.Unexpected("a statement of a MATPOWER case");
            _scanner.Expect('=');
            _assignments.SetSeveral(names);
            return;
        }

        if (word == "define_constants")
        {
            _assignments.Define(ColumnNames.All());
            return;
        }

        if (_scanner.Take('='))
        {
            _assignments.SetWhole(word);
            return;
        }

        var start = _scanner.Place;
        bool mayPrint = Prints(word) || (Workspace.Has(word) && (_scanner.AtStatementEnd || _scanner.Current == '('));
        bool isHarmless = Blocks.SkipStatement(_scanner);
        if (mayPrint && isHarmless)
        {
            return;
        }

        _scanner.Place = start;
        if (isHarmless || Prints(word) || word is "while" or "switch" or "parfor" || !_scanner.Take('('))
        {
            throw _scanner.Unsupported(
                $"The statement that starts with {UserText.Quote(word)} is not supported in a MATPOWER case, "
                    + "and skipping it could change the problem.");
        }

        _assignments.SetPart(word);
    }

    /// <summary>Whether a command only prints, or tidies up what does not exist here.</summary>
    private bool Prints(string word) => !Workspace.Has(word)
        && (word is "disp" or "display" or "fprintf" or "printf" or "puts" or "warning" or "format" or "clc" or "close" or "tic"
            or "toc" || (word is "clear" or "clearvars" && Variables.Count == 0));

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

    /// <summary>Reads the body once for each column of the loop's values, at the cost of the budget.</summary>
    private Stop RunLoop()
    {
        int line = _scanner.Line;
        bool hasBrackets = _scanner.Take('(');
        string name = _scanner.ReadName() ?? throw _scanner.Unexpected("the loop's variable");
        _scanner.Expect('=');
        var values = (Matrix)_budget.Copy(_expressions.ReadNumbers());
        if (hasBrackets)
        {
            _scanner.Expect(')');
        }

        var body = _scanner.Place;
        var end = Blocks.Skip(_scanner) == Stop.End ? _scanner.Place : throw _scanner.Error("This 'for' has no 'end'.", line);
        var indexing = new Indexing(_budget);
        var stop = Stop.End;
        _budget.Enter();
        _loops++;
        for (int column = 1; column <= values.Columns && values.Count > 0 && stop is Stop.End or Stop.Continue; column++)
        {
            _scanner.Place = body;
            _budget.Spend((end.Position - body.Position) / CharactersPerNumber);
            Workspace.Set(name, new(indexing.Read(values, [null, new(column)]), line));
            stop = RunBlock();
        }

        _loops--;
        _budget.Leave();
        _scanner.Place = end;
        return stop == Stop.Return ? stop : Stop.End;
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
        Outputs = _scanner.Take('[') ? ReadNames(']') : [_scanner.ReadName() ?? throw _scanner.Unexpected("the case's variable")];
        _scanner.Expect('=');
        _scanner.SkipBlanks();

        // MATLAB goes by the file's name, so this one may hold anything, accents and hyphens included.
        var name = new StringBuilder();
        while (!Scanner.IsBlank(_scanner.Current) && !_scanner.AtStatementEnd && _scanner.Current is not ('(' or '%'))
        {
            name.Append(_scanner.Current);
            _scanner.Advance();
        }

        FunctionName = name.ToString();
        Workspace.Arguments.UnionWith(_scanner.Take('(') ? ReadNames(')') : []);
        Workspace.Set("nargin", new(new Matrix(0), _scanner.Line));
        if (Workspace.Arguments.Contains("varargin"))
        {
            Workspace.Set("varargin", new(new Matrix(0, 0, []), _scanner.Line));
        }

        RequireEndOfStatement();
    }

    private List<string> ReadNames(char close)
    {
        var names = new List<string>();
        while (!_scanner.Take(close))
        {
            names.Add(_scanner.Take('~') ? "~" : _scanner.ReadName() ?? throw _scanner.Unexpected($"a name or '{close}'"));
            _scanner.Take(',');
        }

        return names;
    }

    private void RequireEndOfStatement()
    {
        _scanner.SkipBlanks();
        if (_scanner.Current == ',' && char.IsAsciiDigit(_scanner.Peek(-1)) && char.IsAsciiDigit(_scanner.Peek(1)))
        {
            throw _scanner.Error(ListReader.DecimalComma);
        }

        if (!_scanner.AtStatementEnd)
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

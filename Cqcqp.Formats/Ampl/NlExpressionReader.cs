using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>Reads the prefix expressions of an NL file, without recursion, and expands them to quadratics.</summary>
internal sealed class NlExpressionReader(NlInput input, NlHeader header, Source source)
{
    private readonly NlExpression?[] _variables = new NlExpression?[header.Variables + header.DefinedVariables];
    private readonly Stack<Pending> _pending = [];
    private readonly List<NlExpression> _operands = [];

    /// <summary>Reads the rest of a V segment: a linear part and an expression, which together define a variable.</summary>
    public void ReadDefinition()
    {
        int index = input.Integer("a defined variable's index", header.Variables, _variables.Length - 1);
        if (_variables[index] is not null)
        {
            throw input.Error($"Variable v{index} is defined twice.");
        }

        int count = input.Integer("a number of linear terms", 0, _variables.Length);
        input.Integer("the use of a defined variable");
        var parts = new List<NlExpression>();
        for (int term = 0; term < count; term++)
        {
            input.Next("a linear term");
            var variable = ReadVariable();
            parts.Add(Apply(NlOperators.Times, [NlExpression.Term(input.Finite("a coefficient")), variable], input.Line));
        }

        parts.Add(Read());
        var sum = Apply(NlOperators.Sum, [.. parts], input.Line);
        _variables[index] = sum.Fault is null ? NlExpression.Of(sum.Merged(source, input.Line)) : sum;
    }

    public NlExpression Read()
    {
        while (true)
        {
            char letter = input.Next("the end of an expression").Letter();
            if (letter == 'o')
            {
                _pending.Push(ReadOperator());
            }
            else
            {
                _operands.Add(letter switch
                {
                    'n' or 's' or 'l' => NlExpression.Term(input.Constant(letter)),
                    'v' => ReadVariable(),
                    _ =>
                        throw input.Error($"Expected a number, a variable or an operator, but found {UserText.Quote([letter])}."),
                });
            }

            while (_pending.TryPeek(out var top) && _operands.Count - top.Start == top.Count)
            {
                _pending.Pop();
                var operands = new NlExpression[top.Count];
                _operands.CopyTo(top.Start, operands, 0, top.Count);
                _operands.RemoveRange(top.Start, top.Count);
                _operands.Add(Apply(top.Code, operands, top.Line));
            }

            if (_pending.Count == 0)
            {
                var result = _operands[0];
                _operands.Clear();
                return result;
            }
        }
    }

    private static int Degree(RealTerm[] merged) => merged.Length == 0 ? 0 : merged[^1].Degree;

    private NlExpression ReadVariable()
    {
        int index = input.Integer("a variable's index", 0, _variables.Length - 1);
        return _variables[index] ??= index < header.Variables
            ? NlExpression.Term(1, index)
            : throw input.Error($"Variable v{index} is used before it is defined.");
    }

    private Pending ReadOperator()
    {
        int code = input.Integer("an operator's code");
        int line = input.Line;
        if (_pending.Count >= InputLimits.Nesting)
        {
            throw input.Error($"An expression is nested deeper than the limit of {InputLimits.Nesting}.");
        }

        int count = NlOperators.Describe(code).Operands switch
        {
            0 => throw input.Error($"The operator o{code} is unknown."),
            NlOperators.Listed => input.Next("a number of operands").Integer("a number of operands", 0, InputLimits.Terms),
            var fixedCount => fixedCount,
        };

        // A piecewise-linear term counts its slopes; the breakpoints between them and the variable follow too.
        return new(code, code == NlOperators.PiecewiseLinear ? 2 * count : count, _operands.Count, line);
    }

    private NlExpression Apply(int code, NlExpression[] operands, int line) =>
        Array.Find(operands, operand => operand.Fault is not null) ?? code switch
        {
            NlOperators.Plus or NlOperators.Sum => NlExpression.Sum(operands),
            NlOperators.Minus => NlExpression.Sum([operands[0], operands[1].Times(-1)]),
            NlOperators.Negate => operands[0].Times(-1),
            NlOperators.Times => Multiply(operands[0], operands[1], "*", line),
            NlOperators.Square => Multiply(operands[0], operands[0], "^", line),
            NlOperators.Divide => ValueOf(operands[1], line) switch
            {
                null => NlExpression.Faulty("the operator '/' divides by a variable", line),
                0 => NlExpression.Faulty("the operator '/' divides by zero", line),
                { } divisor => operands[0].Times(1 / divisor),
            },
            NlOperators.Power or NlOperators.PowerOfVariable or NlOperators.PowerOfConstant =>
                Raise(operands[0], operands[1], line),
            _ => CallFunction(NlOperators.Describe(code).Name, operands, line),
        };

    private NlExpression CallFunction(string name, NlExpression[] operands, int line) =>
        operands is [var only] && ValueOf(only, line) is { } argument && NlOperators.Evaluate(name, argument) is { } value
            ? NlExpression.Term(value)
            : NlExpression.Faulty($"it uses the operator '{name}'", line);

    private NlExpression Raise(NlExpression basis, NlExpression exponent, int line) => ValueOf(exponent, line) switch
    {
        null => NlExpression.Faulty("the operator '^' has a variable exponent", line),
        0 => NlExpression.Term(1),
        1 => basis,
        2 => Multiply(basis, basis, "^", line),
        { } power => ValueOf(basis, line) is { } value
            ? NlExpression.Term(Math.Pow(value, power))
            : NlExpression.Faulty($"the operator '^' has the exponent {Numbers.Format(power)}", line),
    };

    private NlExpression Multiply(NlExpression left, NlExpression right, string name, int line)
    {
        if ((left.Constant ?? right.Constant) is { } factor)
        {
            return (left.Constant is null ? left : right).Times(factor);
        }

        var leftTerms = left.Merged(source, line);
        var rightTerms = left == right ? leftTerms : right.Merged(source, line);
        if (Degree(leftTerms) + Degree(rightTerms) > 2)
        {
            return NlExpression.Faulty($"the operator '{name}' gives a degree above two", line);
        }

        source.CountTerms((long)leftTerms.Length * rightTerms.Length, line);
        var products = new RealTerm[leftTerms.Length * rightTerms.Length];
        for (int index = 0; index < products.Length; index++)
        {
            products[index] = leftTerms[index / rightTerms.Length].Times(rightTerms[index % rightTerms.Length]);
        }

        return NlExpression.Of(products);
    }

    private double? ValueOf(NlExpression expression, int line) =>
        expression.Constant ?? NlExpression.Of(expression.Merged(source, line)).Constant;

    /// <summary>An operator that waits for its operands, which gather from position Start on.</summary>
    private sealed record Pending(int Code, int Count, int Start, int Line);
}

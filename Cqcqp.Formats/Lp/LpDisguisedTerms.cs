using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>
/// The LP format lets a name hold parentheses and slashes, so (x - 1)^2 or x/2 would pass for new variables. This finds the
/// names that are really arithmetic. One that also has a bound or a type is taken for a name, with a note.
/// </summary>
internal sealed class LpDisguisedTerms(Source source)
{
    private readonly Dictionary<Column, int> _firstLines = [];
    private readonly HashSet<Column> _confirmed = [];

    public static bool HasMatchedParentheses(ReadOnlySpan<char> name)
    {
        int depth = 0;
        for (int position = 0; position < name.Length && depth >= 0; position++)
        {
            depth += name[position] switch { '(' => 1, ')' => -1, _ => 0 };
        }

        return depth == 0;
    }

    /// <summary>What stands in the parentheses of a name such as sqrt(x); null for any other name.</summary>
    public static string? FunctionArgument(string name)
    {
        int open = name.IndexOf('(');
        bool isCall = open > 0 && name[^1] == ')' && name[..open].ToLowerInvariant()
            is "abs" or "sqrt" or "sqr" or "square" or "exp" or "log" or "ln" or "sin" or "cos" or "tan"
            or "min" or "max" or "pow";
        return isCall ? name[(open + 1)..^1] : null;
    }

    public void Watch(Column column)
    {
        if (column.Name.AsSpan().ContainsAny("()/,;"))
        {
            _firstLines[column] = column.Line;
        }
    }

    public void Confirm(Column column)
    {
        if (_firstLines.ContainsKey(column))
        {
            _confirmed.Add(column);
        }
    }

    public void Check(ModelDraft draft)
    {
        foreach (var (column, line) in _firstLines)
        {
            string name = column.Name!;
            string? advice = Advice(name, draft);
            if (advice is not null && !_confirmed.Contains(column))
            {
                throw source.Error(line, $"{UserText.Quote(name)} would be read as the name of one variable. {advice}");
            }

            if (advice is not null || name.Contains('/'))
            {
                source.Note(line, $"Words such as {UserText.Quote(name)} are read as names, not as arithmetic.", "disguised");
            }
        }
    }

    private static string? Advice(string name, ModelDraft draft)
    {
        if (name[0] == '(' || !HasMatchedParentheses(name))
        {
            return "The LP format has no parentheses: multiply the terms out.";
        }

        if (FunctionArgument(name) is { } arguments && arguments.Split(',').Any(argument => draft.Find(argument) is not null))
        {
            return "The LP format has no functions.";
        }

        if (name.Split('/', 2) is [var dividend, var divisor]
            && (Numbers.TryParse(divisor, out _) || divisor == "" || (draft.Find(dividend) ?? draft.Find(divisor)) is not null))
        {
            return "The LP format has no division: write a coefficient before the variable.";
        }

        return name[^1] is ',' or ';' ? "The LP format puts no comma or semicolon after a term." : null;
    }
}

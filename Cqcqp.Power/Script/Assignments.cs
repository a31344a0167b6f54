using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>The fields of the case with a given name in the same folder; null when there is no such file.</summary>
internal delegate Dictionary<string, Binding>? CaseLoader(string name, Scanner caller);

/// <summary>Runs the statements that set variables.</summary>
internal sealed class Assignments(
    Scanner scanner, Budget budget, Workspace workspace, ExpressionReader expressions, CaseLoader? load)
{
    public void Define(IEnumerable<(string Name, int Value)> constants, string prefix = "")
    {
        foreach (var (name, value) in constants)
        {
            budget.Spend(1);
            workspace.Set(prefix + name, new(new Matrix(value), scanner.Line));
        }
    }

    /// <summary>Runs what follows <c>name =</c>.</summary>
    public void SetWhole(string name)
    {
        int line = scanner.Line;
        if (scanner.TakeWord("idx_dcline"))
        {
            SkipEmptyArguments();
            Define(ColumnNames.DcLine(), $"{name}.");
        }
        else if (TryReadStruct() is { } fields)
        {
            workspace.SetStruct(name, fields);
        }
        else
        {
            workspace.Set(name, new(budget.Copy(expressions.Read()), line));
        }
    }

    /// <summary>Runs what follows <c>name(</c>. A name that is not set starts as an empty matrix.</summary>
    public void SetPart(string name)
    {
        int line = scanner.Line;
        var binding = workspace.Find(name) ?? new(new Matrix(0, 0, []), line);
        var matrix = binding.Value as Matrix
            ?? throw scanner.Unsupported($"{UserText.Quote(name)} is no table of numbers, so a part of it cannot be set.");

        // A subscript may be the very matrix that is written to.
        var subscripts = Array.ConvertAll(
            expressions.ReadSubscripts(matrix), part => part is null ? null : (Matrix)budget.Copy(part));
        if (!scanner.Take('='))
        {
            throw scanner.Unsupported($"Expected '=' after the subscripts of {UserText.Quote(name)}.");
        }

        scanner.SkipBlanks();
        bool isLiteral = scanner.Current == '[';
        var source = expressions.ReadNumbers();
        var indexing = new Indexing(budget);
        matrix = isLiteral && source is { Rows: 0, Columns: 0 }
            ? indexing.Delete(matrix, subscripts)
            : indexing.Write(matrix, subscripts, source);
        workspace.Set(name, binding with { Value = matrix, ChangedOn = line });
    }

    /// <summary>Runs what follows <c>[names] =</c>.</summary>
    public void SetSeveral(List<string> names)
    {
        string function = scanner.ReadName() ?? "";
        int[] values;
        if (function == "size" && names.Count == 2 && scanner.Take('('))
        {
            var matrix = expressions.ReadNumbers();
            scanner.Expect(')');
            values = [matrix.Rows, matrix.Columns];
        }
        else
        {
            var columns = ColumnNames.Of(function) ?? throw scanner.Unsupported(
                "A list of names can be set only from size, idx_bus, idx_brch, idx_gen or idx_cost.");
            SkipEmptyArguments();
            values = Array.ConvertAll(columns, column => column.Value);
        }

        if (names.Count > values.Length)
        {
            throw scanner.Error($"There are {names.Count} names for {values.Length} values.");
        }

        Define(names.Zip(values));
    }

    /// <summary>Reads a value that is a struct: an empty one, a copy, or another case. Stays in place for any other.</summary>
    private Dictionary<string, Binding>? TryReadStruct()
    {
        var start = scanner.Place;
        string? word = scanner.ReadName();
        if (word is null || workspace.Find(word) is not null || workspace.Arguments.Contains(word))
        {
            scanner.Place = start;
            return null;
        }

        if (workspace.IsStruct(word))
        {
            return workspace.Fields(word);
        }

        if (word == "loadcase" && scanner.Take('('))
        {
            string name = (expressions.Read() as TextValue)?.Text ?? throw scanner.Unsupported("'loadcase' needs a file's name.");
            scanner.Expect(')');
            return Load(name) ?? throw scanner.Unsupported($"There is no case {UserText.Quote(name)} in this file's folder.");
        }

        bool hasArguments = scanner.Take('(') && !scanner.Take(')');
        scanner.SkipBlanks();
        bool isCall = !hasArguments && scanner.AtStatementEnd && Arithmetic.Constant(word) is null;
        var fields = !isCall ? null : word == "struct" ? [] : Load($"{word}.m");
        if (fields is null)
        {
            scanner.Place = start;
        }

        return fields;
    }

    /// <summary>The other file's lines mean nothing here, so all its fields count as set by this statement.</summary>
    private Dictionary<string, Binding>? Load(string name)
    {
        var fields = load?.Invoke(name, scanner)?
            .ToDictionary(field => field.Key, field => new Binding(field.Value.Value.WithoutLines(), scanner.Line));
        budget.Allow(fields?.Values.Select(field => field.Value) ?? []);
        return fields;
    }

    private void SkipEmptyArguments()
    {
        if (scanner.Take('('))
        {
            scanner.Expect(')');
        }
    }
}

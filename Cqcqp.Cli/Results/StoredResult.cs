using System.Numerics;
using System.Text.Json;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power;

namespace Cqcqp.Cli.Results;

/// <summary>A result file, read back. Fields that it does not know are passed over, as later versions may add some.</summary>
internal sealed class StoredResult
{
    private readonly string _path;
    private readonly JsonElement _root;

    private StoredResult(string path, JsonElement root)
    {
        _path = path;
        _root = root;
    }

    public double? Objective => Number(_root, "objective");

    public double? Bound => Number(_root, "bound");

    public string? Command => Text(_root, "command");

    public string? Status => Text(_root, "status");

    public bool HasPoint => Objective is not null || Rows("variables").Any();

    public static StoredResult Read(string path)
    {
        StoredResult result;
        try
        {
            result = new(path, JsonElement.Parse(InputFile.ReadText(path), new() { AllowDuplicateProperties = false }));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string cause = error.Message.Split(" LineNumber:")[0];
            throw new InputFileException(
                path, (int?)(error as JsonException)?.LineNumber + 1, $"This is not valid JSON: {cause}");
        }

        if (result._root.ValueKind != JsonValueKind.Object)
        {
            throw result.Refuse("This is not the result of one run, which is one JSON object.");
        }

        return result.Number(result._root, "formatVersion") is null or ResultWriter.FormatVersion
            ? result
            : throw result.Refuse($"The formatVersion is not {ResultWriter.FormatVersion}, which this version of cqcqp reads.");
    }

    public double? Option(string name) =>
        Field(_root, "options", JsonValueKind.Object) is { } options ? Number(options, name) : null;

    /// <summary>The options that shaped a power case's model, when the result records them.</summary>
    public PowerFlowOptions? PowerOptions()
    {
        if (Field(_root, "options", JsonValueKind.Object) is not { } options || Text(options, "flowLimit") is null)
        {
            return null;
        }

        return new()
        {
            Objective = (PowerObjective)Recorded("objective").Choice(Choices.Objectives),
            FlowLimit = (FlowLimit)Recorded("flowLimit").Choice(Choices.FlowLimits),
            DefaultAngleLimit = Field(options, "defaultAngleLimit", JsonValueKind.Number) is { } limit
                ? new OptionValue($"{_path}: defaultAngleLimit", limit.GetRawText()).Degrees()
                : null,
            DispatchableLoads = Recorded("dispatchableLoads").Switch(),
            DcLines = Recorded("dcLines").Switch() == true,
            HoldVoltages = Text(options, "holdVoltages") is not null && Recorded("holdVoltages").Switch() == true,
        };

        OptionValue Recorded(string name) => new($"{_path}: {name}", Text(options, name) ?? "");
    }

    /// <summary>The point in the order of the problem's variables, matched by name.</summary>
    public Complex[] Point(Problem problem)
    {
        var values = new Dictionary<string, Complex>();
        foreach (var row in Rows("variables"))
        {
            string name = Text(row, "name") ?? throw Refuse("A variable has no name.");
            var value = Number(row, "value") is double real ? real
                : Number(row, "re") is double re && Number(row, "im") is double im ? new Complex(re, im)
                : throw Refuse($"The variable {UserText.Quote(name)} has neither a value nor both re and im.");
            if (!values.TryAdd(name, value))
            {
                throw Refuse($"The variable {UserText.Quote(name)} is listed twice.");
            }
        }

        if (values.Count == 0 && problem.VariableCount > 0)
        {
            throw Refuse("The result holds no point.");
        }

        var point = new Complex[problem.VariableCount];
        for (int index = 0; index < point.Length; index++)
        {
            if (!values.Remove(problem.VariableName(index), out point[index]))
            {
                throw Refuse(
                    $"There is no value for {UserText.Quote(problem.VariableName(index))}, a variable of {problem.Path}.");
            }
        }

        return values.Count == 0
            ? problem.Complete(point)
            : throw Refuse($"{UserText.Quote(values.Keys.First())} is no variable of {problem.Path}.");
    }

    /// <summary>The objects of one of the result's tables; none when it is absent.</summary>
    public IEnumerable<JsonElement> Rows(string table) =>
        Field(_root, table, JsonValueKind.Array)?.EnumerateArray()
            .Select(row => row.ValueKind == JsonValueKind.Object ? row : throw Refuse($"An entry of '{table}' is not an object."))
        ?? [];

    public double? Number(JsonElement owner, string name) =>
        Field(owner, name, JsonValueKind.Number) is not { } field ? null
        : field.TryGetDouble(out double value) && double.IsFinite(value) ? value
        : throw Refuse($"The field '{name}' is too large a number.");

    private string? Text(JsonElement owner, string name)
    {
        try
        {
            return Field(owner, name, JsonValueKind.String)?.GetString();
        }
        catch (InvalidOperationException)
        {
            throw Refuse($"The field '{name}' is not valid Unicode.");
        }
    }

    private JsonElement? Field(JsonElement owner, string name, JsonValueKind kind) =>
        !owner.TryGetProperty(name, out var field) || field.ValueKind == JsonValueKind.Null ? null
        : field.ValueKind == kind ? field
        : throw Refuse(
            $"The field '{name}' must be a JSON {kind.ToString().ToLowerInvariant()}, not {UserText.Quote(field.GetRawText())}.");

    private InputFileException Refuse(string cause) => new(_path, null, cause);
}

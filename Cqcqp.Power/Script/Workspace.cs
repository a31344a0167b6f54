using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>A variable's value, the line that set it, and the last line that changed a part of it.</summary>
internal sealed record Binding(Value Value, int Line, int? ChangedOn = null);

/// <summary>The variables of a case file. A struct's fields are variables with dotted names.</summary>
internal sealed class Workspace(Budget budget)
{
    private readonly HashSet<string> _structs = [];

    public Dictionary<string, Binding> Variables { get; } = [];

    /// <summary>The names of the function's arguments. The file is run without values for them.</summary>
    public HashSet<string> Arguments { get; } = [];

    public Binding? Find(string name) => Variables.GetValueOrDefault(name);

    public bool IsStruct(string name) => _structs.Contains(name);

    public bool Has(string name) => IsStruct(name) || Variables.ContainsKey(name);

    public Dictionary<string, Binding> Fields(string name)
    {
        budget.Spend(Variables.Count);
        return FieldsIn(Variables, name);
    }

    /// <summary>The fields of a struct, by their names within it.</summary>
    public static Dictionary<string, Binding> FieldsIn(Dictionary<string, Binding> variables, string name)
    {
        string prefix = $"{name}.";
        return variables.Where(variable => variable.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(variable => variable.Key[prefix.Length..], variable => variable.Value);
    }

    public void Set(string name, Binding binding)
    {
        bool clashes = _structs.Contains(name);
        for (int dot = name.IndexOf('.'); dot >= 0; dot = name.IndexOf('.', dot + 1))
        {
            _structs.Add(name[..dot]);
            bool wasEmpty = !Variables.Remove(name[..dot], out var old) || old.Value is Matrix { Count: 0 };
            clashes |= !wasEmpty;
        }

        Variables[name] = clashes
            ? throw budget.Error($"Setting {UserText.Quote(name)} would use one name both for a struct and for a value.")
            : binding;
    }

    /// <summary>Replaces whatever has the name by a struct with copies of the given fields.</summary>
    public void SetStruct(string name, Dictionary<string, Binding> fields)
    {
        foreach (string field in Fields(name).Keys)
        {
            Variables.Remove($"{name}.{field}");
        }

        budget.Spend(_structs.Count);
        Variables.Remove(name);
        _structs.RemoveWhere(inner => inner.StartsWith($"{name}.", StringComparison.Ordinal));
        _structs.Add(name);
        foreach (var (field, binding) in fields)
        {
            budget.Spend(name.Length + field.Length);
            Set($"{name}.{field}", binding with { Value = budget.Copy(binding.Value) });
        }
    }
}

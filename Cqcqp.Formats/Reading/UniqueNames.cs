namespace Cqcqp.Formats.Reading;

/// <summary>Hands out names that differ from each other and from those reserved.</summary>
internal sealed class UniqueNames
{
    private readonly HashSet<string> _taken = [];
    private int _suffix = 1;

    public void Reserve(string? name)
    {
        if (name is not null)
        {
            _taken.Add(name);
        }
    }

    public string Take(string wanted)
    {
        // One counter for all names keeps this linear when many want the same one.
        string name = wanted;
        while (!_taken.Add(name))
        {
            name = $"{wanted}_{++_suffix}";
        }

        return name;
    }
}

// Runs the samples that are named, or all of them. A sample is a class with a public static Run method.
var samples = typeof(Program).Assembly.GetTypes()
    .Where(type => type.GetMethod("Run") is not null)
    .OrderBy(type => type.Name)
    .ToList();
if (args.Length == 0 || !args.All(word => samples.Exists(sample => Selects(word, sample))))
{
    Console.Error.WriteLine($"Name the samples to run, or 'all': {string.Join(", ", samples.Select(sample => sample.Name))}");
    return 2;
}

foreach (var sample in samples.Where(sample => args.Any(word => Selects(word, sample))))
{
    Console.WriteLine($"== {sample.Name}");
    if (sample.GetMethod("Run")!.Invoke(null, null) is Task task)
    {
        await task;
    }
}

return 0;

static bool Selects(string word, Type sample) => word == "all" || word.Equals(sample.Name, StringComparison.OrdinalIgnoreCase);

using System.CommandLine;
using System.Diagnostics;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Verification;

internal static class VerifyCommand
{
    public static Command Create()
    {
        var seed = Options.Number("--seed", "Chooses the cases.", ClaimChecker.DefaultSeed, 0, int.MaxValue);
        var count = Options.Number("--count", "Cases for each property; 0 for as many as the tests run.", 0, 0, 1_000_000_000);
        var names = new Option<string[]>("--property")
        {
            Description = "Only properties whose name contains this text.",
            AllowMultipleArgumentsPerToken = true,
        };
        var noShrink = new Option<bool>("--no-shrink") { Description = "Print a counterexample as it was found." };
        var command = new Command("verify", "Check the method's claims on random cases.") { seed, count, names, noShrink };
        command.SetAction(parsed =>
        {
            int? cases = parsed.GetValue(count) is > 0 and int given ? given : null;
            return Run(
                Select(parsed.GetValue(names) ?? []),
                claim => ClaimChecker.Check(claim, parsed.GetValue(seed), cases, shrink: !parsed.GetValue(noShrink)),
                parsed.InvocationConfiguration.Output,
                parsed.InvocationConfiguration.Error);
        });
        return command;
    }

    /// <summary>Prints the report, and returns the exit status.</summary>
    public static int Run(IReadOnlyList<Claim> claims, Func<Claim, Verdict> check, TextWriter output, TextWriter progress)
    {
        var table = new Table("property", "result", "cases passed", "seconds", "cases reached");
        int refuted = 0;
        foreach (var claim in claims)
        {
            progress.WriteLine($"checking {claim.Name}");
            long started = Stopwatch.GetTimestamp();
            var (passed, labels, counterexample) = check(claim);
            string reached = string.Join(", ", labels.Select(label => $"{label.Key} {label.Value}"));
            table.Add(
                claim.Name, counterexample is null ? "holds" : "REFUTED", passed, Stopwatch.GetElapsedTime(started).TotalSeconds,
                reached);
            if (counterexample is not null)
            {
                refuted++;
                output.WriteLine($"Counterexample to {claim.Name}:\n\n```\n{counterexample.TrimEnd()}\n```\n");
            }
        }

        table.Write(output);
        output.WriteLine($"\n{claims.Count - refuted} of {claims.Count} properties hold.");
        return refuted == 0 ? 0 : 1;
    }

    private static string ReleasedName(Claim claim) => claim.Name.Replace("obbt", "probing", StringComparison.Ordinal);

    private static Claim[] Select(string[] names)
    {
        static bool Matches(Claim claim, string name) => claim.Name.Contains(name, StringComparison.OrdinalIgnoreCase)
            || ReleasedName(claim).Contains(name, StringComparison.OrdinalIgnoreCase);

        if (Array.Find(names, name => !Claims.All.Any(claim => Matches(claim, name))) is string unknown)
        {
            throw new BenchException(
                $"No property is called '{unknown}'. There are: {string.Join(", ", Claims.All.Select(claim => claim.Name))}.");
        }

        return [.. Claims.All.Where(claim => names.Length == 0 || names.Any(name => Matches(claim, name)))];
    }
}

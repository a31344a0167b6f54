using System.Text.RegularExpressions;
using Cqcqp.Checker;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Checker;

/// <summary>What makes the checker worth trusting more than the solver.</summary>
public class IndependenceTests
{
    private static readonly string Folder = Path.Combine(TestPaths.Root, "Cqcqp.Checker");

    private static IEnumerable<string> Lines => Directory.EnumerateFiles(Folder, "*.cs", SearchOption.AllDirectories)
        .Where(file => Path.GetRelativePath(Folder, file).Split(Path.DirectorySeparatorChar)[0] is not ("obj" or "bin"))
        .SelectMany(File.ReadLines);

    [Fact]
    public void ItUsesTheRuntimeAlone()
    {
        Assert.All(typeof(ProofChecker).Assembly.GetReferencedAssemblies(), used => Assert.StartsWith("System.", used.Name));
        Assert.DoesNotMatch("Reference|<Compile", File.ReadAllText(Path.Combine(Folder, "Cqcqp.Checker.csproj")));
    }

    [Fact]
    public void ItCanBeReadInAnAfternoon() => Assert.InRange(Lines.Count(), 1, 3000);

    [Fact]
    public void ItCallsOnlyFunctionsWhoseResultsIeee754Fixes()
    {
        var called = Lines.SelectMany(line => Regex.Matches(line, @"\bMath\.(\w+)")).Select(match => match.Groups[1].Value)
            .ToHashSet();
        HashSet<string> exact =
            ["Abs", "BitDecrement", "BitIncrement", "Ceiling", "Floor", "FusedMultiplyAdd", "Max", "Min", "Round", "Sqrt", "Tau"];
        Assert.Equal(exact, called);
    }
}

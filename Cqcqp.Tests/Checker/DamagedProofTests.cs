using Cqcqp.Checker;
using Cqcqp.Checker.Format;
using Cqcqp.Core.Proofs;
using Cqcqp.Tests.Core.Search;

namespace Cqcqp.Tests.Checker;

/// <summary>Whatever a file holds, the checker ends with a verdict or with a <see cref="ProofException"/>.</summary>
public class DamagedProofTests
{
    private static readonly byte[] Small = RuleTests.Example.ToFile();

    [Fact]
    public void AFileCutAnywhereIsUnreadable()
    {
        for (int length = 0; length < Small.Length; length++)
        {
            Assert.Equal(ProofFault.Unreadable, ProofText.Refusal(Small[..length]).Fault);
        }

        Assert.Contains($"it has {Small.Length + 1} bytes", ProofText.Refusal([.. Small, 0]).Message);
        byte[] content = RuleTests.Example.Content();
        for (int length = 0; length < content.Length; length++)
        {
            Assert.Contains("ends before", ProofText.Refusal(ProofText.Pack(content.AsSpan(0, length))).Message);
        }
    }

    [Fact]
    public void AFlippedBitIsDamageOrChangesNothing()
    {
        var model = SearchCases.Network();
        var (result, file) = ProofText.Solve(model, new() { Threads = 1 });
        var random = new Random(1);
        int noticed = 0;
        for (int trial = 0; trial < 150; trial++)
        {
            byte[] damaged = [.. file];
            damaged[random.Next(file.Length)] ^= (byte)(1 << random.Next(8));
            var error = Record.Exception(() => Assert.Equal(result.Bound, ProofText.Check(damaged, model).Bound));
            Assert.True(error is null or ProofException { Fault: ProofFault.Unreadable }, error?.ToString());
            noticed += error is null ? 0 : 1;
        }

        // Only the time stamps and such in the headers of gzip have no checksum.
        Assert.InRange(noticed, 145, 150);
    }

    [Fact]
    public void AnyContentUnderAValidChecksumEndsCleanly()
    {
        byte[] content = ProofText.Parse(ProofText.Solve(SearchCases.Network(), new() { Threads = 1 }).File).Content();
        var random = new Random(2);
        var faults = new HashSet<ProofFault>();
        for (int trial = 0; trial < 600; trial++)
        {
            byte[] changed = [.. trial % 2 == 0 ? content : RuleTests.Example.Content()];
            random.NextBytes(changed.AsSpan(random.Next(Math.Min(changed.Length, 6000) - 3), random.Next(1, 4)));
            if (Record.Exception(() => ProofText.Check(ProofText.Pack(changed))) is { } error)
            {
                faults.Add(Assert.IsType<ProofException>(error).Fault);
            }
        }

        Assert.Superset(new HashSet<ProofFault> { ProofFault.Unreadable, ProofFault.Invalid }, faults);
    }

    [Fact]
    public void OtherFilesVersionsAndModelsAreNamed()
    {
        Assert.Equal(
            "This is not a Cqcqp proof.", ProofText.Refusal("{ \"status\": \"optimal\", \"bound\": 1 }"u8.ToArray()).Message);
        Assert.Contains("format version 2", ProofText.Refusal([.. Small[..12], 2, .. Small[13..]]).Message);
        Assert.Equal(ProofFault.OtherModel, ProofText.Refusal(Small, RuleTests.Hyperbola(Math.BitIncrement(1))).Fault);
    }

    [Theory]
    [InlineData(double.NaN, "not a number")]
    [InlineData(double.PositiveInfinity, "infinite")]
    public void AMultiplierMustBeFinite(double multiplier, string cause) =>
        Assert.Contains(
            cause, ProofText.Refusal(RuleTests.Example.With(7, new CombineStep([(9, multiplier)], [], [], [])).ToFile()).Message);

    [Fact]
    public void AListLongerThanMemoryIsRefusedBeforeItIsRead()
    {
        byte[] start = (RuleTests.Example with { Steps = [] }).Content();
        Assert.Equal(ProofFault.TooLarge,
            ProofText.Refusal(ProofText.Pack([.. start, .. new TokenWriter().Whole(3).Whole(int.MaxValue).Bytes])).Fault);
        Assert.Equal(ProofFault.TooLarge, ProofText.Refusal(ProofText.Pack(new TokenWriter().Whole(int.MaxValue).Bytes)).Fault);
    }

    [Fact]
    public void ASmallFileCannotFillTheMemory()
    {
        var definitions = RuleTests.Example with { Steps = [.. Enumerable.Repeat(new SumStep([]), 3_000_000)] };
        Assert.Contains("in memory", ProofText.Refusal(definitions.ToFile()).Message);

        // One product of two long sums.
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", 4000, (0, 1));
        builder.Minimize(Expression.Sum(x));
        int cost = 3 * (x.Count + 1);
        var product =
            ProofText.Of(builder.Build(), 1, new SumStep([(1, cost, cost)]), new CombineStep([(cost + 1, 1)], [], [], []));
        Assert.Contains("in memory", ProofText.Refusal(product.ToFile()).Message);
    }

    [Fact]
    public void DeepDefinitionsCannotOverflowTheStack()
    {
        var chain = RuleTests.Example with { Steps = [.. Enumerable.Range(10, 100).Select(last => new SumStep([(1, 0, last)]))] };
        Assert.Contains("nested too deeply", ProofText.Refusal(chain.ToFile()).Message);
    }

    [Fact]
    public void WorkIsLimitedByTheSizeOfTheFile()
    {
        var budget = new Budget(1000, default);
        budget.Spend(1 << 28);
        Assert.Equal(ProofFault.TooLarge, Assert.Throws<ProofException>(() => budget.Spend(1000 << 14)).Fault);
    }

    [Fact]
    public void ACheckCanBeCancelled() =>
        Assert.Throws<OperationCanceledException>(
            () => ProofChecker.Check(new MemoryStream(Small), null, null, new(canceled: true)));
}

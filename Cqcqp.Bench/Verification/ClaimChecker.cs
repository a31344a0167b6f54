using FsCheck;
using FsCheck.Fluent;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Cqcqp.Bench.Verification;

/// <summary>What checking a property gave.</summary>
/// <param name="Passed">The cases that held.</param>
/// <param name="Labels">How many of them had each label.</param>
/// <param name="Counterexample">The simplest failing case found and its complaint, or null.</param>
internal sealed record Verdict(int Passed, SortedDictionary<string, int> Labels, string? Counterexample);

/// <summary>Runs one property under FsCheck.</summary>
internal sealed class ClaimChecker
{
    public const int DefaultSeed = 1;

    // Shrinking tries about twice this many cases.
    private const int MostBlocks = 128;

    private readonly Claim _claim;
    private readonly SortedDictionary<string, int> _labels = new(StringComparer.Ordinal);
    private int _passed;
    private (Draw Draw, Exception Error)? _failure;

    private ClaimChecker(Claim claim) => _claim = claim;

    public static Verdict Check(Claim claim, int seed = DefaultSeed, int? count = null, bool shrink = true)
    {
        var checker = new ClaimChecker(claim);
        var cases = Gen.Choose(0, int.MaxValue - 1).Select(caseSeed => new Case(caseSeed, [], 0, 0));
        var config = Config.Default
            .WithMaxTest(count ?? claim.Count)
            .WithReplay(unchecked((ulong)seed * 0xD6E8FEB86659FD93), 0x9E3779B97F4A7C15)
            .WithRunner(new SilentRunner());
        FsCheck.Check.One(config, Prop.ForAll(Arb.From(cases, found => shrink ? checker.Simplify(found) : []), checker.Holds));
        return new(checker._passed, checker._labels, checker.Describe());
    }

    private bool Holds(Case tried)
    {
        var draw = new Draw(tried.Seed, tried.Zeroed);
        try
        {
            _claim.Body(draw);
        }
        catch (Exception error)
        {
            // A crash must not shrink into another kind of failure, nor the other way round.
            bool isSameKind = _failure is not { } first || first.Error.GetType() == error.GetType();
            _failure = isSameKind ? (draw, error) : _failure;
            return !isSameKind;
        }

        if (_failure is null)
        {
            _passed++;
            foreach (string label in draw.Labels)
            {
                _labels[label] = _labels.GetValueOrDefault(label) + 1;
            }
        }

        return true;
    }

    /// <summary>Zeroes ever shorter blocks of choices, going on from the block that last kept the failure.</summary>
    private IEnumerable<Case> Simplify(Case failing)
    {
        int used = _failure?.Draw.Used ?? 0;
        int start = failing.NextStart;
        for (int length = failing.BlockLength > 0 ? failing.BlockLength : used; length > used / MostBlocks; length /= 2)
        {
            for (; start < used; start += length)
            {
                HashSet<int> zeroed = [.. failing.Zeroed, .. Enumerable.Range(start, length)];
                if (zeroed.Count > failing.Zeroed.Count)
                {
                    yield return new(failing.Seed, zeroed, length, start + length);
                }
            }

            start = 0;
        }
    }

    private string? Describe() => _failure is var (draw, error)
        ? $"{(error is RefutedException ? error.Message : error.ToString())}\n{draw.Description}"
        : null;

    private sealed record Case(int Seed, HashSet<int> Zeroed, int BlockLength, int NextStart);

    private sealed class SilentRunner : IRunner
    {
        public void OnStartFixture(Type type)
        {
        }

        public void OnArguments(
            int number,
            FSharpList<object> arguments,
            FSharpFunc<int, FSharpFunc<FSharpList<object>, string>> every)
        {
        }

        public void OnShrink(
            FSharpList<object> arguments,
            FSharpFunc<FSharpList<object>, string> everyShrink)
        {
        }

        public void OnFinished(string name, TestResult result)
        {
        }
    }
}

using FsCheck;
using FsCheck.Fluent;

namespace Cqcqp.Tests.Conic;

internal static class Seeds
{
    /// <summary>Checks a property, the same way on every run, for random seeds; a failure names its seed.</summary>
    public static void ForAll(int count, Action<int> property) =>
        Prop.ForAll(Gen.Choose(0, 1_000_000).ToArbitrary(), property)
            .Check(Config.QuickThrowOnFailure.WithMaxTest(count).WithReplay(20_240_607, 7).WithQuietOnSuccess(true));
}

namespace Cqcqp.Bench.Verification;

/// <summary>A property: something that must hold for every case that its body can draw.</summary>
/// <param name="Name">What <c>verify --property</c> calls it.</param>
/// <param name="Count">The cases that the test suite runs, and <c>verify</c> by default.</param>
/// <param name="Body">Draws one case, and throws if the property fails on it.</param>
/// <param name="Edges">Labels that those cases must reach, so that the property cannot hold for want of hard cases.</param>
internal sealed record Claim(string Name, int Count, Action<Draw> Body, params string[] Edges);

/// <summary>A property does not hold.</summary>
internal sealed class RefutedException(string message) : Exception(message);

/// <summary>The assertions of properties. All are written so that a NaN fails.</summary>
internal static class Require
{
    public static void That(bool holds, FormattableString complaint)
    {
        if (!holds)
        {
            throw new RefutedException(FormattableString.Invariant(complaint));
        }
    }

    public static void AtMost(double value, double limit, double tolerance, string what) =>
        That(value <= limit + tolerance, $"{what}: {value} is above {limit}.");

    public static void Near(double value, double expected, double tolerance, string what) =>
        That(Math.Abs(value - expected) <= tolerance, $"{what}: {value} is not {expected}.");
}

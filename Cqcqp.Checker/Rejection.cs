using System.Diagnostics.CodeAnalysis;

namespace Cqcqp.Checker;

/// <summary>Why a step does not follow. The message is a clause, to which the number of the step is added.</summary>
internal sealed class Rejection(string reason) : Exception(reason)
{
    public static void Unless([DoesNotReturnIf(false)] bool holds, string reason)
    {
        if (!holds)
        {
            throw new Rejection(reason);
        }
    }
}

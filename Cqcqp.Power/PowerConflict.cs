namespace Cqcqp.Power;

/// <summary>A limit of a network that takes part in a conflict.</summary>
public sealed record PowerLimit
{
    internal PowerLimit(string element, string limit, double value)
    {
        Element = element;
        Limit = limit;
        Value = value;
    }

    /// <summary>Such as "bus 4", "generator 2", "branch 7" or "dc line 1": a bus by its number, the others by row.</summary>
    public string Element { get; }

    /// <summary>
    /// MATPOWER's column, such as "Vmin", "Pmax", "rateA" or "angmax". "Pd" and "Qd" are a load that cannot be met.
    /// </summary>
    public string Limit { get; }

    /// <summary>The limit, in the file's units.</summary>
    public double Value { get; }

    /// <summary>How far to move it, in those units. It is 0 for a limit that may stay, but that presses on the others.</summary>
    public double Ease { get; internal init; }

    /// <summary>Whether easing raises the value.</summary>
    public bool IsUpper { get; internal init; }
}

/// <summary>Why a case is infeasible, and two ways out: easing limits, or shedding load.</summary>
public sealed record PowerConflict
{
    internal PowerConflict()
    {
    }

    /// <summary>Limits that cannot hold together with the rest of the case. Easing them all makes it feasible.</summary>
    public IReadOnlyList<PowerLimit> Limits { get; internal init; } = [];

    /// <summary>The MW of load whose shedding, each at its power factor, is enough; null if no such way was found.</summary>
    public double? LoadShed { get; internal init; }

    /// <summary>It is proven that no fewer MW will do. Infinite if no shedding helps, and null if nothing is proven.</summary>
    public double? LeastLoadShed { get; internal init; }

    /// <summary>Whether the time limit or a cancellation struck, so that parts may be missing.</summary>
    public bool IsCutShort { get; internal init; }
}

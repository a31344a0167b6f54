using System.Numerics;

namespace Cqcqp;

/// <summary>Which part of a variable's or a function's value a limit holds.</summary>
public enum LimitPart
{
    /// <summary>The value of something real.</summary>
    Value,

    /// <summary>The real part.</summary>
    Real,

    /// <summary>The imaginary part.</summary>
    Imaginary,

    /// <summary>The magnitude.</summary>
    Magnitude,

    /// <summary>The phase, in radians.</summary>
    Phase,
}

/// <summary>One finite side of one range of a variable or a constraint.</summary>
public sealed record ModelLimit
{
    internal ModelLimit(string name) => Name = name;

    /// <summary>The name of the variable or constraint.</summary>
    public string Name { get; }

    /// <summary>Whether it is a variable's bound.</summary>
    public bool IsVariable { get; internal init; }

    /// <summary>What it holds.</summary>
    public LimitPart Part { get; internal init; }

    /// <summary>Whether it is the upper side.</summary>
    public bool IsUpper { get; internal init; }

    /// <summary>The side itself.</summary>
    public double Value { get; internal init; }
}

/// <summary>A limit that takes part in a conflict.</summary>
public sealed record ConflictLimit
{
    internal ConflictLimit(ModelLimit limit) => Limit = limit;

    /// <summary>The limit.</summary>
    public ModelLimit Limit { get; }

    /// <summary>By how much <see cref="Conflict.Point"/> passes it.</summary>
    public double Excess { get; internal init; }

    /// <summary>
    /// How far to move it outwards: the excess and a little room, to four digits. It is 0 for a limit that may stay, but that
    /// presses on the others, so that easing it would take the place of some of their easing.
    /// </summary>
    public double Ease { get; internal init; }
}

/// <summary>Limits that cannot hold together with the rest of an infeasible model, and a way to ease them.</summary>
public sealed record Conflict
{
    internal Conflict()
    {
    }

    /// <summary>
    /// The limits, those to ease first. The easing is enough, but a smaller one may exist. Empty if none was found.
    /// </summary>
    public IReadOnlyList<ConflictLimit> Limits { get; internal init; } = [];

    /// <summary>A point that is feasible once the limits are eased; null if none was found.</summary>
    public IReadOnlyList<Complex>? Point { get; internal init; }

    /// <summary>Whether the time limit or a cancellation struck, so that the limits may be too many, or missing.</summary>
    public bool IsCutShort { get; internal init; }
}

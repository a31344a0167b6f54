namespace Cqcqp.Core.Hermitian;

/// <summary>The kinds of <see cref="Reason"/>.</summary>
internal enum ReasonKind
{
    Claimed,
    Cost,
    Constraint,
    Link,
    Part,
    Row,
    Around,
    Cycle,
    Arc,
}

/// <summary>Why a range may be narrowed, for a proof. The default says that the proof has the claim already.</summary>
internal readonly record struct Reason(ReasonKind Kind, int First = 0, int Second = 0)
{
    /// <summary>Beyond it the cost would pass the cutoff.</summary>
    public static Reason Cost => new(ReasonKind.Cost);

    /// <summary>Beyond it a constraint would fail.</summary>
    public static Reason Constraint(int row) => new(ReasonKind.Constraint, row);

    /// <summary>Beyond it a flow's link would fail.</summary>
    public static Reason Link(int link) => new(ReasonKind.Link, link);

    /// <summary>Beyond it a part of a flow would leave its range, which has this index.</summary>
    public static Reason Part(int range) => new(ReasonKind.Part, range);

    /// <summary>Beyond it this quantity of the proof would leave its range.</summary>
    public static Reason Row(int quantity) => new(ReasonKind.Row, quantity);

    /// <summary>It is all that a part of a flow can reach, as a quadratic in the hub's magnitude.</summary>
    public static Reason Around(int hub) => new(ReasonKind.Around, hub);

    /// <summary>The sectors of the two other pairs of a triangle add up to it.</summary>
    public static Reason Cycle(int first, int second) => new(ReasonKind.Cycle, first, second);

    /// <summary>The model holds this angle of the proof to it.</summary>
    public static Reason Arc(int stated) => new(ReasonKind.Arc, stated);
}

namespace Cqcqp.Power;

/// <summary>What an optimal power flow minimises.</summary>
public enum PowerObjective
{
    /// <summary>The cost that the case's tables give, per hour.</summary>
    Cost,

    /// <summary>Generation minus demand, in MW: what branches, shunts and dc lines lose.</summary>
    Losses,
}

/// <summary>What a branch's <c>rateA</c> bounds, at both ends.</summary>
public enum FlowLimit
{
    /// <summary>Apparent power, in MVA.</summary>
    ApparentPower,

    /// <summary>Real power, in MW, in either direction.</summary>
    RealPower,

    /// <summary>Current, given as the MVA that it carries at a voltage of 1 per unit.</summary>
    Current,
}

/// <summary>The choices that a case file leaves open. The defaults are those of MATPOWER's <c>runopf</c>.</summary>
public sealed record PowerFlowOptions
{
    /// <summary>What to minimise; by default the cost.</summary>
    public PowerObjective Objective { get; init; }

    /// <summary>What ratings bound; by default apparent power.</summary>
    public FlowLimit FlowLimit { get; init; }

    /// <summary>
    /// A limit in degrees, above 0 and at most 180, on the angle difference of each branch that has none.
    /// By default null: such branches stay free.
    /// </summary>
    public double? DefaultAngleLimit
    {
        get;
        init => field = value is null or (> 0 and <= 180)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), "The default angle limit must be above 0 and at most 180.");
    }

    /// <summary>
    /// Whether a generator with Pmin &lt; 0, Pmax = 0 and one nonzero Q limit keeps a constant power factor.
    /// By default null: it does, unless the file declares itself a PGLib or NESTA case.
    /// </summary>
    public bool? DispatchableLoads { get; init; }

    /// <summary>Whether the <c>dcline</c> table is modelled; by default it is ignored, with a note.</summary>
    public bool DcLines { get; init; }

    /// <summary>
    /// Whether generators hold the voltage of their bus at <c>Vg</c>, in place of its limits, as with MATPOWER's
    /// <c>opf.use_vg</c>. Those at a bus of type 1 do not. By default false.
    /// </summary>
    public bool HoldVoltages { get; init; }
}

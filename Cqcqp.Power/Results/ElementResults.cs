namespace Cqcqp.Power;

/// <summary>A bus in a solution.</summary>
public sealed record BusResult
{
    internal BusResult()
    {
    }

    /// <summary>The bus number in the file.</summary>
    public long Id { get; internal init; }

    /// <summary>The entry of <c>bus_name</c>, exactly as the file has it; null without one.</summary>
    public string? Name { get; internal init; }

    /// <summary>The voltage magnitude, in per unit.</summary>
    public double Vm { get; internal init; }

    /// <summary>The voltage angle, in degrees.</summary>
    public double Va { get; internal init; }

    /// <summary>The lower limit of <see cref="Vm"/>.</summary>
    public double VmMin { get; internal init; }

    /// <summary>The upper limit of <see cref="Vm"/>.</summary>
    public double VmMax { get; internal init; }

    /// <summary>The real demand, in MW.</summary>
    public double Pd { get; internal init; }

    /// <summary>The reactive demand, in MVAr.</summary>
    public double Qd { get; internal init; }

    /// <summary>What one more MW of demand adds to the objective; null unless a local solve converged at this point.</summary>
    public double? Price { get; internal init; }

    /// <summary>What one more MVAr of demand adds to the objective; null when <see cref="Price"/> is.</summary>
    public double? ReactivePrice { get; internal init; }

    /// <summary>The multiplier of Vmin, per unit of voltage; null without prices.</summary>
    public double? MuVmin { get; internal init; }

    /// <summary>The multiplier of Vmax, per unit of voltage; null without prices.</summary>
    public double? MuVmax { get; internal init; }
}

/// <summary>A generator in a solution. Its limits may be infinite.</summary>
public sealed record GeneratorResult
{
    internal GeneratorResult()
    {
    }

    /// <summary>The row in the file's gen table, counted from 1.</summary>
    public int Row { get; internal init; }

    /// <summary>The number of its bus.</summary>
    public long Bus { get; internal init; }

    /// <summary>The real output, in MW.</summary>
    public double Pg { get; internal init; }

    /// <summary>The reactive output, in MVAr.</summary>
    public double Qg { get; internal init; }

    /// <summary>The lower limit of <see cref="Pg"/>.</summary>
    public double PgMin { get; internal init; }

    /// <summary>The upper limit of <see cref="Pg"/>.</summary>
    public double PgMax { get; internal init; }

    /// <summary>The lower limit of <see cref="Qg"/>.</summary>
    public double QgMin { get; internal init; }

    /// <summary>The upper limit of <see cref="Qg"/>.</summary>
    public double QgMax { get; internal init; }

    /// <summary>The multiplier of Pmin, per MW; null without prices.</summary>
    public double? MuPmin { get; internal init; }

    /// <summary>The multiplier of Pmax, per MW; null without prices.</summary>
    public double? MuPmax { get; internal init; }

    /// <summary>The multiplier of Qmin, per MVAr; null without prices.</summary>
    public double? MuQmin { get; internal init; }

    /// <summary>The multiplier of Qmax, per MVAr; null without prices.</summary>
    public double? MuQmax { get; internal init; }
}

/// <summary>A line or transformer in a solution. Flows are counted from each bus into the branch.</summary>
public sealed record BranchResult
{
    internal BranchResult()
    {
    }

    /// <summary>The row in the file's branch table, counted from 1.</summary>
    public int Row { get; internal init; }

    /// <summary>The number of the from bus.</summary>
    public long From { get; internal init; }

    /// <summary>The number of the to bus.</summary>
    public long To { get; internal init; }

    /// <summary>The real power at the from end, in MW.</summary>
    public double Pf { get; internal init; }

    /// <summary>The reactive power at the from end, in MVAr.</summary>
    public double Qf { get; internal init; }

    /// <summary>The real power at the to end, in MW.</summary>
    public double Pt { get; internal init; }

    /// <summary>The reactive power at the to end, in MVAr.</summary>
    public double Qt { get; internal init; }

    /// <summary>The file's rateA; null when the branch is unrated.</summary>
    public double? Rating { get; internal init; }

    /// <summary>What <see cref="PowerFlowOptions.FlowLimit"/> bounds, at the fuller end, as a share of the rating.</summary>
    public double? Loading { get; internal init; }

    /// <summary>The from-angle minus the to-angle, in degrees.</summary>
    public double Angle { get; internal init; }

    /// <summary>The lower limit of <see cref="Angle"/>; null without one.</summary>
    public double? AngleMin { get; internal init; }

    /// <summary>The upper limit of <see cref="Angle"/>; null without one.</summary>
    public double? AngleMax { get; internal init; }

    /// <summary>The multiplier of the rating at the from end, per MVA; null without prices.</summary>
    public double? MuSf { get; internal init; }

    /// <summary>The multiplier of the rating at the to end, per MVA; null without prices.</summary>
    public double? MuSt { get; internal init; }

    /// <summary>The multiplier of angmin, per degree; null without prices.</summary>
    public double? MuAngmin { get; internal init; }

    /// <summary>The multiplier of angmax, per degree; null without prices.</summary>
    public double? MuAngmax { get; internal init; }
}

/// <summary>A dc line in a solution.</summary>
public sealed record DcLineResult
{
    internal DcLineResult()
    {
    }

    /// <summary>The row in the file's dcline table, counted from 1.</summary>
    public int Row { get; internal init; }

    /// <summary>The number of the from bus.</summary>
    public long From { get; internal init; }

    /// <summary>The number of the to bus.</summary>
    public long To { get; internal init; }

    /// <summary>The real power that leaves the from bus, in MW.</summary>
    public double Pf { get; internal init; }

    /// <summary>The real power that reaches the to bus, in MW.</summary>
    public double Pt { get; internal init; }

    /// <summary>The reactive power given to the from bus, in MVAr.</summary>
    public double Qf { get; internal init; }

    /// <summary>The reactive power given to the to bus, in MVAr.</summary>
    public double Qt { get; internal init; }

    /// <summary>The multiplier of the least <see cref="Pf"/>, per MW; null without prices.</summary>
    public double? MuPmin { get; internal init; }

    /// <summary>The multiplier of the greatest <see cref="Pf"/>, per MW; null without prices.</summary>
    public double? MuPmax { get; internal init; }

    /// <summary>The multiplier of the least <see cref="Qf"/>, per MVAr; null without prices.</summary>
    public double? MuQminF { get; internal init; }

    /// <summary>The multiplier of the greatest <see cref="Qf"/>, per MVAr; null without prices.</summary>
    public double? MuQmaxF { get; internal init; }

    /// <summary>The multiplier of the least <see cref="Qt"/>, per MVAr; null without prices.</summary>
    public double? MuQminT { get; internal init; }

    /// <summary>The multiplier of the greatest <see cref="Qt"/>, per MVAr; null without prices.</summary>
    public double? MuQmaxT { get; internal init; }
}

/// <summary>A limit that a solution reaches, to within 1e-5 per unit or radians.</summary>
public sealed record BindingLimit
{
    internal BindingLimit(string element, string limit, double value)
    {
        Element = element;
        Limit = limit;
        Value = value;
    }

    /// <summary>Such as "bus 4", "generator 2", "branch 7" or "dc line 1": a bus by its number, the others by row.</summary>
    public string Element { get; }

    /// <summary>Such as "Vmax", "Pmin", "rateA", "angmax" or "capability max".</summary>
    public string Limit { get; }

    /// <summary>The limit, in the file's units.</summary>
    public double Value { get; }
}

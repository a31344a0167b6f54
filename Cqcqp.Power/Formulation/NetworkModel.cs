using System.Globalization;
using System.Numerics;
using Cqcqp.Formats;
using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Formulation;

/// <summary>States AC optimal power flow through the public modelling API, and remembers which variable is what.</summary>
internal sealed class NetworkModel
{
    private readonly ModelBuilder _builder;

    /// <param name="powerCase">The case.</param>
    /// <param name="options">The choices that it leaves open.</param>
    /// <param name="shedsLoad">Whether loads may be cut at their power factor, and the MW that are cut are the objective.</param>
    public NetworkModel(PowerCase powerCase, PowerFlowOptions options, bool shedsLoad = false)
    {
        Case = powerCase;
        Options = options;
        Notes = [.. powerCase.Notes];
        Islands = new(Network);
        DcLines = options.DcLines ? Network.ReadDcLines() : [];
        Islands.Describe(DcLines, Notes);
        NoteOptions();
        NoteDoubtfulData();
        Magnitudes = options.HoldVoltages ? SetPoints.Hold(powerCase, Notes) : [.. Network.Buses.Select(bus => bus.Magnitude)];

        _builder = new(powerCase.Name);
        Voltage = [.. Network.Buses.Select(AddVoltage)];
        Pg = [.. Network.Generators.Select(generator => _builder.AddReal($"pg{generator.Row + 1}", generator.P))];
        Qg = [.. Network.Generators.Select(generator => _builder.AddReal($"qg{generator.Row + 1}", generator.Q))];
        DcSent = [.. DcLines.Select(line => _builder.AddReal($"dc{line.Row + 1}_pf", line.Sent))];
        DcQFrom = [.. DcLines.Select(line => _builder.AddReal($"dc{line.Row + 1}_qf", line.QFrom))];
        DcQTo = [.. DcLines.Select(line => _builder.AddReal($"dc{line.Row + 1}_qt", line.QTo))];
        Variable?[] shed = [.. Network.Buses.Select(
            bus => shedsLoad && bus.Load.Real > 0 ? _builder.AddReal(Name("shed", bus), (0, bus.Load.Real)) : null)];

        // The balances come first, so that a bus's position is also that of its multiplier.
        AddBalances(shed);
        Network.Branches.ForEach(AddBranchLimits);
        AddFurtherReferences();
        AddCapabilityCurves();
        AddDispatchableLoads();
        _builder.Minimize(
            shedsLoad ? Case.BaseMva * Expression.Sum(shed.OfType<Variable>())
            : options.Objective == PowerObjective.Losses ? Losses()
            : Cost());
        Model = _builder.Build();
    }

    public PowerCase Case { get; }

    public PowerFlowOptions Options { get; }

    public Network Network => Case.Network;

    public Islands Islands { get; }

    public List<DcLine> DcLines { get; }

    public List<string> Notes { get; }

    public Model Model { get; }

    /// <summary>The range that applies to each bus's voltage.</summary>
    public Interval[] Magnitudes { get; }

    public Variable[] Voltage { get; }

    public Variable[] Pg { get; }

    public Variable[] Qg { get; }

    public Variable[] DcSent { get; }

    public Variable[] DcQFrom { get; }

    public Variable[] DcQTo { get; }

    /// <summary>The limit that applies to a branch, in degrees.</summary>
    public Interval? AngleLimit(Branch branch) =>
        branch.Angle ?? (Options.DefaultAngleLimit is { } limit and < 180 ? new(-limit, limit) : null);

    private static string Name(string prefix, Bus bus) => prefix + bus.Id.ToString(CultureInfo.InvariantCulture);

    private Variable AddVoltage(Bus bus, int position) => _builder.AddComplex(
        Name("v", bus),
        magnitude: Magnitudes[position],
        phase: Islands.Reference[position] == position ? Interval.Exactly(double.DegreesToRadians(bus.Angle % 360)) : null);

    private void AddBalances(Variable?[] shed)
    {
        Expression[] current = [.. Network.Buses.Select((bus, position) => bus.Shunt * Voltage[position])];
        foreach (var branch in Network.Branches)
        {
            current[branch.From] += FromCurrent(branch);
            current[branch.To] += ToCurrent(branch);
        }

        Expression[] surplus = [.. Voltage.Select((voltage, bus) => voltage * current[bus].Conjugate())];
        Complex[] load = [.. Network.Buses.Select(bus => bus.Load)];
        for (int unit = 0; unit < Pg.Length; unit++)
        {
            surplus[Network.Generators[unit].Bus] -= Pg[unit] + (Complex.ImaginaryOne * Qg[unit]);
        }

        for (int k = 0; k < DcLines.Count; k++)
        {
            var line = DcLines[k];
            surplus[line.From] += DcSent[k] - (Complex.ImaginaryOne * DcQFrom[k]);
            surplus[line.To] -= (line.Delivery.Slope * DcSent[k]) + (Complex.ImaginaryOne * DcQTo[k]);
            load[line.To] -= line.Delivery.Intercept;
        }

        for (int bus = 0; bus < surplus.Length; bus++)
        {
            if (shed[bus] is { } cut)
            {
                surplus[bus] -= Network.Buses[bus].Load / Network.Buses[bus].Load.Real * cut;
            }

            _builder.AddEquality(ConstraintNames.Balance(Network.Buses[bus]), surplus[bus], -load[bus]);
        }
    }

    private Expression FromCurrent(Branch branch) => (branch.Yff * Voltage[branch.From]) + (branch.Yft * Voltage[branch.To]);

    private Expression ToCurrent(Branch branch) => (branch.Ytf * Voltage[branch.From]) + (branch.Ytt * Voltage[branch.To]);

    private void AddBranchLimits(Branch branch)
    {
        if (branch.Rating is { } rating)
        {
            AddFlowLimit(ConstraintNames.Flow(branch, atFrom: true), Voltage[branch.From], FromCurrent(branch), rating);
            AddFlowLimit(ConstraintNames.Flow(branch, atFrom: false), Voltage[branch.To], ToCurrent(branch), rating);
        }

        if (AngleLimit(branch) is var (lower, upper) && branch.From != branch.To)
        {
            var arc = new Interval(double.DegreesToRadians(lower), double.DegreesToRadians(upper));
            _builder.AddPhaseDifference(ConstraintNames.Angle(branch), Voltage[branch.From], Voltage[branch.To], arc);
        }
    }

    private void AddFlowLimit(string name, Variable voltage, Expression current, double rating)
    {
        switch (Options.FlowLimit)
        {
            case FlowLimit.Current:
                _builder.AddDisc(name, current, rating);
                break;
            case FlowLimit.RealPower:
                _builder.AddBox(name, voltage * current.Conjugate(), (-rating, rating), Interval.All);
                break;
            default:
                _builder.AddDisc(name, voltage * current.Conjugate(), rating);
                break;
        }
    }

    /// <summary>As differences, so that an island's only absolute phase is that of its first reference.</summary>
    private void AddFurtherReferences()
    {
        for (int position = 0; position < Voltage.Length; position++)
        {
            var bus = Network.Buses[position];
            int first = Islands.Reference[position];
            if (bus.IsReference && position != first)
            {
                var difference = Interval.Exactly(double.DegreesToRadians((bus.Angle - Network.Buses[first].Angle) % 360));
                _builder.AddPhaseDifference(Name("reference", bus), Voltage[position], Voltage[first], difference);
            }
        }
    }

    private void AddCapabilityCurves()
    {
        for (int unit = 0; unit < Pg.Length; unit++)
        {
            var generator = Network.Generators[unit];
            if (generator.Floor is { } floor)
            {
                _builder.AddConstraint(ConstraintNames.Floor(generator), HeightAbove(floor, unit), Interval.AtLeast(0));
            }

            if (generator.Ceiling is { } ceiling)
            {
                _builder.AddConstraint(ConstraintNames.Ceiling(generator), HeightAbove(ceiling, unit), Interval.AtMost(0));
            }
        }
    }

    /// <summary>The signed distance of a generator's (P, Q) from a line, so that a violation is in per unit.</summary>
    private Expression HeightAbove(Line line, int unit) =>
        (Qg[unit] - (line.Slope * Pg[unit]) - line.Intercept) / double.Hypot(1, line.Slope);

    private void AddDispatchableLoads()
    {
        bool applies = Options.DispatchableLoads ?? !Case.Data.IsLibraryCase;
        var loads = new List<int>();
        var twoSided = new List<int>();
        for (int unit = 0; unit < Pg.Length; unit++)
        {
            var (row, _, p, q, _, _) = Network.Generators[unit];
            if (p is not ( < 0, 0) || q is (0, 0))
            {
                continue;
            }

            bool isLoad = Network.Generators[unit].IsDispatchableLoad;
            (isLoad ? loads : twoSided).Add(row + 1);
            if (isLoad && applies)
            {
                var ratio = double.IsFinite(p.Lower) && double.IsFinite(q.Lower + q.Upper)
                    ? new Line(0, (q.Lower + q.Upper) / p.Lower)
                    : throw Case.Data.Table("gen").Error(row, "a dispatchable load with an infinite limit has no power factor.");
                _builder.AddConstraint($"power_factor{row + 1}", HeightAbove(ratio, unit), Interval.Exactly(0));
            }
        }

        if (loads.Count > 0)
        {
            string rows = Wording.List("row", "rows", loads);
            string reason = Options.DispatchableLoads is null ? ", as PGLib and NESTA cases intend" : "";
            Notes.Add(applies
                ? $"Dispatchable loads are on: the power factor is constant in gen {rows}."
                : $"Dispatchable loads are off{reason}: P and Q are independent in gen {rows}.");
        }

        if (twoSided.Count > 0 && applies)
        {
            Notes.Add(
                $"Pmin < 0 and Pmax = 0 in gen {Wording.List("row", "rows", twoSided)}, but two nonzero Q limits "
                    + "define no power factor, so P and Q are independent there.");
        }
    }

    private Expression Losses() => Case.BaseMva * (Expression.Sum(Pg) - Network.Buses.Sum(bus => bus.Load.Real));

    private Expression Cost()
    {
        var table = Case.Data.OptionalTable("gencost") ?? throw new InputFileException(
            Case.Data.FileName, null, "The case has no gencost table. Use --objective losses to minimise its losses.");
        int units = Case.Data.Table("gen").Rows;
        if (table.Rows != units && table.Rows != 2 * units)
        {
            throw table.Error($"has {table.Rows} rows, but {units} generators need {units}, or {2 * units} with reactive costs.");
        }

        var costs = new CostModel(_builder, Case.BaseMva);
        for (int unit = 0; unit < Pg.Length; unit++)
        {
            var generator = Network.Generators[unit];
            costs.Add(table, generator.Row, Pg[unit], generator.P);
            if (table.Rows > units)
            {
                costs.Add(table, units + generator.Row, Qg[unit], generator.Q);
            }
        }

        if (DcLines.Count > 0 && Case.Data.OptionalTable("dclinecost") is { } dcCosts)
        {
            if (dcCosts.Rows != Case.Data.Table("dcline").Rows)
            {
                throw dcCosts.Error($"has {dcCosts.Rows} rows, but needs one for each row of the dcline table.");
            }

            for (int k = 0; k < DcLines.Count; k++)
            {
                costs.Add(dcCosts, DcLines[k].Row, DcSent[k], DcLines[k].Sent);
            }
        }

        costs.Describe(Notes);
        return costs.Total;
    }

    /// <summary>Data that is modelled as it stands, as MATPOWER does, but hardly means what its author thought.</summary>
    private void NoteDoubtfulData()
    {
        List<int> gaining = [.. DcLines.Where(line => line.CanGainPower).Select(line => line.Row + 1)];
        if (gaining.Count > 0)
        {
            Notes.Add(
                $"The loss, loss0 + loss1·Pf, can be negative in dcline {Wording.List("row", "rows", gaining)}, which then makes "
                    + "power. To carry power both ways with losses, give each direction its own line with Pmin = 0.");
        }

        List<int> flat = [.. Network.Generators.Where(unit => unit.HasEmptyCurve).Select(unit => unit.Row + 1)];
        if (flat.Count > 0)
        {
            Notes.Add(
                $"The capability curve holds Q at 0 in gen {Wording.List("row", "rows", flat)}, as Pc1 or Pc2 is set and its "
                    + "four Q values are 0. Set Pc1 and Pc2 to 0 for no curve.");
        }
    }

    private void NoteOptions()
    {
        if (!Options.DcLines && Case.Data.Fields.GetValueOrDefault("dcline")?.Value is Script.Matrix { Count: > 0 })
        {
            Notes.Add("The dcline table is ignored, as it is by MATPOWER's default. Use --dc-lines on to model it.");
        }

        int free = Network.Branches.Count(branch => branch.Angle is null);
        if (Options.DefaultAngleLimit is { } limit && free > 0)
        {
            Notes.Add(
                $"An angle limit of {Wording.Number(limit)} degrees is added where the file has none "
                    + $"({free} of {Network.Branches.Count} branches).");
        }
    }
}

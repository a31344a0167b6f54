using System.Numerics;
using Cqcqp.Power.Formulation;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Results;

/// <summary>Turns one point of the model into the case's own terms.</summary>
internal sealed class SolutionReader(NetworkModel model, IReadOnlyList<Complex> point, SolveResult result)
{
    private const double Reach = 1e-5;

    private readonly double _base = model.Case.BaseMva;
    private readonly List<Bus> _buses = model.Network.Buses;
    private readonly List<BindingLimit> _binding = [];
    private readonly LimitMultipliers _limits = new(model, point, result);

    public PowerSolution Read()
    {
        double[] angles = Angles();
        return new(model.Case, model.Options)
        {
            Buses = [.. _buses.Select((bus, position) => ReadBus(bus, position, angles[position]))],
            Generators = [.. model.Network.Generators.Select(ReadGenerator)],
            Branches = [.. model.Network.Branches.Select(ReadBranch)],
            DcLines = [.. model.DcLines.Select(ReadDcLine)],
            BindingLimits = _binding.AsReadOnly(),
        };
    }

    private Complex Voltage(int bus) => point[model.Voltage[bus].Index];

    private double ValueOf(Variable variable) => point[variable.Index].Real;

    /// <summary>Takes a per-unit value back to the file's number, whose last digit the division may have moved.</summary>
    private double InFileUnits(double value) =>
        Math.Round(value * _base, 9) is var rounded && rounded / _base == value ? rounded : value * _base;

    /// <summary>Each angle lies within half a turn of its parent's, so that differences across branches read correctly.</summary>
    private double[] Angles()
    {
        double[] angles = new double[_buses.Count];
        foreach (int bus in model.Islands.Members.SelectMany(island => island))
        {
            int parent = model.Islands.Parent[bus];
            double near = parent == bus ? _buses[bus].Angle : angles[parent];
            angles[bus] = near + Math.IEEERemainder(double.RadiansToDegrees(Voltage(bus).Phase) - near, 360);
        }

        return angles;
    }

    private BusResult ReadBus(Bus bus, int position, double angle)
    {
        var range = model.Magnitudes[position];
        NoteLimits($"bus {Wording.Number(bus.Id)}", "V", Voltage(position).Magnitude, range, limit => limit);
        var (muVmin, muVmax) = _limits.OfVoltage(position);

        // The balance is held to minus the load.
        var price = -result.Multipliers?[position] / _base;
        return new()
        {
            Id = bus.Id,
            Name = NameOf(bus),
            Vm = Voltage(position).Magnitude,
            Va = angle,
            VmMin = range.Lower,
            VmMax = range.Upper,
            Pd = InFileUnits(bus.Load.Real),
            Qd = InFileUnits(bus.Load.Imaginary),
            Price = price?.Real,
            ReactivePrice = price?.Imaginary,
            MuVmin = muVmin,
            MuVmax = muVmax,
        };
    }

    private string? NameOf(Bus bus)
    {
        var fields = model.Case.Data.Fields;
        int count = ((Matrix)fields["bus"].Value).Rows;
        var entry = (fields.GetValueOrDefault("bus_name")?.Value as CellArray)?.Rows switch
        {
            { } rows when rows.Count == count => rows[bus.Row].Entries[0],
            [var row] when row.Entries.Length == count => row.Entries[bus.Row],
            _ => null,
        };
        return (entry as TextValue)?.Text;
    }

    private GeneratorResult ReadGenerator(Generator generator, int unit)
    {
        string element = $"generator {generator.Row + 1}";
        double p = ValueOf(model.Pg[unit]);
        double q = ValueOf(model.Qg[unit]);
        NoteLimits(element, "P", p, generator.P, InFileUnits);
        NoteLimits(element, "Q", q, generator.Q, InFileUnits);
        var capability = new Interval(
            generator.Floor?.At(p) ?? double.NegativeInfinity, generator.Ceiling?.At(p) ?? double.PositiveInfinity);
        NoteLimits(element, "capability ", q, capability, InFileUnits);
        bool isOnCurve = q <= capability.Lower + Reach || q >= capability.Upper - Reach;
        var (muPmin, muPmax) = _limits.OfPower(model.Pg[unit], isOnCurve ? null : generator.P);
        var (muQmin, muQmax) = _limits.OfPower(model.Qg[unit], isOnCurve ? null : generator.Q);
        return new()
        {
            Row = generator.Row + 1,
            Bus = _buses[generator.Bus].Id,
            Pg = p * _base,
            Qg = q * _base,
            PgMin = InFileUnits(generator.P.Lower),
            PgMax = InFileUnits(generator.P.Upper),
            QgMin = InFileUnits(generator.Q.Lower),
            QgMax = InFileUnits(generator.Q.Upper),
            MuPmin = muPmin,
            MuPmax = muPmax,
            MuQmin = muQmin,
            MuQmax = muQmax,
        };
    }

    private BranchResult ReadBranch(Branch branch)
    {
        string element = $"branch {branch.Row + 1}";
        var from = Voltage(branch.From);
        var to = Voltage(branch.To);
        var fromCurrent = (branch.Yff * from) + (branch.Yft * to);
        var toCurrent = (branch.Ytf * from) + (branch.Ytt * to);
        var fromPower = from * Complex.Conjugate(fromCurrent);
        var toPower = to * Complex.Conjugate(toCurrent);
        var (fromFlow, toFlow) = model.Options.FlowLimit switch
        {
            FlowLimit.Current => (fromCurrent.Magnitude, toCurrent.Magnitude),
            FlowLimit.RealPower => (Math.Abs(fromPower.Real), Math.Abs(toPower.Real)),
            _ => (fromPower.Magnitude, toPower.Magnitude),
        };
        double flow = Math.Max(fromFlow, toFlow);
        if (branch.Rating.HasValue && flow >= branch.Rating.Value - Reach)
        {
            _binding.Add(new(element, "rateA", InFileUnits(branch.Rating.Value)));
        }

        double angle = double.RadiansToDegrees((from * Complex.Conjugate(to)).Phase);
        var limit = model.AngleLimit(branch);
        if (limit is { } arc)
        {
            double middle = (arc.Lower + arc.Upper) / 2;
            angle = middle + Math.IEEERemainder(angle - middle, 360);
            NoteLimits(element, "ang", angle, arc, degrees => degrees, double.RadiansToDegrees(Reach));
        }

        var (muAngmin, muAngmax) = _limits.OfAngle(branch, angle);
        return new()
        {
            Row = branch.Row + 1,
            From = _buses[branch.From].Id,
            To = _buses[branch.To].Id,
            Pf = fromPower.Real * _base,
            Qf = fromPower.Imaginary * _base,
            Pt = toPower.Real * _base,
            Qt = toPower.Imaginary * _base,
            Rating = branch.Rating is { } rating ? InFileUnits(rating) : null,
            Loading = flow / branch.Rating,
            Angle = angle,
            AngleMin = limit?.Lower,
            AngleMax = limit?.Upper,
            MuSf = _limits.OfFlow(branch, atFrom: true, fromFlow),
            MuSt = _limits.OfFlow(branch, atFrom: false, toFlow),
            MuAngmin = muAngmin,
            MuAngmax = muAngmax,
        };
    }

    private DcLineResult ReadDcLine(DcLine line, int k)
    {
        string element = $"dc line {line.Row + 1}";
        double sent = ValueOf(model.DcSent[k]);
        NoteLimits(element, "Pf ", sent, line.Sent, InFileUnits);
        NoteLimits(element, "Qf ", ValueOf(model.DcQFrom[k]), line.QFrom, InFileUnits);
        NoteLimits(element, "Qt ", ValueOf(model.DcQTo[k]), line.QTo, InFileUnits);
        var (muPmin, muPmax) = _limits.OfPower(model.DcSent[k], line.Sent);
        var (muQminF, muQmaxF) = _limits.OfPower(model.DcQFrom[k], line.QFrom);
        var (muQminT, muQmaxT) = _limits.OfPower(model.DcQTo[k], line.QTo);
        return new()
        {
            Row = line.Row + 1,
            From = _buses[line.From].Id,
            To = _buses[line.To].Id,
            Pf = sent * _base,
            Pt = line.Delivery.At(sent) * _base,
            Qf = ValueOf(model.DcQFrom[k]) * _base,
            Qt = ValueOf(model.DcQTo[k]) * _base,
            MuPmin = muPmin,
            MuPmax = muPmax,
            MuQminF = muQminF,
            MuQmaxF = muQmaxF,
            MuQminT = muQminT,
            MuQmaxT = muQmaxT,
        };
    }

    private void NoteLimits(
        string element, string quantity, double value, Interval range, Func<double, double> inFileUnits, double reach = Reach)
    {
        bool isLow = value - range.Lower < range.Upper - value;
        double nearest = isLow ? range.Lower : range.Upper;
        if (range.Lower != range.Upper && Math.Abs(value - nearest) <= reach)
        {
            _binding.Add(new(element, quantity + (isLow ? "min" : "max"), inFileUnits(nearest)));
        }
    }
}

using System.Numerics;
using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Reading.Psse;

/// <summary>Turns transformers into branches: one for two windings, and three around a new star bus for three.</summary>
internal sealed class RawTransformers(RawFile file, RawTables tables)
{
    private const string Part = "the transformer data";

    /// <summary>A leg of a star is a difference of impedances, and is often zero. It gets this reactance, in per unit.</summary>
    private const double LeastReactance = 1e-6;

    public void Read()
    {
        double firstStar = Math.Pow(10, Math.Ceiling(Math.Log10(tables.Buses.Keys.DefaultIfEmpty().Max() + 1))) + 1;
        var stars = new List<Transformer>();
        foreach (var head in file.Section("transformer"))
        {
            var transformer = ReadRecords(head);
            if (transformer.Windings is [var from, var to])
            {
                AddTwoWindings(transformer, from, to);
            }
            else
            {
                stars.Add(transformer);
            }
        }

        for (int index = 0; index < stars.Count; index++)
        {
            AddStar(stars[index], firstStar + index, $"STR_PT_XF_{index + 1}");
        }
    }

    private Transformer ReadRecords(RawRecord head)
    {
        int count = head.Number(2, "K", 0) == 0 ? 2 : 3;
        int ratioCode = head.Code(4, "CW", 0, 3, 1);
        int status = head.Code(11, "STAT", 0, count == 2 ? 1 : 4, 1);
        var impedances = file.Take(Part);
        Winding[] windings = [.. Enumerable.Range(0, count).Select(end => ReadWinding(tables.Bus(head, end), ratioCode))];
        bool magnetises = head.Number(7, "MAG1", 0) != 0 || head.Number(8, "MAG2", 0) != 0;
        tables.Remark(status != 0 && magnetises, head, "Not modelled: the magnetising admittance of transformers");
        int control = file.Revision >= 34 ? 15 : 6;
        tables.Remark(
            status != 0 && Array.Exists(windings, winding => winding.Record.Number(control, "COD", 0) > 0),
            head,
            "Transformers keep their present tap and shift, though the file lets them regulate");
        return new(head, impedances, windings, status);
    }

    private Winding ReadWinding(double[] bus, int ratioCode)
    {
        var record = file.Take(Part);
        if (record.EndsFile || record.EndsSection)
        {
            throw record.Error("The transformer before this line lacks the record of a winding.");
        }

        double busVoltage = bus[BusColumn.BaseKv];
        double nominal = record.Number(1, "NOMV", 0);
        double nominalPerUnit = nominal == 0 ? 1 : nominal / busVoltage;

        // MATPOWER's save2psse writes its own tap of 0, which means 1.
        double given = record.Number(0, "WINDV", 0);
        double ratio = ratioCode switch
        {
            2 => given == 0 ? 1 : given / busVoltage,
            3 => (given == 0 ? 1 : given) * nominalPerUnit,
            _ => given == 0 ? 1 : given,
        };
        return ratio is > 0 and < double.PositiveInfinity
            ? new(record, bus, ratio, nominalPerUnit)
            : throw record.Error("The winding's ratio is not positive. With CW of 2 or 3, its bus needs a base voltage.");
    }

    /// <summary>The impedance from one winding to the next, in per unit on the system's base.</summary>
    private Complex Impedance(Transformer transformer, int pair)
    {
        var record = transformer.Impedances;
        int code = transformer.Head.Code(5, "CZ", 0, 3, 1);
        double r = record.Number(3 * pair, "R", 0);
        double x = record.Number((3 * pair) + 1, "X");
        if (code <= 1)
        {
            return new(r, x);
        }

        // Code 3 gives the load loss in watts, and the magnitude of the impedance.
        double ownBase = record.Number((3 * pair) + 2, "SBASE", file.BaseMva);
        r = code == 3 ? 1e-6 * r / ownBase : r;
        x = code == 3 ? Math.Sqrt((x * x) - (r * r)) : x;
        var impedance = new Complex(r, x) * (Math.Pow(transformer.Windings[pair].Nominal, 2) * file.BaseMva / ownBase);
        return Complex.IsFinite(impedance) && ownBase > 0
            ? impedance
            : throw record.Error("The impedance cannot be converted. Check SBASE, the load loss and the bus's base voltage.");
    }

    private void AddTwoWindings(Transformer transformer, Winding from, Winding to)
    {
        var branch = from.ToBranch(Impedance(transformer, 0), transformer.Status == 1);
        tables.AddBranch(transformer.Head, from.Bus, to.Bus, branch with { Tap = from.Ratio / to.Ratio });
        tables.Remark(
            branch.IsOn && Math.Abs(to.Ratio - 1) > 1e-6,
            transformer.Head,
            "As in psse2mpc, a transformer's impedance is not scaled by the off-nominal ratio of its second winding");
    }

    private void AddStar(Transformer transformer, double id, string name)
    {
        var (head, impedances, windings, status) = transformer;
        double[] first = windings[0].Bus;
        double[] star =
        [
            id, status == 0 ? 4 : 1, 0, 0, 0, 0, first[BusColumn.Area], impedances.Number(9, "VMSTAR", 1),
            impedances.Number(10, "ANSTAR", 0), 1, first[BusColumn.Zone], RawTables.DefaultVmax, RawTables.DefaultVmin,
        ];
        tables.Buses.Add(id, new(head.Line, star, name));
        tables.Remark(true, head, "Each three-winding transformer gets a star bus, with voltage limits of 0.9 and 1.1");
        Complex[] pairs = [.. Enumerable.Range(0, 3).Select(pair => Impedance(transformer, pair))];
        for (int leg = 0; leg < 3; leg++)
        {
            var impedance = (pairs[leg] + pairs[(leg + 2) % 3] - pairs[(leg + 1) % 3]) / 2;
            bool isZero = impedance.Magnitude < LeastReactance;
            tables.Remark(isZero, head, "A winding without impedance gets a reactance of 1e-6");

            // A status of 2 or 3 takes that winding out, and 4 the first.
            bool isOn = status != 0 && status != (leg == 0 ? 4 : leg + 1);
            tables.AddBranch(
                head, windings[leg].Bus, star, windings[leg].ToBranch(isZero ? new(0, LeastReactance) : impedance, isOn));
        }
    }

    private sealed record Transformer(RawRecord Head, RawRecord Impedances, Winding[] Windings, int Status);

    /// <summary>The ratio and the nominal voltage are in per unit of the bus's base voltage.</summary>
    private sealed record Winding(RawRecord Record, double[] Bus, double Ratio, double Nominal)
    {
        public BranchData ToBranch(Complex impedance, bool isOn) =>
            new(impedance, BranchData.ReadRatings(Record, 3), isOn) { Tap = Ratio, Shift = Record.Number(2, "ANG", 0) };
    }
}
